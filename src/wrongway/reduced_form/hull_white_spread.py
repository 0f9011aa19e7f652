"""Spread options on a trinomial tree of the short spread (Hull and White 1994)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import RANGES, chosen, one_number, plain
from wrongway.market.discounting import Rate, one_curve, refuse_mixed_dates
from wrongway.market.lattice import MOST_STEPS, Lattice, expectation, steps_to
from wrongway.market.periods import LENGTH, whole_steps
from wrongway.numerics.types import Floats, Real
from wrongway.reduced_form.spread_option import SpreadOption, Terms, terms_of
from wrongway.reduced_form.spreads import Spread, zero_spreads


@dataclass(frozen=True, kw_only=True)
class HullWhiteSpread:
    """The short spread follows ds = (theta(t) - a s) dt + sigma dW, fitted to the zero spreads.

    A node holds the spread for the coming step, so `step` is also the tenor of the spread that
    an option pays on, and the curve is read one step past the option's maturity. Spreads are
    independent of rates, and can be negative. Payoffs are discounted at `rate` alone.
    """

    spread: Spread
    mean_reversion: float
    spread_volatility: float
    """Absolute: 0.01 is 100 bp a year."""
    rate: Rate
    step: float
    """In years. It must divide the option's maturity."""
    compounding: Literal["continuous", "semiannual"] = "continuous"
    """How the zero spreads, the nodes' spreads and the strike are quoted."""

    def __post_init__(self) -> None:
        refuse_mixed_dates(rate=one_curve(self.rate), spread=self.spread)

    def spreads(self, maturity: float) -> Floats:
        """The spread at each node at `maturity`, lowest first."""
        lattice = self._lattice(maturity)
        return self._quoted(lattice, len(lattice.discounts) - 1)

    def value(self, option: SpreadOption) -> Real:
        """Today's value of a European or American option."""
        terms = terms_of(option, "HullWhiteSpread", ["european", "american"])
        lattice = self._lattice(float(terms.maturity.max(initial=0.0)))
        american = option.exercise == "american"
        return terms.on_tree(
            lambda maturity, strikes: self._roll_back(lattice, terms, maturity, strikes, american)
        )

    def _roll_back(
        self, lattice: Lattice, terms: Terms, maturity: float, strikes: Floats, american: bool
    ) -> Floats:
        steps = steps_to(lattice, "maturity", maturity)
        times = lattice.step * np.arange(steps + 1)
        factors = np.asarray(one_curve(self.rate).discount_factor(times))
        values = terms.payoff(self._quoted(lattice, steps), strikes)
        for at in reversed(range(steps)):
            values = expectation(lattice, values, at) * (factors[at + 1] / factors[at])
            if american:
                values = np.maximum(values, terms.payoff(self._quoted(lattice, at), strikes))
        return np.asarray(values[0])

    def _lattice(self, maturity: float) -> Lattice:
        step = one_number("step", self.step, LENGTH)
        steps = whole_steps("maturity", maturity, step, MOST_STEPS - 1)
        compounding = chosen("compounding", self.compounding, ("continuous", "semiannual"))
        volatility = one_number(
            "spread_volatility", self.spread_volatility, RANGES["rate_volatility"]
        )
        return Lattice.hull_white(
            rate=_SpreadDiscount(self.spread, compounding == "semiannual"),
            mean_reversion=self.mean_reversion,
            rate_volatility=volatility,
            maturity=(steps + 1) * step,
            step=step,
        )

    def _quoted(self, lattice: Lattice, at: int) -> Floats:
        spreads = lattice.short_rates(at * lattice.step)
        return 2 * np.expm1(spreads / 2) if self.compounding == "semiannual" else spreads


@dataclass(frozen=True)
class _SpreadDiscount:
    """The ratio of risky to default-free zero prices, which the tree is fitted to."""

    spread: Spread
    semiannual: bool

    def discount_factor(self, time: ArrayLike, /) -> Real:
        years = np.asarray(time, dtype=np.float64)
        spreads = zero_spreads(self.spread, np.maximum(years, LENGTH.low))
        return plain(np.exp(-years * (2 * np.log1p(spreads / 2) if self.semiannual else spreads)))
