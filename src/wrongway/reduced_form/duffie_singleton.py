"""Recovery of market value (Duffie and Singleton 1999)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import NON_NEGATIVE, RATE, SHARE, checked, common_shape, plain
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discounting import Discounting, discounting, refuse_mixed_dates
from wrongway.market.periods import LENGTH, per_period, period_ends, refuse_after
from wrongway.market.short_rate import CoxIngersollRoss
from wrongway.numerics.types import Real


@dataclass(frozen=True, kw_only=True, eq=False)
class DuffieSingleton:
    """Default leaves the share `recovery` of what a claim would otherwise have been worth.

    Any claim is then discounted at the short rate plus a short spread. With a hazard rate h, or
    a default probability q in a period of d years, that spread is exactly

        h (1 - R)    or    -ln(1 - q (1 - R)) / d.

    Give either `hazard_rate`, or `times` and `default_probabilities`. Prices depend on the
    expected loss alone, so they cannot tell the hazard rate from the recovery.
    """

    rate: ArrayLike | Discounting
    recovery: ArrayLike
    """With `times`, one number or one for each period."""
    hazard_rate: ArrayLike | CreditCurve | CoxIngersollRoss | None = None
    """Flat, the hazard rates of a curve, or a square-root process independent of rates."""
    times: ArrayLike | None = None
    """The years at which the periods end."""
    default_probabilities: ArrayLike | None = None
    """In each period, given survival to its start."""
    liquidity_spread: ArrayLike = 0.0
    """Added to the short spread."""

    def __post_init__(self) -> None:
        continuous = self.hazard_rate is not None
        if (self.times is None, self.default_probabilities is None) != (continuous, continuous):
            raise InputError("Give either hazard_rate, or both times and default_probabilities.")
        refuse_mixed_dates(rate=discounting(self.rate), hazard_rate=self.hazard_rate)

    def zero_spread(self, maturity: ArrayLike) -> Real:
        """The continuous spread of a zero bond. The method can be a credit model's `spread`."""
        years = np.maximum(checked("maturity", maturity), LENGTH.low)
        liquidity = checked("liquidity_spread", self.liquidity_spread, RATE)
        credit = self._credit_spread(years)
        common_shape({"maturity": credit, "liquidity_spread": liquidity})
        return plain(credit + liquidity)

    def bond_price(self, maturity: ArrayLike) -> Real:
        """Today's price of a zero bond of face 1. A coupon bond is worth the sum of its zeros."""
        years = checked("maturity", maturity)
        spread, factor = self.zero_spread(years), discounting(self.rate).discount_factor(years)
        common_shape({"the spread": spread, "rate": factor})
        return plain(factor * np.exp(-spread * years))

    def _credit_spread(self, years: Real) -> Real:
        hazard = self.hazard_rate
        if hazard is None:
            return self._period_losses(years).zero_spread(years)
        lost = 1 - checked("recovery", self.recovery)
        common_shape({"maturity": years, "recovery": lost})
        if isinstance(hazard, CreditCurve):
            common_shape({"hazard_rate": hazard.times[..., 0], "recovery": lost})
            losses = hazard.hazard_rates * np.asarray(lost)[..., None]
            loss_curve = CreditCurve(times=hazard.times, hazard_rates=losses, recovery=0)
            return loss_curve.zero_spread(years)
        if isinstance(hazard, CoxIngersollRoss):
            # A square-root process times a constant is again a square-root process.
            loss_rate = replace(
                hazard,
                rate=checked("rate", hazard.rate) * lost,
                long_run_rate=checked("long_run_rate", hazard.long_run_rate) * lost,
                rate_volatility=checked("rate_volatility", hazard.rate_volatility) * np.sqrt(lost),
            )
            return plain(-np.log(loss_rate.discount_factor(years)) / years)
        flat = checked("hazard_rate", hazard, NON_NEGATIVE)
        shape = common_shape({"maturity": years, "recovery": lost, "hazard_rate": flat})
        return plain(np.full(shape, flat * lost))

    def _period_losses(self, years: Real) -> CreditCurve:
        """A claim that recovers nothing, and defaults with each period's expected loss."""
        ends = period_ends("times", np.asarray(self.times))
        given = np.asarray(self.default_probabilities)
        probabilities = per_period("default_probabilities", given, len(ends), SHARE)
        losses = probabilities * (1 - per_period("recovery", self.recovery, len(ends)))
        refuse_after(ends, "maturity", years)
        return CreditCurve.from_period_probabilities(
            times=ends, default_probabilities=losses, recovery=0
        )
