"""The columns of a table of default swap quotes, and the units that its spreads are in."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import SPREAD
from wrongway.market.dates import parse_tenor
from wrongway.numerics.types import Floats, Ints
from wrongway.tables import Column, Kind, Reading, Rows

UNITS = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
LABELS = ("tier", "currency", "restructuring")
"""Columns that tell apart the curves of one issuer."""
UNUSUAL = 0.3
"""A typical spread or coupon above this was more likely meant as a percentage."""

ISSUER = Column(
    "issuer",
    "text",
    aliases=("reference_entity", "entity", "ticker", "name", "short_name", "reference", "Emittent"),
)
RECOVERY = Column("recovery", "fraction", aliases=("recovery_rate", "RR"))
SPREAD_UNIT = Column(
    "spread_unit",
    "keyword",
    aliases=("unit", "units"),
    choices={"decimal": (), "percent": ("%", "pct"), "bp": ("bps", "basis-points")},
)
COLUMNS = [
    ISSUER,
    Column(
        "date", "date", aliases=("valuation_date", "trade_date", "quote_date", "as_of", "Datum")
    ),
    Column("tenor", "time", aliases=("maturity", "term", "years", "maturity_date", "Laufzeit")),
    Column(
        "spread", "fraction", aliases=("par_spread", "quoted_spread", "cds_spread", "quote", "mid")
    ),
    Column("upfront", "fraction", aliases=("points_upfront",)),
    Column("coupon", "fraction", aliases=("running_coupon",)),
    RECOVERY,
    SPREAD_UNIT,
    Column("zero_rate", "fraction", aliases=("rate",)),
    Column("tier", "text", aliases=("seniority",)),
    Column("currency", "text", aliases=("ccy",)),
    Column("restructuring", "text", aliases=("doc_clause",)),
]

_AROUND_A_TENOR = re.compile(
    r"spreads?|cds|par|mid|quote|basis[ _]points|bps?|percent|pct|\bin\b|[%_()\[\]]", re.IGNORECASE
)


def with_settings(reading: Reading, **settings: Any) -> Reading:
    """Return `reading` with those of the `settings` that are given, unless it has its own."""
    given = {name: value for name, value in settings.items() if value is not None}
    return replace(reading, settings=given | dict(reading.settings))


def header_tenor(header: str) -> tuple[float, float] | None:
    """Return the months and days in a header like 5Y, Spread6m, CDS 10Y (bp) or 7, or None."""
    bare = _AROUND_A_TENOR.sub(" ", header).strip()
    return parse_tenor(bare + "Y" if re.fullmatch(r"\d\d?(\.\d+)?", bare) else bare)


def tenor_kind(header: str) -> Kind | None:
    """Declare each column that is headed by a tenor to hold spreads."""
    return "fraction" if header_tenor(header) else None


def spreads_in(rows: Rows, name: str, at: Ints | None = None) -> Floats:
    """Return a column of spreads as decimals, with NaN for an empty cell.

    A cell or header that states its unit keeps it, and the others are in `spread_unit`.
    """
    numbers = rows.numbers(name, at, default=np.nan)
    if "spread_unit" not in rows:
        return numbers
    units = rows.text("spread_unit", at, default="decimal")
    divisors = units.replace_strict(UNITS, default=np.nan).to_numpy()
    stated = rows.in_percent(name)
    return np.where(stated if at is None else stated[at], numbers, numbers / divisors)


def check_unit(rows: Rows, names: list[str]) -> None:
    """Refuse spreads that are in basis points without saying so, and doubt those in percent.

    The table is judged as a whole, because its few quotes under 5 bp could pass for decimals.
    """
    unstated = ~rows.given("spread_unit")
    columns = [
        rows.numbers(name, np.flatnonzero(unstated & ~rows.in_percent(name)), default=np.nan)
        for name in names
    ]
    bare = np.concatenate([[], *columns])
    bare = bare[~np.isnan(bare)]
    if not bare.size:
        return
    typical, table = np.quantile(bare, 0.5, method="lower"), rows.table
    example = table.mapped.get(names[0], names[0])
    if typical > SPREAD.high:
        raise InputError(
            f"{table.name}: the spreads seem to be in basis points, as {typical:g} would mean "
            f"{100 * typical:g}% a year. Say so: add --spread-unit bp or a column spread_unit, "
            f'put the unit in each header, like "{example} (bp)", or write {typical:g} bp.'
        )
    if typical > UNUSUAL:
        table.warnings.append(
            f"{table.name}: a typical {example} of {typical:g} is read as {100 * typical:g}% a "
            f"year. If {typical:g}% was meant, add --spread-unit percent."
        )
