"""The nodes and the no-arbitrage drifts of the Das-Sundaram tree."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wrongway.errors import InputError
from wrongway.numerics.types import Bools, Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class ForwardTree:
    """In a step h, the forward rate f[k] and the forward spread s[k] of each later step move by

        alpha[k] h + sigma[k] X sqrt(h)    and    beta[k] h + nu[k] Y sqrt(h),

    where X and Y are 1 or -1 with probability (1 + rho X Y) / 4.

    A forward keeps its volatility as time passes, so the tree recombines: step i has (i + 1)^2
    nodes, not 4^i. Arrays over nodes have a row for each count of rate rises, and a column for
    each count of spread rises.
    """

    step: float
    forward_rates: Floats
    forward_spreads: Floats
    rate_volatilities: Floats
    spread_volatilities: Floats
    correlation: float

    def __post_init__(self) -> None:
        moves = (self.rate_volatilities + self.spread_volatilities) @ np.arange(self.steps)
        if moves * self.step**1.5 > 300:
            raise InputError(
                "The tree's outer nodes hold rates too large to compute with. "
                "Lower rate_volatility or spread_volatility: they are absolute, so 0.01 is 100 bp."
            )

    @property
    def steps(self) -> int:
        return len(self.forward_rates)

    def drifts(self, at: int) -> tuple[Floats, Floats]:
        """Alpha and beta in step `at`, for the forwards of the later steps.

        With A and B the sums of sigma h^1.5 and nu h^1.5 up to a forward, discounted zero bonds
        are martingales when the sums of the drifts up to it are

            sum alpha h^2 = ln cosh A,
            sum (alpha + beta) h^2 = ln(cosh A cosh B + rho sinh A sinh B).
        """
        a = self.step**1.5 * np.cumsum(self.rate_volatilities[at + 1 :])
        b = self.step**1.5 * np.cumsum(self.spread_volatilities[at + 1 :])
        # The second is written with cosh(A + B) and cosh(A - B), which cannot cancel at rho = -1.
        same = (1 + self.correlation) / 2
        default_free = np.log1p(_cosh_less_one(a))
        risky = np.log1p(same * _cosh_less_one(a + b) + (1 - same) * _cosh_less_one(a - b))
        alpha = np.diff(default_free, prepend=0.0) / self.step**2
        return alpha, np.diff(risky - default_free, prepend=0.0) / self.step**2

    @cached_property
    def _centres(self) -> tuple[Floats, Floats]:
        """Each step's short rate and short spread, on a path whose moves cancel."""
        rates, spreads = self.forward_rates.copy(), self.forward_spreads.copy()
        for at in range(self.steps):
            alpha, beta = self.drifts(at)
            rates[at + 1 :] += alpha * self.step
            spreads[at + 1 :] += beta * self.step
        return rates, spreads

    def nodes(self, at: int) -> tuple[Floats, Floats]:
        """The short rates at step `at` as a column, and the short spreads as a row."""
        moves = math.sqrt(self.step) * np.arange(-at, at + 1, 2)
        rates, spreads = self._centres
        return (
            rates[at] + self.rate_volatilities[at] * moves[:, None],
            spreads[at] + self.spread_volatilities[at] * moves[None, :],
        )

    def reachable(self, at: int) -> Bools:
        """The nodes of step `at` that some path leads to: with perfect correlation, a diagonal."""
        if abs(self.correlation) < 1:
            return np.ones((at + 1, at + 1), dtype=np.bool_)
        return np.eye(at + 1, dtype=np.bool_)[:: int(self.correlation)]

    def expectation(self, values: Floats) -> Floats:
        """The mean at each node of the next step's `values`."""
        same, opposite = values[1:, 1:] + values[:-1, :-1], values[1:, :-1] + values[:-1, 1:]
        return ((1 + self.correlation) * same + (1 - self.correlation) * opposite) / 4

    def spread_out(self, weights: Floats) -> Floats:
        """Share each node's weight among its four children."""
        return self.expectation(np.pad(weights, 1))

    def zero_prices(self, *, risky: bool) -> Floats:
        """Today's price of the zero bond that matures at each step's end."""
        prices, state_prices = np.empty(self.steps), np.ones((1, 1))
        for at in range(self.steps):
            rates, spreads = self.nodes(at)
            paid = state_prices * np.exp(-self.step * (rates + spreads if risky else rates))
            prices[at], state_prices = paid.sum(), self.spread_out(paid)
        return prices

    def average_option(self, sign: float, strikes: Floats) -> Floats:
        """Options on the mean of all the short spreads, paid at the start of the last step.

        The mean is linear in the moves Y, and the discount factor is a product over the moves X,
        which are independent given the Y. So a path's weight is a product over its Y, and the
        two halves of a path are independent. Sorting the second halves values every pair of
        halves at once: the sum is exact, and has 2^(n/2) terms in place of 4^n.
        """
        rates, spreads = self._centres
        moves, root = self.steps - 1, math.sqrt(self.step)
        # Move j shifts every short spread after it, and every short rate from then to expiry.
        shifts = root * np.cumsum(self.spread_volatilities[:0:-1])[::-1] / self.steps
        later_rates = np.append(self.rate_volatilities[1:-1], 0.0)[:moves]
        tilts = self.step * root * np.cumsum(later_rates[::-1])[::-1]
        same = (1 + self.correlation) / 2
        rises = (same * np.exp(-tilts) + (1 - same) * np.exp(tilts)) / 2
        falls = (same * np.exp(tilts) + (1 - same) * np.exp(-tilts)) / 2

        first, second = (
            _paths(sign * shifts[half], rises[half], falls[half])
            for half in (slice(moves // 2), slice(moves // 2, None))
        )
        gaps = sign * (spreads.mean() - strikes)
        discount = math.exp(-self.step * rates[:-1].sum())
        return discount * _positive_part(gaps, first, second)


def _cosh_less_one(x: Floats) -> Floats:
    return np.asarray(2 * np.sinh(x / 2) ** 2)


def _paths(shifts: Floats, rises: Floats, falls: Floats) -> tuple[Floats, Floats]:
    """The total shift and the weight of every run of moves, from the highest total down."""
    totals, weights = np.zeros(1), np.ones(1)
    for shift, rise, fall in zip(shifts, rises, falls, strict=True):
        totals = np.append(totals + shift, totals - shift)
        weights = np.append(weights * rise, weights * fall)
    order = np.argsort(-totals)
    return totals[order], weights[order]


def _positive_part(
    gaps: Floats, first: tuple[Floats, Floats], second: tuple[Floats, Floats]
) -> Floats:
    """For each gap, the weighted sum of max(gap + x + y, 0) over x in `first`, y in `second`."""
    (x, x_weights), (y, y_weights) = first, second
    mass = np.append(0.0, np.cumsum(y_weights))
    moment = np.append(0.0, np.cumsum(y_weights * y))
    sums = []
    for gap in gaps:
        paying = np.searchsorted(-y, gap + x)
        sums.append(x_weights @ ((gap + x) * mass[paying] + moment[paying]))
    return np.array(sums)
