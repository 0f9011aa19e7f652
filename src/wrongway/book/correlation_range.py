"""The least and the greatest credit adjustment over a range of correlations."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wrongway.book.group import Group, gathered
from wrongway.book.lookup import Lookup
from wrongway.inputs import CORRELATION, checked, refuse
from wrongway.numerics.types import Floats

RESULTS = ("credit_adjustment_low", "credit_adjustment_high")
_STEPS = 16
"""A payoff that both rises and falls can have its extremes inside the range."""


def adjustment_range(
    lookup: Lookup, groups: Iterable[Group], ends: tuple[float, float] | None
) -> dict[str, Floats]:
    """Use the `ends` for every row, or else each row's own, if it has any."""
    rows = lookup.rows

    def extremes(group: Group) -> dict[str, Any]:
        own = group.value().credit_adjustment
        if not group.needs("correlation"):
            return dict.fromkeys(RESULTS, own)
        low, high = ends or _own_ends(lookup, group)
        correlation = group.inputs["correlation"]
        least = greatest = np.where((low <= correlation) & (correlation <= high), own, np.nan)
        for step in np.linspace(0.0, 1.0, _STEPS + 1):
            moved = np.clip(low + step * (high - low), low, high)
            adjustment = group.changed(correlation=moved).value().credit_adjustment
            least, greatest = np.fmin(least, adjustment), np.fmax(greatest, adjustment)
        return dict(zip(RESULTS, (least, greatest), strict=True))

    if ends is None:
        has_range = lookup.given("correlation_low") | lookup.given("correlation_high")
        groups = [group.only(group.at[has_range[group.at]]) for group in groups]
    return gathered(rows, groups, extremes, RESULTS)


def _own_ends(lookup: Lookup, group: Group) -> tuple[Any, Any]:
    low, high = (
        checked(name, lookup.numbers(name, group), CORRELATION)
        for name in ("correlation_low", "correlation_high")
    )
    refuse(
        low > high,
        "correlation_low: {low:g} is above the correlation_high of {high:g}. Swap them.",
        low=low,
        high=high,
    )
    return low, high
