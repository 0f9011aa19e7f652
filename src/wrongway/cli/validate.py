"""wrongway validate"""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import Annotated, get_args

import typer

from wrongway.cli import options, terminal
from wrongway.validation.figures import Figure, Status
from wrongway.validation.runner import FAMILIES, chosen_families, picked, recompute

COLUMNS = ("id", "source", "printed", "computed", "status", "note")
HEADINGS = {
    "misprint": "Misprints: the source is wrong on its own terms",
    "difference": "Differences: the source's method gives another number than ours",
    "failure": "Failures: our number is not the one that it should be",
}
FEW = 3


def validate(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            help="Only these: an author, a source such as 'Klein 1996, table 2', an id, or a "
            f"family: {', '.join(FAMILIES)}.",
            show_default=False,
        ),
    ] = None,
    output: options.Output = None,
    every: Annotated[
        bool, typer.Option("--all", help="Print every figure, and not the summary.")
    ] = False,
    report: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also write one self-contained HTML page.")
    ] = None,
) -> None:
    """Recompute every published figure, and say whether it matches or why it does not.

    The exit status is 1 if any figure fails. A known misprint or difference of method is not a
    failure, so long as our own number is the one that it is known to be.
    """
    import polars as pl

    from wrongway.tables import Output

    sources = sources or []
    families = chosen_families(sources)
    if output is not None:
        Output(output)  # An ending that names no format is refused before the work.
    with ExitStack() as stack:
        if report is not None:
            from wrongway.report.page import writing_page
            from wrongway.report.validation_page import validation_page

            write_page = stack.enter_context(writing_page(report))
        figures = picked(_recomputed(families), sources)
        if report is not None:
            write_page(validation_page(figures, sources))

    if output is not None:
        columns = {name: [getattr(figure, name) for figure in figures] for name in COLUMNS}
        terminal.deliver(pl.DataFrame(columns), output)
    elif every:
        _print_every(figures)
    else:
        _print_summary(figures)
    if report is not None:
        terminal.note(f"Wrote the report to {report}.")
    failures = [f"{_pair(f)}. {f.note}" for f in figures if f.status == "failure"]
    terminal.finish(len(failures), len(figures), failures)


def _recomputed(families: Sequence[str]) -> dict[str, list[Figure]]:
    figures = {}
    with terminal.progress(len(families), "Recomputing families") as advance:
        for family in families:
            figures[family] = recompute(family)
            advance(1)
    return figures


def _print_every(figures: Sequence[Figure]) -> None:
    for figure in figures:
        terminal.say(f"{figure.status:<10}  {_pair(figure)}. {figure.note}".rstrip())


def _print_summary(figures: Sequence[Figure]) -> None:
    import polars as pl

    works: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for figure in figures:
        works[figure.source.partition(",")[0]][figure.status] += 1
    works["All"] = sum(works.values(), Counter())
    rows = [
        {"source": work, "figures": counts.total()} | {s: counts[s] for s in get_args(Status)}
        for work, counts in works.items()
    ]
    terminal.print_table(pl.DataFrame(rows), total=True)

    for status, heading in HEADINGS.items():
        sources = _grouped((f for f in figures if f.status == status), "source")
        if sources:
            terminal.say(f"\n{heading}")
        for source, alike in sources.items():
            _print_reasons(source, alike)
    counts = ", ".join(f"{status} {works['All'][status]:,}" for status in get_args(Status))
    terminal.say(f"\nIn all: {counts}.")


def _print_reasons(source: str, figures: Sequence[Figure]) -> None:
    """The first few reasons that one source's figures do not match, each with its first few."""
    terminal.say(f"\n{source}")
    left = len(figures)
    for note, alike in list(_grouped(figures, "note").items())[:FEW]:
        terminal.say(textwrap.fill(note, 100, initial_indent="  ", subsequent_indent="  "))
        for figure in alike[:FEW]:
            terminal.say(f"    {_pair(figure)}")
            left -= 1
    if left:
        terminal.say(f"  ... and {left} more. See them with --all.")


def _grouped(figures: Iterable[Figure], field: str) -> dict[str, list[Figure]]:
    groups: dict[str, list[Figure]] = {}
    for figure in figures:
        groups.setdefault(getattr(figure, field), []).append(figure)
    return groups


def _pair(figure: Figure) -> str:
    """Both numbers, ours with two more places than were printed."""
    places = max(figure.decimals, 0)
    return (
        f"{figure.id}: printed {figure.printed:,.{places}f}, "
        f"computed {figure.computed:z,.{places + 2}f}"
    )
