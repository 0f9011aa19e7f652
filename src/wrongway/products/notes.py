"""Structured notes, which pay in terms of a nominal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import POSITIVE, checked, refuse
from wrongway.market.dates import DAYS_A_YEAR
from wrongway.products.barrier_options import WithBarrier
from wrongway.products.claim import Claim, Coupons, Piece
from wrongway.products.product import Product

_SAME_DAY = 1e-9  # Of a coupon period: a coupon this close to today has just been paid.
_CALENDAR_SLACK = 5 / DAYS_A_YEAR  # More than whole months ever fall short of twelfths of a year.


def coupons_after_today(maturity: Any, frequency: Any) -> Any:
    """How many coupons, counted back from maturity, are still to come. The last always is."""
    return np.maximum(np.ceil(maturity * frequency - _SAME_DAY), 1.0)


@dataclass(frozen=True, kw_only=True)
class _Note(Product):
    has_nominal = True

    nominal: ArrayLike = 1.0


@dataclass(frozen=True, kw_only=True)
class ReverseConvertible(_Note):
    """Pays nominal min(1, S/strike), and coupons. Its value includes accrued interest.

    Each coupon is valued as a zero bond to its own date.
    """

    name = "reverse-convertible"

    strike: ArrayLike
    coupon: ArrayLike = 0.0
    """A yearly rate on the nominal."""
    coupon_frequency: ArrayLike = 1.0
    """Equal coupons a year, counted back from maturity."""
    coupons_left: ArrayLike | None = None
    """How many are still to be paid. By default, all that fall after today."""

    def claim(self: Any, ratio: Any) -> Claim:
        strike = checked("strike", self.strike, POSITIVE)
        pieces = Piece(high=strike, slope=1.0 / strike), Piece(low=strike, level=1.0)
        coupons = Coupons(self.coupon / self.coupon_frequency, self.coupon_frequency, self._left())
        return Claim(pieces, self.nominal, coupons=coupons)

    def _left(self: Any) -> Any:
        frequency, left = self.coupon_frequency, self.coupons_left
        if left is None:
            return coupons_after_today(self.maturity, frequency)
        most = np.ceil((self.maturity + _CALENDAR_SLACK) * frequency)
        refuse(
            (left > most) | (left % 1.0 != 0.0),
            "coupons_left: {left:g} coupons do not fit before maturity at this coupon_frequency. "
            "It must be a whole number from 1 to {most:g}.",
            left=left,
            most=most,
        )
        return left


@dataclass(frozen=True, kw_only=True)
class BarrierReverseConvertible(ReverseConvertible, WithBarrier):
    """A reverse convertible that repays its nominal in full if S never fell to the barrier."""

    name = "barrier-reverse-convertible"

    def claim(self: Any, ratio: Any) -> Claim:
        plain = ReverseConvertible.claim(self, ratio)
        shortfall = Piece(high=self.strike, slope=-1.0 / self.strike, anchor=self.strike)
        return plain._replace(barrier=self._barrier_on((shortfall,)))


@dataclass(frozen=True, kw_only=True)
class ProtectedNote(_Note):
    """Pays nominal (1 + participation max(min(S, cap)/initial_level - 1, 0))."""

    name = "protected-note"

    participation: ArrayLike
    initial_level: ArrayLike
    cap: ArrayLike | None = None
    """A level of the underlying."""

    @property
    def main_strike(self) -> ArrayLike:
        return self.initial_level

    def claim(self: Any, ratio: Any) -> Claim:
        start, cap = self.initial_level, self.cap
        floor = Piece(high=start, level=1.0)
        rise = Piece(low=start, level=1.0, slope=self.participation / start, anchor=start)
        if cap is None:
            return Claim((floor, rise), self.nominal)
        refuse(
            cap < start,
            "cap: {cap:.10g} is below the initial_level of {start:.10g}. "
            "Give the cap as a level of the underlying.",
            cap=cap,
            start=start,
        )
        top = Piece(low=cap, level=1.0 + rise.slope * (cap - start))
        return Claim((floor, rise._replace(high=cap), top), self.nominal)


@dataclass(frozen=True, kw_only=True)
class IndexNote(_Note):
    """The index-linked note of Perillo (2023).

    It pays the nominal up to `lower_level`, nominal S/initial_level from there up to
    `upper_level`, and nominal x `upper_payout` above.
    """

    name = "index-note"

    initial_level: ArrayLike
    lower_level: ArrayLike
    upper_level: ArrayLike
    upper_payout: ArrayLike | None = None
    """A multiple of the nominal. By default upper_level/initial_level, which leaves no jump."""

    def claim(self: Any, ratio: Any) -> Claim:
        low, high = self.lower_level, self.upper_level
        refuse(
            low > high,
            "lower_level: {low:.10g} is above the upper_level of {high:.10g}. Correct one of them.",
            low=low,
            high=high,
        )
        payout = high / self.initial_level if self.upper_payout is None else self.upper_payout
        middle = Piece(low, high, slope=1.0 / self.initial_level)
        return Claim(
            (Piece(high=low, level=1.0), middle, Piece(low=high, level=payout)), self.nominal
        )
