"""The default swap trees of Kettunen, Ksendzovsky and Meissner (2003).

All flows fall at period ends. In each period that both names start alive, one of four things
happens, and the buyer, who owes the premium A, gets:

    neither defaults     -A, and the swap goes on
    the reference        L - A, with L = 1 - R (1 + accrued interest)
    both                 the settlement of the claim L
    the seller           the settlement of the close-out claim X
"""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.counterparty.correlation import period_states
from wrongway.cds.counterparty.settlement import (
    Receipt,
    Settlement,
    default_loss,
    fair_premium,
    seller_of,
)
from wrongway.cds.periods import Periods, contract_shape, reached
from wrongway.inputs import SHARE, SPREAD, checked, chosen, plain
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discounting import one_discount_curve
from wrongway.numerics.types import Floats, Real

CloseOut: TypeAlias = Literal["mark-to-market", "par-spread", "printed"]
Survival: TypeAlias = Literal["joint", "product"]


@dataclass(frozen=True, kw_only=True)
class TreeValuation:
    """A default swap on the tree, for its buyer and per unit of notional."""

    protection: Real
    """The value of the protection, if the seller cannot default."""
    annuity: Real
    """The value of a premium of 1 a year, if the seller cannot default."""
    par_spread: Real
    """The fair premium if the seller cannot default."""
    vulnerable_premium: Real
    """The fair premium from this seller."""
    value: Real
    """The value of a swap with this seller that pays `coupon`."""
    credit_adjustment: Real
    """What the seller's risk takes off that value. Settlements that spare the buyer a premium
    can make it negative."""


def value_on_tree(
    *,
    times: ArrayLike,
    curve: CreditCurve,
    rate: Any,
    seller_curve: CreditCurve | None = None,
    correlation: ArrayLike | None = None,
    coupon: ArrayLike | None = None,
    accrued_interest: ArrayLike = 0.0,
    settlement: Settlement = "net",
    close_out: CloseOut = "mark-to-market",
    survival: Survival = "joint",
) -> TreeValuation:
    """Value a default swap whose periods end after `times` years.

    Args:
        curve: The reference's default risk and recovery.
        seller_curve: The seller's. Without it the seller cannot default.
        correlation: The default correlation of the two, in each period.
        coupon: The premium that the swap pays a year. The default is the par spread.
        accrued_interest: On the reference bond at each period's end, per unit of face value.
        settlement: How the claim and the last premium are settled with a defaulted seller.
        close_out: The claim when the seller alone defaults. "mark-to-market" is the value of
            the rest of the swap. "par-spread", the authors' choice, is the fair premium for the
            rest: a yearly rate where a value belongs. "printed" also caps the last premium by
            the one-period spread, as their worked example does.
        survival: "product" multiplies the two survival probabilities whatever the correlation,
            as the worked example does. The states then do not sum to 1.
    """
    chosen("close_out", close_out, get_args(CloseOut))
    chosen("survival", survival, get_args(Survival))
    discount = one_discount_curve(rate)
    seller, rho = seller_of(seller_curve, correlation)
    paid = None if coupon is None else checked("coupon", coupon, SPREAD)
    credit = {"curve": curve, "seller_curve": seller}
    shape = contract_shape(discount, credit, correlation=rho, coupon=paid)
    periods = Periods.ending_at(times, discount, shape)
    receipt = Receipt.under(settlement, seller.recovery)

    accrued = periods.each("accrued_interest", accrued_interest, SHARE)
    loss = default_loss(curve.recovery, accrued)
    reference_defaults = periods.default_probabilities(curve)
    seller_defaults = periods.default_probabilities(seller)
    states = period_states(reference_defaults, seller_defaults, rho)
    independent = (1 - reference_defaults) * (1 - seller_defaults)
    going_on = np.asarray(states.neither) if survival == "joint" else independent
    weight = reached(going_on) * periods.discount_factors

    protection = _remaining(
        periods.discount_factors * reference_defaults * loss, reference_defaults
    )
    annuity = _remaining(periods.discount_factors * periods.lengths, reference_defaults)
    par_spreads = protection[:-1] / annuity[:-1]

    def rest(premium: Real) -> Floats:
        """At each period's end, the value of the later periods from a seller who cannot default."""
        return (protection[1:] - premium * annuity[1:]) / periods.discount_factors

    def closed_out(premium: Real, owed: Floats) -> Floats:
        if close_out == "mark-to-market":
            return receipt.of(rest(premium), owed)
        if close_out == "printed" and settlement == "premium-capped":
            cap = reference_defaults * loss / periods.lengths
            return receipt.of(cap, owed) + seller.recovery * (par_spreads - cap)
        return receipt.of(par_spreads, owed)

    def value(premium: Real) -> Floats:
        owed = premium * periods.lengths
        flows = (
            states.reference_only * (loss - owed)
            + states.both * receipt.of(loss, owed)
            + states.seller_only * closed_out(premium, owed)
            - states.neither * owed
        )
        return np.asarray(np.sum(weight * flows, axis=0))

    def adjustment(premium: Real) -> Floats:
        """Summed from what each default costs, as a difference of values would be noise near 0."""
        owed = premium * periods.lengths
        costs = (
            states.both * (loss - owed - receipt.of(loss, owed))
            + states.seller_only * (rest(premium) - owed - closed_out(premium, owed))
            + (states.neither - going_on) * rest(premium)
        )
        return np.asarray(np.sum(weight * costs, axis=0) + 0.0)

    paid = par_spreads[0] if paid is None else paid
    premium, _ = fair_premium(lambda low, high: (value(low), value(high)), np.zeros(shape))
    return TreeValuation(
        protection=plain(protection[0]),
        annuity=plain(annuity[0]),
        par_spread=plain(par_spreads[0]),
        vulnerable_premium=plain(premium),
        value=plain(value(paid)),
        credit_adjustment=plain(adjustment(paid)),
    )


def _remaining(flows: Floats, defaults: Floats) -> Floats:
    """Sum the discounted `flows` from each period on, given that the reference starts it alive.

    A last entry of 0 is added, for what remains after the last period.
    """
    sums = np.zeros((len(defaults) + 1, *defaults.shape[1:]))
    for period in reversed(range(len(defaults))):
        sums[period] = flows[period] + (1 - defaults[period]) * sums[period + 1]
    return sums
