"""Volatility surfaces by underlying, from a table of quotes."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wrongway.book.columns import also
from wrongway.book.group import Group
from wrongway.book.lookup import Lookup
from wrongway.book.market_data.directory import Directory, first_error, lines_by_name
from wrongway.book.names import Names
from wrongway.errors import InputError
from wrongway.inputs import checked, refuse
from wrongway.market.volatility import VolatilitySurface
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables import Column, Rows
from wrongway.tables.names import listed

COLUMNS = [
    also("underlying", "name", "ticker", "symbol"),
    also("maturity", "term", "years", "time", "t"),
    replace(also("strike", "k"), kind="price"),
    Column("moneyness", "fraction"),
    also("volatility", "iv"),
]


@dataclass(frozen=True)
class Surfaces:
    """A surface for each entry of a directory."""

    surfaces: Sequence[VolatilitySurface | None]
    relative: Bools
    """Whether an entry's strikes are shares of the spot."""
    by_maturity: bool
    by_strike: bool

    def read(self, entries: Ints, group: Group, lookup: Lookup) -> Floats:
        """Each position's volatility at its main strike, or at the spot if it has none."""
        spot, strike = checked("spot", group.inputs["spot"]), group.product.main_strike
        level = spot if strike is None else checked("strike", strike)
        times = checked("maturity", group.inputs["maturity"]) * np.full(
            len(entries), self.by_maturity
        )
        strikes = level / np.where(self.relative[entries], spot, 1.0) * self.by_strike
        levels, inside = np.zeros(len(entries)), np.ones(len(entries), dtype=bool)
        for surface, at in Names(entries, self.surfaces).parts(np.arange(len(entries))):
            if surface is not None:
                levels[at] = surface.volatility(maturity=times[at], strike=strikes[at])
                inside[at] = surface.covers(maturity=times[at], strike=strikes[at])
        text = "volatility: the maturity or strike is beyond the quotes, so the nearest is used."
        lookup.remarks.add(lookup.rows, group.at[~inside], text)
        return levels


def flatness_warnings(rows: Rows) -> Iterator[str]:
    """Warn if a direction that the surface lacks may stand under a header that is not known."""
    flat = [name for name in ("underlying", "maturity") if name not in rows]
    flat += [] if "strike" in rows or "moneyness" in rows else ["strike"]
    if flat and rows.table.unread:
        yield (
            f"{rows.table.name}: the volatility is taken to be the same for every "
            f"{' and '.join(flat)}. If it depends on {listed(rows.table.unread)}, rename that."
        )


def surfaces_in(rows: Rows, date: datetime.date | None) -> Directory:
    """Read a line for each quote. Without a maturity or a strike column, it is flat that way."""
    if "volatility" not in rows:
        raise InputError(
            f"{rows.table.name} has no column 'volatility'. Its headers are "
            f"{listed(rows.table.headers)}. Give a line for each quote, under the headers "
            "underlying, maturity, strike and volatility."
        )
    keys = ("underlying",) if "underlying" in rows else ()
    lines = lines_by_name(rows, keys)
    zeros = np.zeros(len(rows))
    years = rows.years("maturity", date) if "maturity" in rows else zeros
    axis = next((column for column in ("strike", "moneyness") if column in rows), None)
    strikes = zeros if axis is None else rows.numbers(axis)
    relative = (
        rows.in_percent("strike") if axis == "strike" else np.full(len(rows), axis is not None)
    )
    levels = rows.numbers("volatility", default=np.nan)

    def surface(at: Ints) -> VolatilitySurface:
        refuse(
            relative[at] != relative[at[0]],
            "strike: levels and percentages of the spot are mixed. Use one kind for an underlying.",
        )
        refuse(
            relative[at] & (strikes[at] > 10),
            "moneyness: {share:g} means {share:g} times the spot. Write it as 0.9 or 90%.",
            share=strikes[at],
        )
        return VolatilitySurface(maturity=years[at], strike=strikes[at], volatility=levels[at])

    if np.isnan(levels).all():
        rows.raise_first()
        raise InputError(f"{rows.table.name} quotes no volatility. Fill the column.")
    quoted = [(label, at[rows.given("volatility")[at]]) for label, at in lines]
    quoted = [(label, at) for label, at in quoted if at.size]
    surfaces = [rows.attempt(surface, at)[1] for _, at in quoted]
    errors = (first_error(rows, at) for _, at in quoted)
    shares = relative[[at[0] for _, at in quoted]]
    return Directory(
        file=rows.table.name,
        keys=keys,
        names=[label for label, _ in quoted],
        main_input="volatility",
        inputs={"volatility": Surfaces(surfaces, shares, "maturity" in rows, axis is not None)},
        faults={entry: error for entry, error in enumerate(errors) if error is not None},
    )
