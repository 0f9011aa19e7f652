"""A standard default swap bought from a seller who can default.

This is the tree of `tree.py`, netted and marked to market, laid over the swap's own coupon periods
with the ISDA Standard Model's legs. The buyer loses 1 - R of what it is owed, net of premium, in
the period in which the seller defaults: the payout if the reference defaults in that period too,
and otherwise the value of the rest of the swap. That expected loss is the adjustment.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.counterparty.correlation import period_states
from wrongway.cds.counterparty.settlement import fair_premium
from wrongway.cds.periods import check_credit_curve, previous, reached
from wrongway.cds.pricer import Pricer, days_since, flat
from wrongway.cds.standard_model import Position, curve_points, curve_rows, position_of
from wrongway.cds.swap import Swap
from wrongway.errors import InputError
from wrongway.inputs import PARTIAL_RECOVERY, SHARE, SPREAD, checked, common_shape, plain
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import DAYS_A_YEAR
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Floats, Ints, Real


@dataclass(frozen=True, kw_only=True, eq=False)
class SellerRisk:
    """What the seller's own default risk does to a standard swap."""

    vulnerable_premium: Real
    """The coupon at which the swap is fair from this seller, with no upfront."""
    credit_adjustment: Real
    """The money to take off the holder's value. It is 0 for a holder who sold the protection."""


def seller_risk(
    swap: Swap,
    rate: Any,
    *,
    correlation: ArrayLike,
    seller_curve: CreditCurve | None = None,
    seller_spread: ArrayLike | None = None,
    seller_recovery: ArrayLike | None = None,
    quoted_spread: ArrayLike | None = None,
    upfront: ArrayLike | None = None,
    curve: CreditCurve | None = None,
    recovery: ArrayLike | None = None,
    date: Any = None,
) -> SellerRisk:
    """Find the vulnerable premium and the adjustment. The other arguments are those of `value`.

    Args:
        correlation: The default correlation of seller and reference in each coupon period.
        seller_curve: The seller's credit curve.
        seller_spread: Or the seller's quoted spread, for a swap of the same maturity.
        seller_recovery: A spread needs one. With a curve it is the curve's own, unless another is
            given for the payout.
    """
    held = position_of(swap, rate, quoted_spread, upfront, curve, recovery, date)
    reference = _flat_curve(held) if curve is None else curve
    seller = _seller(swap, rate, date, seller_curve, seller_spread, seller_recovery)
    rho = checked("correlation", correlation)
    paid_out = seller.recovery if seller_recovery is None else seller_recovery
    lost = 1 - checked("seller_recovery", paid_out, SHARE)
    shape = common_shape(
        {
            "the swaps": np.empty(held.shape),
            "the seller": seller.times[..., 0],
            "seller_recovery": lost,
            "correlation": rho,
        }
    )
    exposure = _exposure(held, reference, seller, rho, shape)
    par_spread, annuity = held.shaped(held.par_spread), held.shaped(held.legs.annuity)

    def value(premium: Floats) -> Floats:
        return (par_spread - premium) * annuity - lost * exposure(premium)

    start = np.broadcast_to(par_spread, shape)
    premium, _ = fair_premium(lambda low, high: (value(low), value(high)), start)
    bought = held.shaped(held.notional * (held.sign > 0))
    return SellerRisk(
        vulnerable_premium=plain(premium),
        credit_adjustment=plain(bought * lost * exposure(held.shaped(held.coupon))),
    )


def _exposure(
    held: Position, reference: CreditCurve, seller: CreditCurve, rho: Real, shape: tuple[int, ...]
) -> Callable[[Real], Floats]:
    """Return the value of the buyer's claims on a defaulted seller, as a function of the coupon."""

    def by_period(array: Any) -> Any:
        """Bring the periods from the last axis to the first, ahead of all of `shape`."""
        return np.moveaxis(np.broadcast_to(array, (*shape, array.shape[-1])), -1, 0)

    today = held.schedule.today
    covered, paid, lengths = held.schedule.coupon_periods()
    protection, annuity = map(by_period, _legs_to(held, reference, covered, paid))
    protection = protection * (1 - held.shaped(held.recovery))
    ends, paid, lengths = (
        (by_period(covered) - today) / DAYS_A_YEAR,
        *map(by_period, (paid, lengths)),
    )

    def default_probabilities(curve: CreditCurve) -> Floats:
        age = days_since(curve.date, today, "credit curve") / DAYS_A_YEAR
        return np.asarray(curve.forward_default_probability(age + previous(ends, 0.0), age + ends))

    defaults = default_probabilities(reference)
    states = period_states(defaults, default_probabilities(seller), rho)
    survival = reached(1 - defaults) * (1 - defaults)
    coupons = lengths * survival * _discount_factors(held, paid)

    # The legs carry the reference's probabilities already, so the seller's are taken given those.
    with_default = _share(states.both, defaults)
    with_survival = _share(states.seller_only, 1 - defaults)
    seller_alive = reached(1 - with_survival)
    payout, accrued = np.diff(protection, axis=0), np.diff(annuity, axis=0) - coupons
    later_payouts, later_coupons = protection[-1] - protection[1:], annuity[-1] - annuity[1:]

    def exposure(coupon: Real) -> Floats:
        on_default = np.maximum(payout - coupon * accrued, 0.0)
        on_survival = np.maximum(later_payouts - coupon * (coupons + later_coupons), 0.0)
        claims = with_default * on_default + with_survival * on_survival
        return np.asarray(np.sum(seller_alive * claims, axis=0))

    return exposure


def _legs_to(held: Position, curve: CreditCurve, covered: Ints, paid: Ints) -> Floats:
    """The protection and annuity up to today and to each period's end, along the last axis."""
    times, hazards = curve_points(curve)
    rows, ages = curve_rows(curve, held.schedule, held.shape)
    handed_back = flat(held.schedule.accrued_days, held.shape) / 360 * held.legs.settlement_discount
    found = np.zeros((2, len(handed_back), covered.shape[-1] + 1))
    for period in range(covered.shape[-1]):
        cut = replace(held.schedule, maturity=covered[..., period], last_payment=paid[..., period])
        legs = Pricer.of(cut, held.discount, held.shape).legs(times, hazards, rows, ages)
        found[:, :, period + 1] = legs.protection, legs.annuity + handed_back
    return found.reshape(2, *held.shape, found.shape[-1])


def _discount_factors(held: Position, days: Ints) -> Real:
    today = held.schedule.today
    years = (days - today) / DAYS_A_YEAR
    if not isinstance(held.discount, DiscountCurve):
        return np.exp(-held.discount * years)
    age = days_since(held.discount.date, today, "discount curve") / DAYS_A_YEAR
    return held.discount.discount_factor(age + years) / held.discount.discount_factor(age)


def _seller(
    swap: Swap,
    rate: Any,
    date: Any,
    curve: CreditCurve | None,
    spread: ArrayLike | None,
    recovery: ArrayLike | None,
) -> CreditCurve:
    if curve is not None and spread is None:
        return check_credit_curve("seller_curve", curve)
    if curve is not None or spread is None:
        raise InputError("Give exactly one of seller_curve and seller_spread.")
    if recovery is None:
        raise InputError("seller_recovery: a spread needs one. Senior debt is usually at 0.4.")
    spread = checked("seller_spread", spread, SPREAD)
    recovery = checked("seller_recovery", recovery, PARTIAL_RECOVERY)
    return _flat_curve(position_of(swap, rate, spread, recovery=recovery, date=date))


def _flat_curve(quoted: Position) -> CreditCurve:
    hazard_rate = quoted.shaped(np.maximum(np.asarray(quoted.flat_hazard), 0.0))
    return CreditCurve.flat(hazard_rate, recovery=quoted.shaped(quoted.recovery))


def _share(part: Real, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros_like(whole), where=whole > 0)
