"""Interest-rate swaps with a counterparty whose default is independent of rates."""

import numpy as np

from wrongway.inputs import plain
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discounting import Discounting
from wrongway.market.lattice import Lattice, roll_back, steps_to, transfers
from wrongway.numerics.types import Floats
from wrongway.reduced_form.defaults import VulnerableValue


def swap_value(
    curve: Discounting,
    counterparty: CreditCurve,
    times: Floats,
    *,
    fixed_rate: Floats,
    notional: Floats,
    close_out: bool,
) -> VulnerableValue:
    """The value of receiving `fixed_rate` on `notional`, and paying the floating rate.

    Let x[k] be today's value of the net payment at the end of period k, and S[k] the probability
    of survival to it. Walking away leaves sum x[k] S[k]. Closing out loses

        (1 - R) sum (S[k-1] - S[k]) max(x[k] + x[k+1] + ..., 0)

    On a lattice the maximum is taken node by node, so it allows for the volatility of rates.
    """
    factors = np.append(1.0, curve.discount_factor(times))
    coupons = fixed_rate[..., None] * np.diff(times, prepend=0.0)
    payments = notional[..., None] * (coupons * factors[1:] + np.diff(factors))
    default_free = payments.sum(axis=-1)
    defaulted = np.asarray(counterparty.default_probability(times))
    if not close_out:
        loss = payments @ defaulted
    else:
        if isinstance(curve, Lattice):
            exposures = _exposures(curve, times, fixed_rate, notional)
        else:
            exposures = np.maximum(payments[..., ::-1].cumsum(axis=-1)[..., ::-1], 0.0)
        loss = (1 - counterparty.recovery) * (exposures @ np.diff(defaulted, prepend=0.0))
    return VulnerableValue(value=plain(default_free - loss), default_free=plain(default_free))


def _exposures(lattice: Lattice, times: Floats, fixed_rate: Floats, notional: Floats) -> Floats:
    """Today's value of what the counterparty owes at each period's end, before its payment.

    That payment was fixed at the period's start, so the amount depends on a pair of nodes.
    """
    steps = [0, *(steps_to(lattice, "times", time) for time in times)]
    exposures = np.empty((*notional.shape, len(times)))
    face: Floats = np.ones(len(lattice.state_prices[steps[-1]]))
    annuity = np.zeros_like(face)
    for k, length in reversed(list(enumerate(np.diff(times, prepend=0.0)))):
        start, end = steps[k], steps[k + 1]
        first, second, prices = transfers(lattice, start, end)
        weights = lattice.state_prices[start][first] * prices
        annuity = annuity + length
        without_coupons = face[second] - 1 / np.bincount(first, prices)[first]
        for swap in np.ndindex(notional.shape):
            owed = notional[swap] * (fixed_rate[swap] * annuity[second] + without_coupons)
            exposures[swap][k] = weights @ np.maximum(owed, 0.0)
        face, annuity = (roll_back(lattice, later, end, start) for later in (face, annuity))
    return exposures
