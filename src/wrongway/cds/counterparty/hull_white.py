"""The default swap premiums of Hull and White (2000, 2001), in continuous time.

Let g and f be the densities of the reference and of the seller defaulting first, v the discount
factor, u(t) the value of the unit premiums due up to t, e(t) that of the premium accrued at t, and
a(t) the interest accrued on the reference bond. With integrals over the swap's life T,

    premium = int (1 - R - R a) g v / (int (g (u + e) + f u) + (1 - int (g + f)) u(T))

The seller's default ends the swap, and nothing more is paid by either side.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.counterparty.correlation import default_states
from wrongway.cds.counterparty.settlement import RISKLESS, default_loss
from wrongway.cds.periods import Periods, contract_shape
from wrongway.errors import InputError
from wrongway.inputs import (
    NON_NEGATIVE,
    RANGES,
    SPREAD,
    Range,
    checked,
    common_shape,
    plain,
    refuse,
)
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.discounting import one_discount_curve
from wrongway.market.periods import LENGTH, coupon_times
from wrongway.numerics.types import Floats, Real

PAYMENTS = Range(0.1, 365.0, "from 0.1 to 365 payments a year")


@dataclass(frozen=True, kw_only=True)
class DefaultDensities:
    """The densities, as seen today, of each name defaulting first. They are flat between `times`.

    They can describe any dependence between the two names. The last ones go on for ever.
    """

    times: ArrayLike
    """Years at which each density ends."""
    reference: ArrayLike
    """The probability a year that the reference defaults, with the seller still alive."""
    seller: ArrayLike = 0.0
    """The probability a year that the seller defaults, with the reference still alive."""
    recovery: ArrayLike
    """The reference's."""


def hull_white_premium(
    *,
    maturity: ArrayLike,
    curve: CreditCurve | DefaultDensities,
    rate: Any,
    seller_curve: CreditCurve | None = None,
    premium_frequency: ArrayLike = 4,
    reference_coupon: ArrayLike = 0.0,
    coupon_frequency: ArrayLike = 2,
) -> Real:
    """The fair premium a year. The integrals are exact.

    Args:
        curve: The reference's curve, or the densities of both names.
        seller_curve: A seller who defaults independently. Its recovery plays no part.
        premium_frequency: Premiums a year, counted back from maturity.
        reference_coupon: The reference bond's yearly coupon. It has just been paid.
        coupon_frequency: That bond's coupons a year.
    """
    discount = one_discount_curve(rate)
    terms = {
        "maturity": checked("maturity", maturity, LENGTH),
        "premium_frequency": checked("premium_frequency", premium_frequency, PAYMENTS),
        "reference_coupon": checked("reference_coupon", reference_coupon, RANGES["coupon"]),
        "coupon_frequency": checked("coupon_frequency", coupon_frequency),
    }
    are_densities = isinstance(curve, DefaultDensities)
    if isinstance(curve, DefaultDensities):
        if seller_curve is not None:
            raise InputError("seller_curve: with DefaultDensities, give the seller's among them.")
        reference, seller = _as_steps(curve, discount, terms["maturity"])
    else:
        reference, seller = curve, RISKLESS if seller_curve is None else seller_curve
    credit = {"curve": reference, "seller_curve": seller}
    shape = contract_shape(discount, credit, **terms)
    longest_accrual = np.minimum(1 / terms["coupon_frequency"], terms["maturity"])
    most_accrued = np.broadcast_to(terms["reference_coupon"] * longest_accrual, (1, *shape))
    default_loss(reference.recovery, most_accrued)

    premiums = np.empty(shape)
    for index in np.ndindex(shape):
        premiums[index] = _premium(
            _one_of(reference, shape, index),
            _one_of(seller, shape, index),
            discount,
            are_densities,
            **{name: float(np.broadcast_to(term, shape)[index]) for name, term in terms.items()},
        )
    refuse(
        ~np.isfinite(premiums),
        "No premium makes this swap fair: the seller is sure to default before the buyer pays one.",
    )
    return plain(premiums)


def hull_white_approximation(
    *,
    par_spread: ArrayLike,
    reference_probability: ArrayLike,
    seller_probability: ArrayLike,
    correlation: ArrayLike | None = None,
    joint_probability: ArrayLike | None = None,
) -> Real:
    """Hull and White's (2001) quick estimate of the premium from a seller who can default.

    With r, c and J the probabilities that the reference, the seller and both default during the
    swap's life, it is `par_spread` (1 - J / 2r) / (1 - c/2 + J/3). Give J as `joint_probability`
    or through the default `correlation`.
    """
    if (correlation is None) == (joint_probability is None):
        raise InputError("Give either correlation or joint_probability, and not both.")
    spread = checked("par_spread", par_spread, SPREAD)
    states = default_states(
        reference_probability=reference_probability,
        seller_probability=seller_probability,
        correlation=0.0 if correlation is None else correlation,
    )
    reference, seller = states.both + states.reference_only, states.both + states.seller_only
    both = states.both
    if joint_probability is not None:
        both = checked("joint_probability", joint_probability, NON_NEGATIVE)
    common_shape({"par_spread": spread, "joint_probability": both, "the probabilities": seller})
    low, high = np.maximum(reference + seller - 1, 0.0), np.minimum(reference, seller)
    refuse(
        (both < low - 1e-15) | (both > high + 1e-15),
        "joint_probability: {both:.12g} is impossible for these two default probabilities. It "
        "must be from {low:.12g} to {high:.12g}.",
        both=both,
        low=low,
        high=high,
    )
    refuse(reference == 0, "reference_probability: 0 is not allowed. It must be above 0.")
    return plain(spread * (1 - both / (2 * reference)) / (1 - seller / 2 + both / 3))


def _premium(
    reference: CreditCurve,
    seller: CreditCurve,
    discount: DiscountCurve,
    are_densities: bool,
    *,
    maturity: float,
    premium_frequency: float,
    reference_coupon: float,
    coupon_frequency: float,
) -> float:
    """One swap. Between dates of any kind, each integrand is a line times an exponential."""
    from scipy.special import hyp1f1

    premium_dates = np.append(0.0, coupon_times(maturity, premium_frequency))
    coupon_dates = np.arange(np.ceil(maturity * coupon_frequency)) / coupon_frequency
    every_date = (premium_dates, coupon_dates, reference.times, seller.times, discount.times)
    dates = np.unique(np.minimum(np.concatenate(every_date), maturity))
    start, end, length = dates[:-1], dates[1:], np.diff(dates)

    g, f = reference.hazard_rate(end), seller.hazard_rate(end)
    decay: Real = 0.0
    if not are_densities:
        alive = reference.survival_probability(start) * seller.survival_probability(start)
        g, f, decay = g * alive, f * alive, g + f

    def integral(rate: Real, level: Real, growth: float = 0.0) -> Floats:
        """Of (level + growth s) exp(-rate s) over each piece, with s the time since its start."""
        flat, rising = hyp1f1(1, 2, -rate * length), hyp1f1(2, 3, -rate * length) / 2
        return np.asarray(length * (level * flat + growth * length * rising))

    def since(schedule: Floats) -> Floats:
        return np.asarray(start - schedule[np.searchsorted(schedule, start, side="right") - 1])

    discounted = g * discount.discount_factor(start)
    fade = decay + discount.forward_rate(start)
    accruing = reference.recovery * reference_coupon
    loss = 1 - reference.recovery - accruing * since(coupon_dates)
    protection = np.sum(discounted * integral(fade, loss, -float(accruing)))
    accrued_premium = np.sum(discounted * integral(fade, since(premium_dates), 1.0))

    # The terms in u, summed by parts: each premium is paid if both names reach its date.
    due = premium_dates[1:]
    if are_densities:
        survival: Real = 1 - np.cumsum((g + f) * length)[np.searchsorted(end, due)]
    else:
        survival = reference.survival_probability(due) * seller.survival_probability(due)
    annuity = accrued_premium + np.sum(
        np.diff(premium_dates) * discount.discount_factor(due) * survival
    )
    return float(protection / annuity) if annuity > 0 else np.inf


def _as_steps(
    densities: DefaultDensities, discount: DiscountCurve, maturity: Real
) -> tuple[CreditCurve, CreditCurve]:
    """Check the densities, and hold each as a curve whose steps are densities, not hazard rates."""
    periods = Periods.ending_at(densities.times, discount, ())
    reference = periods.each("reference", densities.reference, NON_NEGATIVE)
    seller = periods.each("seller", densities.seller, NON_NEGATIVE)
    ends = np.minimum(np.append(periods.ends[:-1], np.inf), np.expand_dims(maturity, -1))
    total = np.diff(ends, prepend=0.0) @ (reference + seller)
    refuse(
        total > 1 + 1e-12,
        "The default densities add up to a probability of {total:.6g} by maturity. It must be 1 "
        "or less.",
        total=total,
    )
    return (
        CreditCurve(times=periods.ends, hazard_rates=reference, recovery=densities.recovery),
        CreditCurve(times=periods.ends, hazard_rates=seller, recovery=0.0),
    )


def _one_of(curves: CreditCurve, shape: tuple[int, ...], index: tuple[int, ...]) -> CreditCurve:
    """The curve that broadcasting to `shape` puts at `index`."""
    own = zip(index[len(shape) - len(curves.shape) :], curves.shape, strict=True)
    return curves[tuple(position % size for position, size in own)] if curves.shape else curves
