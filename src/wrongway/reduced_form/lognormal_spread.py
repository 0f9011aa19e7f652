"""Closed forms for European spread options: modified Black, and the exchange option."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import VOLATILITY, Range, checked, plain, refuse
from wrongway.market.discounting import Discounting, discounting
from wrongway.numerics.types import Floats, Real
from wrongway.reduced_form.spread_option import SpreadOption, Terms, terms_of

_YIELD = Range(0.0, 5.0, "from 0 to 5, since a lognormal yield cannot be negative", " a year")


@dataclass(frozen=True, kw_only=True)
class LognormalSpread:
    """The spread is lognormal with no drift: Black's (1976) formula, times a duration."""

    spread: ArrayLike
    """The forward spread for the option's maturity."""
    volatility: ArrayLike
    """Proportional: 0.6 is 60% of the spread a year."""
    rate: ArrayLike | Discounting

    def value(self, option: SpreadOption) -> Real:
        """Today's value of a European option."""
        spread, volatility = checked("spread", self.spread), checked("volatility", self.volatility)
        curve = discounting(self.rate)
        terms = terms_of(
            option,
            "LognormalSpread",
            ["european"],
            spread=spread,
            volatility=volatility,
            rate=curve.discount_factor(0.0),
        )
        return _black(terms, spread, terms.strike, volatility, curve)


@dataclass(frozen=True, kw_only=True)
class LognormalYields:
    """The risky and the default-free yield are correlated lognormals with no drift.

    An option on their difference, struck at 0, exchanges one for the other (Margrabe 1978).
    """

    risky_yield: ArrayLike
    risky_volatility: ArrayLike
    """Proportional, as is `default_free_volatility`."""
    default_free_yield: ArrayLike
    default_free_volatility: ArrayLike
    correlation: ArrayLike
    """Between the two yields."""
    rate: ArrayLike | Discounting

    def value(self, option: SpreadOption) -> Real:
        """Today's value of a European option whose strike is 0."""
        named = {
            "risky_yield": checked("risky_yield", self.risky_yield, _YIELD),
            "default_free_yield": checked("default_free_yield", self.default_free_yield, _YIELD),
            "risky_volatility": checked("risky_volatility", self.risky_volatility, VOLATILITY),
            "default_free_volatility": checked(
                "default_free_volatility", self.default_free_volatility, VOLATILITY
            ),
            "correlation": checked("correlation", self.correlation),
        }
        curve = discounting(self.rate)
        rate = curve.discount_factor(0.0)
        terms = terms_of(option, "LognormalYields", ["european"], **named, rate=rate)
        refuse(
            terms.strike != 0,
            "strike: {strike:g} is not allowed. The exchange option's strike is 0; for another, "
            "use LognormalSpread.",
            strike=terms.strike,
        )
        risky, default_free, s1, s2, rho = named.values()
        volatility = np.sqrt((s1 - s2) ** 2 + 2 * (1 - rho) * s1 * s2)
        return _black(terms, risky, default_free, volatility, curve)


def _black(terms: Terms, forward: Real, strike: Real, volatility: Real, curve: Discounting) -> Real:
    """Black's formula. With no variance, forward or strike, it is the discounted payoff."""
    from scipy.special import ndtr

    deviation = volatility * np.sqrt(terms.maturity)
    uncertain = (deviation > 0) & (forward > 0) & (strike > 0)
    f, k, v = (np.where(uncertain, x, 1.0) for x in (forward, strike, deviation))
    with np.errstate(over="ignore"):
        d1: Floats = (np.log(f) - np.log(k)) / v + v / 2
    sign = terms.sign
    gain = np.where(uncertain, f * ndtr(sign * d1) - k * ndtr(sign * (d1 - v)), forward - strike)
    return plain(terms.size * curve.discount_factor(terms.maturity) * np.maximum(sign * gain, 0.0))
