"""The forms in which a model takes its spreads."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import checked, one_number
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import years_after
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.periods import ROUNDING, period_ends
from wrongway.numerics.types import Floats

Spread: TypeAlias = (
    float | Mapping[Any, float] | CreditCurve | DiscountCurve | Callable[[Floats], ArrayLike]
)
"""Continuous zero spreads: one for all maturities, a mapping from maturities, a credit curve,
a discount curve built from the spreads alone, or a function of time."""


def zero_spreads(spread: Spread, times: Floats) -> Floats:
    """Read any form of `spread` at `times`, which are above 0."""
    found: ArrayLike
    if isinstance(spread, CreditCurve):
        if spread.shape:
            raise InputError("spread: give one issuer's curve, such as curves[0].")
        found = spread.zero_spread(times)
    elif isinstance(spread, DiscountCurve):
        found = spread.zero_rate(times)
    elif isinstance(spread, Mapping):
        found = _interpolated(spread, times)
    elif callable(spread):
        found = spread(times)
    elif np.ndim(spread):
        raise InputError(
            "spread: a list does not say what maturities it is for. "
            "Give zero spreads by maturity, like {1: 0.01, 2: 0.02}."
        )
    else:
        found = one_number("spread", spread)
    spreads = np.asarray(checked("spread", found))
    if spreads.shape not in ((), times.shape):
        raise InputError("spread: the function must return one zero spread for each time.")
    return np.broadcast_to(spreads, times.shape)


def refuse_falling(before: float, earlier_total: float, time: float, total: float) -> None:
    """Refuse a `total`, which is a zero spread times its maturity, that is below the one before."""
    if total < earlier_total - 1e-12:
        raise InputError(
            f"spread: {total / time:g} to year {time:g}, after {earlier_total / before:g} to year "
            f"{before:g}, needs a negative default probability between them. It must be "
            f"{earlier_total / time:.6g} or more."
        )


def _interpolated(points: Mapping[Any, float], times: Floats) -> Floats:
    """Keep the forward spread flat between the points and after the last, as curves do."""
    years = years_after(None, "maturity", list(points))
    order = np.argsort(years)
    ends = np.append(0.0, period_ends("maturity", years[order]))
    totals = ends * np.append(0.0, np.asarray(checked("spread", list(points.values())))[order])
    for point in zip(ends[:-1], totals[:-1], ends[1:], totals[1:], strict=True):
        refuse_falling(*point)
    last_forward = (totals[-1] - totals[-2]) / (ends[-1] - ends[-2])
    beyond = np.where(times > ends[-1] + ROUNDING, times - ends[-1], 0.0)
    return np.asarray((np.interp(times, ends, totals) + last_forward * beyond) / times)
