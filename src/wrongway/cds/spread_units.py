"""The units that a table's spreads, coupons and upfronts are in. None is ever guessed."""

from dataclasses import replace
from typing import Any

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import SPREAD, chosen
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables import Column, Reading, Rows

UNITS = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
SPREAD_UNIT = Column(
    "spread_unit",
    "keyword",
    aliases=("unit", "units"),
    choices={"decimal": (), "percent": ("%", "pct"), "bp": ("bps", "basis-points")},
)
UNUSUAL = 0.3
"""A typical spread or coupon above this was more likely meant as a percentage."""
LEAST_SPREAD, LEAST_COUPON = 1e-4, 1e-3
"""Typical values under these, once `spread_unit` is applied, were decimals to begin with."""


def with_unit(reading: Reading, spread_unit: str | None, **others: Any) -> Reading:
    """Return `reading` with the unit and the `others` as settings, unless it has its own."""
    unit = spread_unit and chosen("spread_unit", spread_unit.lower().removesuffix("s"), UNITS)
    given = {name: x for name, x in (others | {"spread_unit": unit}).items() if x is not None}
    return replace(reading, settings=given | dict(reading.settings))


def spreads_in(
    rows: Rows, name: str, at: Ints | None = None, default: float | None = np.nan
) -> Floats:
    """Return a column of spreads as decimals.

    A cell or header that states its unit keeps it, and the others are in `spread_unit`.
    """
    numbers = rows.numbers(name, at, default)
    if "spread_unit" not in rows:
        return numbers
    units = rows.text("spread_unit", at, default="decimal")
    divisors = units.replace_strict(UNITS, default=np.nan).to_numpy()
    stated = rows.in_percent(name)
    return np.where(stated if at is None else stated[at], numbers, numbers / divisors)


def check_unit(rows: Rows, names: list[str], least: float = LEAST_SPREAD) -> None:
    """Refuse columns that are plainly in another unit than they are read in, or warn of a doubt.

    They are judged as a whole, because a few quotes under 5 bp could pass for decimals.
    """
    table, rows = rows.table, rows.fork()
    names = [name for name in names if name in rows]
    if not names:
        return
    header = table.mapped.get(names[0], names[0])
    what = f"{header} seems" if len(names) == 1 else "the spreads seem"
    units = rows.text("spread_unit", default="decimal").fill_null("").to_numpy()

    def typical(among: Bools) -> float:
        cells = np.concatenate(
            [spreads_in(rows, n, np.flatnonzero(among & ~rows.in_percent(n))) for n in names]
        )
        cells = cells[cells > 0]
        return float(np.quantile(cells, 0.5, method="lower")) if cells.size else np.nan

    if (scaled := typical(units != "decimal")) < least:
        raise InputError(
            f"{table.name}: {what} to be in decimals already, as the spread unit makes a typical "
            f'one {scaled * 1e4:.3g} bp. Leave the unit out, head the column "{header} (bp)" if '
            "that is meant, or give this table a column spread_unit that says decimal."
        )
    bare = typical(~rows.given("spread_unit"))
    if bare > SPREAD.high or (bare >= 1 and names == ["coupon"]):
        unit, words, sign = ("bp", "basis points", "bp")
        if bare <= SPREAD.high:
            unit, words, sign = ("percent", "percent", "%")
        raise InputError(
            f"{table.name}: {what} to be in {words}, as {bare:g} would mean {100 * bare:g}% a "
            f"year. Say so: add --spread-unit {unit} or a column spread_unit, put the unit in each "
            f'header, like "{header} ({sign})", or write {bare:g} {sign}.'
        )
    if bare > UNUSUAL:
        table.warnings.append(
            f"{table.name}: a typical {header} of {bare:g} is read as {100 * bare:g}% a year. "
            "If that is not meant, add --spread-unit percent or --spread-unit bp."
        )


def upfronts_in(rows: Rows, name: str) -> Floats:
    """Return a column of shares of the notional, with NaN for an empty cell.

    A column that is mostly in points is refused whole, as those under 1 could pass for shares.
    """
    upfronts = rows.numbers(name, default=np.nan)
    bare = ~rows.in_percent(name) & (np.abs(upfronts) > 0)
    large = bare & (np.abs(upfronts) > 1)

    def explain(row: int) -> str:
        header = rows.table.mapped.get(name, name)
        return (
            f"{name}: {upfronts[row]:.12g} means {100 * upfronts[row]:.12g}% of the notional. "
            f'Write a share or a percentage, or for points give --rename "{header}={name} (%)".'
        )

    if large.sum() > max(1, bare.sum() / 2):
        raise InputError(f"{rows.place(int(large.argmax()))}, {explain(int(large.argmax()))}")
    rows.fail(large, explain)
    return upfronts


def holds_money(rows: Rows, name: str) -> bool:
    """Whether a column of upfronts is too large for shares, for points and for basis points."""
    sizes = np.abs(rows.fork().numbers(name, default=np.nan))
    sizes = sizes[~rows.in_percent(name) & (sizes > 0)]
    return bool(sizes.size and np.median(sizes) > UNITS["bp"])


def amounts_in(rows: Rows, name: str, notional: Floats) -> Floats:
    """Return a column of money as shares of the notional. A cell in percent is a share already."""
    amounts, bare = rows.numbers(name, default=np.nan), ~rows.in_percent(name)
    rows.fail(
        bare & (np.abs(amounts) > LEAST_SPREAD) & (np.abs(amounts) < 1),
        lambda i: (
            f"{name}: {amounts[i]:g} looks like a share of the notional, but the column holds "
            "money. Write the amount, or a percentage."
        ),
    )
    return np.divide(amounts, notional, out=amounts.copy(), where=bare & (notional > 0))
