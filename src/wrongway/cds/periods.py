"""The periods of a discrete model, and what the curves say about each of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import Range, common_shape
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.discounting import refuse_mixed_dates
from wrongway.market.periods import per_period, period_ends
from wrongway.numerics.types import Floats


@dataclass(frozen=True, kw_only=True)
class Periods:
    """Consecutive periods from today.

    Every array has the periods on its first axis, and broadcasts against `shape` after it.
    """

    ends: Floats
    lengths: Floats
    discount_factors: Floats
    """To the end of each period."""
    shape: tuple[int, ...]
    """The shape of the array of contracts: () for one."""

    @classmethod
    def ending_at(cls, times: ArrayLike, discount: DiscountCurve, shape: tuple[int, ...]) -> Self:
        """The periods that end after each of `times` years."""
        ends = period_ends("times", times)
        column = (-1,) + (1,) * len(shape)
        return cls(
            ends=ends.reshape(column),
            lengths=np.diff(ends, prepend=0.0).reshape(column),
            discount_factors=np.reshape(discount.discount_factor(ends), column),
            shape=shape,
        )

    def default_probabilities(self, curve: CreditCurve) -> Floats:
        """The probability of default in each period, given survival to its start."""
        chances = curve.forward_default_probability(previous(self.ends, 0.0), self.ends)
        return np.broadcast_to(chances, (len(self.ends), *self.shape))

    def each(self, name: str, given: ArrayLike, allowed: Range) -> Floats:
        """Check an input that is one number, or a list with one for each period."""
        return per_period(name, given, len(self.ends), allowed).reshape(self.ends.shape)


def previous(values: Floats, first: float) -> Floats:
    """Each period's value from the period before, with `first` for the first."""
    return np.concatenate([np.full_like(values[:1], first), values[:-1]])


def reached(survival: Floats) -> Floats:
    """The probability of starting each period, from that of surviving each."""
    return previous(np.cumprod(survival, axis=0, dtype=np.float64), 1.0)


def check_credit_curve(name: str, curve: object) -> CreditCurve:
    """Return `curve`, once it is known to be one."""
    if not isinstance(curve, CreditCurve):
        raise InputError(
            f"{name}: {curve!r:.60} is not a CreditCurve. Build one with bootstrap, "
            "CreditCurve.flat or CreditCurve.from_period_probabilities."
        )
    return curve


def contract_shape(
    discount: DiscountCurve, credit: Mapping[str, CreditCurve], **inputs: Any
) -> tuple[int, ...]:
    """Check that the curves start on one date, and find the shape that all broadcast to."""
    for name, curve in credit.items():
        check_credit_curve(name, curve)
    refuse_mixed_dates(**credit, rate=discount)
    return common_shape({name: curve.times[..., 0] for name, curve in credit.items()} | inputs)
