"""What a model needs of its `rate`: discount factors, from a number, a curve or a lattice."""

import sys
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import NON_NEGATIVE, checked, common_shape, one_number, plain
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Real


@runtime_checkable
class Discounting(Protocol):
    """Anything that prices a default-free zero bond."""

    def discount_factor(self, time: ArrayLike, /) -> Real:
        """Today's value of 1 paid after `time` years."""


Rate: TypeAlias = float | Discounting
"""One continuous rate, a curve (ours or QuantLib's), a lattice or a short-rate model."""


@dataclass(frozen=True)
class _FlatRates:
    rate: Real

    def discount_factor(self, time: ArrayLike, /) -> Real:
        years = checked("time", time, NON_NEGATIVE)
        common_shape({"rate": self.rate, "maturity": years})
        return plain(np.exp(-self.rate * years))


def as_discount(rate: Any) -> DiscountCurve | Real:
    """Accept a `DiscountCurve`, a QuantLib curve, or flat continuous rates."""
    if isinstance(rate, DiscountCurve):
        return rate
    if "QuantLib" in sys.modules:  # Otherwise it is no QuantLib curve, and the import is spared.
        from wrongway.market import quantlib

        if quantlib.is_curve(rate):
            return DiscountCurve.from_quantlib(rate)
    return checked("rate", rate)


def one_discount_curve(rate: Any) -> DiscountCurve:
    """As `as_discount`, for a model that needs the points of one curve."""
    found = as_discount(rate)
    if isinstance(found, DiscountCurve):
        return found
    return DiscountCurve.flat(one_number("rate", found))


def discounting(rate: ArrayLike | Discounting) -> Discounting:
    """Return the discount factors of `rate`. An array of rates broadcasts against the times."""
    found = rate if isinstance(rate, Discounting) else as_discount(rate)
    return found if isinstance(found, Discounting) else _FlatRates(found)


def one_curve(rate: Rate) -> Discounting:
    """Return the discount factors of `rate`, for a model that reads one curve at many times."""
    curve = discounting(rate)
    one_number("rate", curve.discount_factor(0.0), NON_NEGATIVE)
    return curve


def refuse_mixed_dates(**curves: object) -> None:
    """Refuse curves whose times count from different dates. One with no date fits any."""
    dates = {name: date for name, curve in curves.items() if (date := getattr(curve, "date", None))}
    if len(set(dates.values())) > 1:
        listed = ", ".join(f"{name} on {date}" for name, date in dates.items())
        raise InputError(f"The curves start on different dates: {listed}. Build them on one.")
