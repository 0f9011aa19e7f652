"""Total return swaps on a defaultable bond, to the bond's maturity.

The receiver gets the bond's coupons, and its redemption or recovery less the initial price B0. It
pays the floating rate plus a funding spread m on B0, for each period that the bond starts alive.
All flows fall at period ends, and default is independent of interest rates. The floating payments
and the final B0 are together worth B0, so with B the bond's value

    value = B - B0 - m B0 annuity
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.periods import Periods, contract_shape, previous, reached
from wrongway.errors import InputError
from wrongway.inputs import RATE, Range, checked, plain
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discounting import one_discount_curve
from wrongway.numerics.types import Real

PRICE = Range(1e-6, 5.0, "above 0 and at most 5 times the face value", "")


@dataclass(frozen=True, kw_only=True)
class TotalReturnValuation:
    """A total return swap for its receiver, per unit of the bond's face value."""

    value: Real
    bond_value: Real
    """What the bond is worth today on the issuer's curve."""
    fair_funding_spread: Real
    """The funding spread at which the swap is worth nothing."""


def value_total_return_swap(
    *,
    times: ArrayLike,
    curve: CreditCurve,
    rate: Any,
    initial_price: ArrayLike,
    coupon: ArrayLike,
    funding_spread: ArrayLike = 0.0,
    floating: bool = False,
    coupon_on_default: bool = False,
) -> TotalReturnValuation:
    """Value a swap whose periods end after `times` years.

    Args:
        rate: A `DiscountCurve`, a QuantLib curve or a flat continuous rate.
        curve: The default risk and recovery of the bond's issuer.
        initial_price: The bond's price when the swap was struck, per unit of face value.
        coupon: The bond's yearly coupon, or for a `floating` bond its margin.
        funding_spread: What the receiver pays a year over the floating rate.
        coupon_on_default: Whether the bond pays its coupon for the period in which it defaults.
    """
    for name, flag in (("floating", floating), ("coupon_on_default", coupon_on_default)):
        if not isinstance(flag, bool | np.bool_):
            raise InputError(f"{name}: {flag!r:.60} is not allowed. Give True or False.")
    discount = one_discount_curve(rate)
    price = checked("initial_price", initial_price, PRICE)
    yearly = checked("coupon", coupon, RATE if floating else None)
    spread = checked("funding_spread", funding_spread, RATE)
    shape = contract_shape(
        discount,
        {"curve": curve},
        initial_price=price,
        coupon=yearly,
        funding_spread=spread,
    )
    periods = Periods.ending_at(times, discount, shape)
    factors = periods.discount_factors
    defaults = periods.default_probabilities(curve)
    starts = reached(1 - defaults)
    finishes = starts * (1 - defaults)

    coupons = yearly * periods.lengths
    if floating:
        coupons = coupons + previous(factors, 1.0) / factors - 1
    income = coupons * (starts if coupon_on_default else finishes)
    recovered = curve.recovery * starts * defaults
    bond = np.sum(factors * (income + recovered), axis=0) + factors[-1] * finishes[-1]
    funding = price * np.sum(factors * periods.lengths * starts, axis=0)
    return TotalReturnValuation(
        value=plain(bond - price - spread * funding),
        bond_value=plain(bond),
        fair_funding_spread=plain((bond - price) / funding),
    )
