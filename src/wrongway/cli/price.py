"""wrongway price"""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from wrongway.cli import market_options, options, terminal
from wrongway.errors import InputError
from wrongway.tables.names import counted
from wrongway.tables.reading import Reading

if TYPE_CHECKING:
    from wrongway.book.book import Book
    from wrongway.book.parts import Part
    from wrongway.book.tally import Tally
    from wrongway.tables import Output

_File: TypeAlias = str | None
_Range: TypeAlias = tuple[float, float] | None


def _flag(flag: str, meaning: str, metavar: str | None = "FILE") -> Any:
    return typer.Option(flag, metavar=metavar, help=meaning)


@options.reads_tables
def price(
    context: typer.Context,
    book: Annotated[
        str | None,
        typer.Argument(
            help="A table of positions, a folder of Parquet files, or - for standard input. "
            "Without it, the --set values make one row.",
            show_default=False,
        ),
    ] = None,
    *,
    output: options.Output = None,
    date: options.Date = None,
    issuers: Annotated[_File, _flag("--issuers", "Credit inputs by issuer.")] = None,
    underlyings: Annotated[_File, _flag("--underlyings", "Market inputs by underlying.")] = None,
    correlations: Annotated[
        list[str] | None,
        _flag("--correlations", "Correlations by issuer and underlying. May be repeated."),
    ] = None,
    discount_curve: market_options.DiscountCurve = None,
    volatilities: Annotated[
        _File, _flag("--volatilities", "Volatilities by underlying, maturity and strike.")
    ] = None,
    cds_quotes: Annotated[
        _File, _flag("--cds-quotes", "Default swap quotes, for each issuer's spreads and recovery.")
    ] = None,
    spread_unit: market_options.SpreadUnit = None,
    ratings: Annotated[
        _File, _flag("--ratings", "Spreads by rating and maturity, as from wrongway ratings.")
    ] = None,
    compare: Annotated[
        bool, _flag("--compare", "Add every model that a row's cells allow.", None)
    ] = False,
    greeks: Annotated[bool, _flag("--greeks", "Add the sensitivities.", None)] = False,
    implied: Annotated[
        str | None,
        _flag("--implied", "Solve for the spread, correlation or volatility at the price.", "NAME"),
    ] = None,
    implied_range: Annotated[
        _Range, _flag("--implied-range", "Where to look for it.", "LOW HIGH")
    ] = None,
    correlation_range: Annotated[
        _Range, _flag("--correlation-range", "Add the adjustment's range over these.", "LOW HIGH")
    ] = None,
    scenarios: Annotated[
        _File, _flag("--scenarios", "Named shocks. The result is totals by scenario and issuer.")
    ] = None,
    report: Annotated[_File, _flag("--report", "Also write a self-contained HTML report.")] = None,
    scheduler: Annotated[
        str | None, _flag("--scheduler", "Value Parquet files on this Dask cluster.", "ADDRESS")
    ] = None,
    threads: Annotated[
        int | None, _flag("--threads", "How many cores to value on. By default, all.", "N")
    ] = None,
    reading: Reading,
) -> None:
    """Value a book of positions whose writers can default.

    Each row gets its default-free value, its value given the writer's credit, and the difference.
    Without -o, a summary is printed. `wrongway example` writes a book to start from.
    """
    from wrongway.book.book import Book
    from wrongway.book.market_data.sources import Sources
    from wrongway.book.plan import Request
    from wrongway.tables import parse_date

    if book is None and not reading.settings:
        raise InputError(
            "Give a book, or one position with --set NAME=VALUE. `wrongway example` writes a book."
        )
    if scheduler is not None and report is not None:
        raise InputError("--report needs every row in one place. Leave out --scheduler.")
    request = Request(
        date=None if date is None else parse_date(date, "--date", reading.date_order),
        compare=compare,
        greeks=greeks,
        implied=implied and implied.lower(),
        implied_range=implied_range,
        correlation_range=correlation_range,
        threads=threads,
    )
    sources = Sources(
        issuers=issuers,
        underlyings=underlyings,
        correlations=correlations or (),
        discount_curve=discount_curve,
        volatilities=volatilities,
        cds_quotes=cds_quotes,
        spread_unit=spread_unit,
        ratings=ratings,
        scenarios=scenarios,
    )
    tally = _run(
        lambda: Book(book, request, sources, reading),
        [book, *sources.paths()],
        output,
        None if report is None else _Page(report, context.obj or sys.argv[1:]),
        scheduler,
    )
    terminal.finish(tally.failed, tally.positions, tally.errors)


def _run(
    open_book: Callable[[], "Book"],
    inputs: list[Any],
    output: str | None,
    page: "_Page | None",
    scheduler: str | None,
) -> "Tally":
    """Open the outputs first, so that a bad path is refused before any long work."""
    from wrongway.book.parts import Wanted, local_parts
    from wrongway.tables import Output

    with ExitStack() as stack:
        if page is not None:
            page.open(stack, [*inputs, output])
        file = stack.enter_context(Output(output, inputs)) if output is not None else None
        book = open_book()
        _introduce(book, in_summary=file is None)
        wanted = Wanted(
            rows=file is not None and not book.scenarios,
            verbatim=file is not None and file.is_text,
            summary=file is None,
        )
        if scheduler is None:
            parts = local_parts(book, wanted, None if page is None else page.add)
        else:
            from wrongway.book.cluster import cluster_parts

            parts = stack.enter_context(cluster_parts(book, wanted, scheduler))
        tally = _drain(parts, file, book.table.height)
        book.conclude(tally)
        written = tally.positions
        if file is not None and book.scenarios:
            file.write(totals := tally.scenario_totals())
            written = totals.height
        if page is not None:
            page.write(book, tally)
    for warning in tally.remarks.lines():
        terminal.warn(warning)
    if output is None:
        from wrongway.cli.summary import print_summary

        print_summary(book, tally)
    elif output != "-":
        terminal.note(f"Wrote {counted(written, 'row')} to {output}.")
    if page is not None:
        terminal.note(f"Wrote the report to {page.path}.")
    return tally


def _drain(parts: Iterable["Part"], file: "Output | None", height: int) -> "Tally":
    """Write each part while the next is being valued, and add up their tallies."""
    from concurrent.futures import ThreadPoolExecutor

    from wrongway.book.tally import Tally

    tally, writing = Tally(), None
    with terminal.progress(height, "Valuing") as advance, ThreadPoolExecutor(1) as writer:
        for frame, part in parts:
            tally.merge(part)
            if file is not None and frame is not None:
                if writing is not None:
                    writing.result()
                if tally.positions < height:
                    writing = writer.submit(file.write, frame)
                else:  # Here, where it can be interrupted, as a workbook takes long.
                    file.write(frame)
            advance(part.positions)
        if writing is not None:
            writing.result()
    return tally


def _introduce(book: "Book", in_summary: bool) -> None:
    if not book.table.height:
        raise InputError(f"{book.table.name} has a header but no rows. Add a position.")
    for note in book.all_notes():
        if not (in_summary and note == book.plan.choice.reason):
            terminal.note(note)
    for warning in book.all_warnings():
        terminal.warn(warning)


class _Page:
    """The report, which takes in each batch as it goes by."""

    def __init__(self, path: str, arguments: Sequence[str]) -> None:
        from wrongway.report.book_totals import BookTotals

        self.path, self._arguments = path, arguments
        self._totals = BookTotals()
        self.add = self._totals.add

    def open(self, stack: ExitStack, inputs: list[Any]) -> None:
        from wrongway.report.page import writing_page

        self._write = stack.enter_context(writing_page(self.path, inputs))

    def write(self, book: "Book", tally: "Tally") -> None:
        from wrongway.report.book_page import book_page

        self._write(book_page(book, tally, self._totals, self._arguments))
