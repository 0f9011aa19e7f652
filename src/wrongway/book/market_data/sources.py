"""The files or frames of market data that a run is given, and the order in which they count."""

import datetime
import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wrongway.book.columns import BY_NAME
from wrongway.book.group import Group
from wrongway.book.lookup import Lookup
from wrongway.book.market_data import listings
from wrongway.book.market_data.directory import Directory
from wrongway.errors import InputError
from wrongway.numerics.types import Ints
from wrongway.tables import Column, Kind, Reading, Rows, Table, open_table
from wrongway.tables.headers import recogniser

if TYPE_CHECKING:
    from wrongway.market.discount_curve import DiscountCurve


@dataclass(frozen=True, kw_only=True)
class Sources:
    """Paths or frames. `value_book` describes each."""

    issuers: Any = None
    underlyings: Any = None
    correlations: Sequence[Any] = ()
    discount_curve: Any = None
    volatilities: Any = None
    cds_quotes: Any = None
    spread_unit: str | None = None
    ratings: Any = None
    scenarios: Any = None

    def paths(self) -> list[Any]:
        """Everything that is read."""
        given = (self.issuers, self.underlyings, self.discount_curve, self.volatilities)
        return [*given, self.cds_quotes, self.ratings, self.scenarios, *self.correlations]


@dataclass
class MarketData:
    """What was read: the directories, the most particular first, and what to say of them."""

    directories: list[Directory] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    """By the flag that names each."""
    other_files: dict[str, Path] = field(default_factory=dict)
    """Those that are not tables."""
    warnings: list[str] = field(default_factory=list)

    def open(
        self,
        name: str,
        source: Any,
        columns: Sequence[Column],
        reading: Reading,
        others: Callable[[str], Kind | None] | None = None,
    ) -> Rows:
        """Read a table, and keep it for the record."""
        is_path = isinstance(source, str | os.PathLike)
        table = open_table(source, columns, reading, others, None if is_path else name)
        self.tables[f"--{name.replace('_', '-')}"] = table
        return table.read()


class _OneCurve(NamedTuple):
    curve: "DiscountCurve"

    def read(self, entries: Ints, group: Group, lookup: Lookup) -> "DiscountCurve":
        if len(self.curve.times) > 2:  # A curve with one point is flat.
            lookup.remarks.add(
                lookup.rows,
                group.at[np.broadcast_to(group.time > self.curve.times[-1], len(entries))],
                "rate: the discount curve ends earlier, so its last forward rate is carried on.",
            )
        return self.curve


def read_market_data(
    sources: Sources, reading: Reading, date: datetime.date | None, recovery: float | None
) -> MarketData:
    """Read every source. `recovery` serves default swap quotes that state none."""
    data = MarketData()
    discount = None
    if sources.discount_curve is not None:
        discount = _discount_curve(data, sources.discount_curve, reading, date)
    if sources.cds_quotes is not None:
        from wrongway.book.market_data.cds_quotes import curves_in
        from wrongway.cds.quote_table import read_quotes

        source = sources.cds_quotes
        if isinstance(source, str | os.PathLike) and source != "-":
            source = Path(source).expanduser().absolute()
        read = functools.partial(
            read_quotes, source, reading, spread_unit=sources.spread_unit, recovery=recovery
        )
        directory, data.tables["--cds-quotes"], warnings = curves_in(read, date, discount)
        data.directories.append(directory)
        data.warnings += warnings
    elif sources.spread_unit is not None:
        raise InputError("--spread-unit is the unit of --cds-quotes. Give those, or leave it out.")
    if sources.correlations:
        tables = [
            _open_correlations(data, f"correlations {i + 1}" if i else "correlations", x, reading)
            for i, x in enumerate(sources.correlations)
        ]
        data.directories.append(listings.correlations_in(tables))
    if sources.volatilities is not None:
        from wrongway.book.market_data.surfaces import COLUMNS, flatness_warnings, surfaces_in

        rows = data.open("volatilities", sources.volatilities, COLUMNS, reading)
        data.directories.append(surfaces_in(rows, date))
        data.warnings += flatness_warnings(rows)
    _read_issuers(data, sources, reading, date)
    if sources.underlyings is not None:
        rows = data.open("underlyings", sources.underlyings, listings.UNDERLYING_COLUMNS, reading)
        data.directories.append(listings.underlyings_in(rows))
    if discount is not None:
        inputs = {"rate": _OneCurve(discount)}
        data.directories.append(
            Directory(file="the discount curve", keys=(), names=[()], inputs=inputs)
        )
    return data


def _discount_curve(
    data: MarketData, source: Any, reading: Reading, date: datetime.date | None
) -> "DiscountCurve":
    from wrongway.market.discount_curve import DiscountCurve
    from wrongway.market.discount_table import COLUMNS, read_discount_curve

    if isinstance(source, DiscountCurve):
        return source if date is None or source.date in (None, date) else source.seen_from(date)
    curve = read_discount_curve(source, date=date, reading=reading, tell=data.warnings.append)
    if isinstance(source, str | os.PathLike) and (path := Path(source).expanduser()).is_file():
        if path.suffix.lower() == ".xml":
            data.other_files["--discount-curve"] = path
        else:
            data.tables["--discount-curve"] = open_table(source, COLUMNS, reading)
    return curve


def _open_correlations(data: MarketData, name: str, source: Any, reading: Reading) -> Rows:
    """A matrix has issuers down its first column, unless that is headed as underlyings."""
    rows = data.open(name, source, listings.CORRELATION_COLUMNS, reading)
    if not listings.is_matrix(rows):
        return rows
    down = "underlying" if "underlying" in rows else "issuer"
    reading = replace(reading, renames={rows.table.mapped.get(down, rows.table.headers[0]): down})
    return data.open(name, source, [BY_NAME[down]], reading, lambda _: "fraction")


def _read_issuers(
    data: MarketData, sources: Sources, reading: Reading, date: datetime.date | None
) -> None:
    """A table that lists ratings and maturities, and no issuers, is one of spreads by rating."""
    name, ratings = "ratings", sources.ratings
    if sources.issuers is not None:
        rows = data.open("issuers", sources.issuers, listings.ISSUER_COLUMNS, reading)
        has_maturity = any(map(recogniser([BY_NAME["maturity"]], reading), rows.table.unread))
        if "issuer" not in rows and "rating" in rows and has_maturity and ratings is None:
            name, ratings = "issuers", sources.issuers
        else:
            data.directories.append(listings.issuers_in(rows))
    if ratings is not None:
        from wrongway.book.market_data.spread_curves import RATING_COLUMNS, rating_spreads_in

        rows = data.open(name, ratings, RATING_COLUMNS, reading)
        data.directories.append(rating_spreads_in(rows, date))
