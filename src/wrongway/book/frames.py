"""`value_book`: a table of positions in, and the same table with its results out."""

import datetime
import logging
import warnings
from collections.abc import Mapping
from typing import Any, Literal

import polars as pl

from wrongway.book.book import Book
from wrongway.book.market_data.sources import Sources
from wrongway.book.parts import Wanted, local_parts
from wrongway.book.plan import Request
from wrongway.book.tally import Tally
from wrongway.tables import Reading, parse_date
from wrongway.tables.sources.frames import is_pandas, with_index, without_index

_LOG = logging.getLogger("wrongway")


def value_book(
    book: Any,
    *,
    date: datetime.date | str | None = None,
    settings: Mapping[str, Any] | None = None,
    renames: Mapping[str, str] | None = None,
    issuers: Any = None,
    underlyings: Any = None,
    correlations: Any = None,
    discount_curve: Any = None,
    volatilities: Any = None,
    cds_quotes: Any = None,
    spread_unit: str | None = None,
    ratings: Any = None,
    compare: bool = False,
    greeks: bool = False,
    implied: str | None = None,
    implied_range: tuple[float, float] | None = None,
    correlation_range: tuple[float, float] | None = None,
    scenarios: Any = None,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> Any:
    """Value each row of a book, as `wrongway price` does with the flags of the same names.

    `book` is a Polars or pandas frame, and the same kind comes back: its columns, then the results
    for each whole position. A named pandas index is read like a column. A path gives a Polars
    frame. A row that cannot be valued has empty results, and its reason in `error`. `InputError`
    is raised only if nothing can be done.

    `date` is the valuation date, which is needed if a maturity is a date. `settings` gives values
    to missing columns and empty cells, and `renames` gives our names to the book's headers.
    `sheet`, `decimal`, `date_order` and `encoding` settle what a file leaves open.

    Market data are frames or paths, joined to the rows by name: `issuers`, `underlyings`,
    `correlations` (or a list of such), `volatilities`, `cds_quotes` (in their `spread_unit`, if
    they state none), spreads by `ratings`, and a `discount_curve`, which may be a `DiscountCurve`.

    `compare` adds the value and adjustment under every model that a row's cells allow, and
    `greeks` the sensitivities. `implied` names the input to solve for at the market price, within
    `implied_range`. `correlation_range` adds the least and the greatest adjustment over a range.
    With a table of `scenarios`, the result is instead the totals by scenario and issuer.
    """
    reading = Reading(
        settings=settings or {},
        renames=renames or {},
        sheet=sheet,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
    )
    request = Request(
        date=None if date is None else parse_date(date, "date", date_order),
        compare=compare,
        greeks=greeks,
        implied=implied,
        implied_range=implied_range,
        correlation_range=correlation_range,
        threads=threads,
    )
    if not isinstance(correlations, list | tuple):
        correlations = [] if correlations is None else [correlations]
    sources = Sources(
        issuers=with_index(issuers, "name"),
        underlyings=with_index(underlyings, "name"),
        correlations=[with_index(table, "name") for table in correlations],
        discount_curve=with_index(discount_curve),
        volatilities=with_index(volatilities, "name"),
        cds_quotes=with_index(cds_quotes, "name"),
        spread_unit=spread_unit,
        ratings=with_index(ratings),
        scenarios=with_index(scenarios, "name"),
    )
    positions = with_index(book)
    opened = Book(positions, request, sources, reading)
    tally, frames = Tally(), []
    for frame, part in local_parts(opened, Wanted(rows=not opened.scenarios)):
        tally.merge(part)
        if frame is not None:
            frames.append(frame)
    opened.conclude(tally)
    for note in opened.all_notes():
        _LOG.info("%s", note)
    for warning in opened.all_warnings() + tally.remarks.lines():
        warnings.warn(warning, stacklevel=2)
    if not opened.scenarios:
        result = without_index(opened.table.like_source(pl.concat(frames)), positions, book)
        return result.lazy() if isinstance(book, pl.LazyFrame) else result
    for error in tally.errors:
        warnings.warn(error, stacklevel=2)
    totals = tally.scenario_totals()
    return type(book)(totals.to_dict(as_series=False)) if is_pandas(book) else totals
