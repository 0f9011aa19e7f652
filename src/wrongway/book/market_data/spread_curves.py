"""Spreads that depend on the maturity, and a table of them by rating."""

import datetime
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wrongway.book.columns import BY_NAME
from wrongway.book.group import Group
from wrongway.book.lookup import Lookup
from wrongway.book.market_data.directory import Directory, first_error, lines_by_name
from wrongway.inputs import checked, refuse
from wrongway.market.credit_curve import CreditCurve
from wrongway.numerics.types import Floats, Ints, Real
from wrongway.tables import Rows

RATING_COLUMNS = [
    *(replace(BY_NAME[name], required=True) for name in ("rating", "maturity", "spread")),
    BY_NAME["recovery"],
]


@dataclass(frozen=True)
class SpreadCurves:
    """A model's `spread` as a function of time, with a curve for each row."""

    curves: CreditCurve
    shift: Real = 0.0

    def __call__(self, time: Real) -> Real:
        return self.curves.zero_spread(time) + self.shift

    def __getitem__(self, rows: Ints) -> Self:
        shift = self.shift[rows] if isinstance(self.shift, np.ndarray) else self.shift
        return replace(self, curves=self.curves[rows], shift=shift)

    def __add__(self, shift: Real) -> Self:
        return replace(self, shift=self.shift + shift)

    def read(self, entries: Ints, group: Group, lookup: Lookup) -> Self:
        """The curves of a group's positions."""
        picked = self[entries]
        times = picked.curves.times
        lookup.remarks.add(
            lookup.rows,
            group.at[(group.time > times[:, -1]) & (times[:, 0] < times[:, -1])],
            "spread: the curve ends earlier, so its last hazard rate is carried on.",
        )
        return picked


def rating_spreads_in(rows: Rows, date: datetime.date | None) -> Directory:
    """List zero spreads by rating and maturity. Between maturities, spread x time is linear."""
    lines = lines_by_name(rows, ("rating",))
    years, spreads = rows.years("maturity", date), rows.numbers("spread")
    recoveries = rows.numbers("recovery", default=np.nan)
    times = np.unique(np.append(years[years > 0], 1.0))
    forwards, recovery, faults = np.zeros((len(lines), times.size)), [], {}
    for entry, (_, at) in enumerate(lines):
        at = at[np.argsort(years[at], kind="stable")]
        rows.attempt(lambda at: _check_points(years[at], spreads[at], recoveries[at]), at)
        recovery.append(recoveries[at[0]])
        if (error := first_error(rows, at)) is not None:
            faults[entry] = error
            continue
        knots, losses = np.append(0.0, years[at]), np.append(0.0, years[at] * spreads[at])
        piece = np.minimum(np.searchsorted(years[at], times), at.size - 1)
        forwards[entry] = np.maximum(np.diff(losses) / np.diff(knots), 0.0)[piece]
    inputs: dict[str, Any] = {
        "spread": SpreadCurves(CreditCurve(times=times, hazard_rates=forwards, recovery=0.0))
    }
    if "recovery" in rows:
        inputs["recovery"] = np.array(recovery)
    names = [label for label, _ in lines]
    return Directory(
        file=rows.table.name,
        keys=("rating",),
        names=names,
        inputs=inputs,
        faults=faults,
        main_input="spread",
    )


def _check_points(years: Floats, spreads: Floats, recoveries: Floats) -> None:
    """Check one rating's points, which come in order of maturity."""
    checked("maturity", years)
    checked("spread", spreads)
    checked("recovery", np.nan_to_num(recoveries))
    refuse(
        np.diff(years, prepend=0.0) == 0,
        "maturity: {years:g} is 0 or is listed twice for this rating. Drop the line.",
        years=years,
    )
    refuse(
        np.diff(years * spreads, prepend=0.0) < -1e-14,
        "spread: {spread:g} falls so fast that a longer bond would be safer than a shorter one. "
        "Raise it.",
        spread=spreads,
    )
    refuse(
        ~np.isclose(recoveries, recoveries[:1], equal_nan=True),
        "recovery: {recovery:g} differs from this rating's other lines. Give one recovery.",
        recovery=recoveries,
    )
