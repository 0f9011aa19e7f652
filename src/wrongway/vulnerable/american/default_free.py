"""The American put with a strike of 1 and a writer that cannot default.

Its value is the European one, in closed form, plus an early-exercise premium. Only the premium
is solved on a grid. With x = ln(spot) + drift t + z, where z is the part that diffuses, the
premium in today's money obeys the heat equation in z, above the obstacle
payoff - European value. There is no convection term, so zero volatility needs no special case.
"""

import math
from typing import NamedTuple

import numpy as np

from wrongway.numerics.compiler import compiled, inline, kernel
from wrongway.numerics.elementary import exp
from wrongway.numerics.normal import normal_cdf, normal_pdf
from wrongway.numerics.types import Floats
from wrongway.vulnerable.american.grids import REACH, crowded, reading, schedule, stencil


class UnitPut(NamedTuple):
    """A put with a strike of 1. Every American call and put is a multiple of one."""

    log_spot: float
    maturity: float
    volatility: float
    rate: float
    dividend_yield: float

    @property
    def drift(self) -> float:
        return self.rate - self.dividend_yield - self.volatility**2 / 2

    @property
    def is_european(self) -> bool:
        """Whether waiting costs nothing, so that there is no premium."""
        return self.rate <= 0 and self.dividend_yield >= self.rate

    def spread(self, time: float) -> float:
        """The deviation of the log price by `time`, kept wide enough to carry a grid."""
        return math.hypot(self.volatility * math.sqrt(time), 1e-4)


class Surface(NamedTuple):
    """The put at each time (rows) and each z (columns), in today's money."""

    nodes: Floats
    premium: Floats
    european: Floats
    payoff: Floats


def solve(put: UnitPut, level: int) -> Floats:
    """Return the value and its first two derivatives in the log spot.

    The error falls about fourfold with each `level`.
    """
    european = _european_with_slopes(put)
    if put.is_european:
        return european
    times, rules = schedule([(put.maturity, 40 << level)])
    found = surface(put, times, rules, put.maturity, 160 << level)
    return np.asarray(european + reading(found.nodes, 0.0) @ found.premium[0])


def surface(put: UnitPut, times: Floats, rules: Floats, focus: float, cells: int) -> Surface:
    """Solve the put on a schedule, with nodes crowded where the price may be at time `focus`."""
    edge = REACH * put.spread(put.maturity)
    nodes = crowded(-edge, edge, 0.5 / (1 / put.spread(focus) + 1), cells)
    premium, european, payoff = np.empty((3, times.size, nodes.size))
    _tabulate(*put, times, nodes, european, payoff)
    weights = stencil(nodes, put.volatility**2)
    _march(rules, weights, payoff - european, premium, np.empty((3, nodes.size)))
    return Surface(nodes, premium, european, payoff)


def _european_with_slopes(put: UnitPut) -> Floats:
    log_forward = put.log_spot + (put.rate - put.dividend_yield) * put.maturity
    deviation = put.volatility * math.sqrt(put.maturity)
    cash, asset, d = _european_legs(log_forward, deviation)
    density = normal_pdf(d) / deviation if deviation > 0 else 0.0
    discount = math.exp(-put.rate * put.maturity)
    return np.array([discount * x for x in (cash - asset, -asset, density - asset)])


@inline
def _european_legs(log_forward: float, deviation: float) -> tuple[float, float, float]:
    """The cash and the asset that a European put exchanges, undiscounted, and its d2."""
    d = min(max(log_forward / max(deviation, 1e-100) - deviation / 2, -200.0), 200.0)
    return normal_cdf(-d), exp(min(log_forward, 700.0)) * normal_cdf(-d - deviation), d


@kernel("European puts on a grid")
def _tabulate(
    log_spot: float,
    maturity: float,
    volatility: float,
    rate: float,
    dividend_yield: float,
    times: Floats,
    nodes: Floats,
    european: Floats,
    payoff: Floats,
) -> None:
    growth = rate - dividend_yield
    final_discount = math.exp(-rate * maturity)
    for n in range(times.size):
        left = max(maturity - times[n], 0.0)
        centre = log_spot + (growth - volatility * volatility / 2) * times[n]
        deviation, discount = volatility * math.sqrt(left), math.exp(-rate * times[n])
        for i in range(nodes.size):
            x = centre + nodes[i]
            cash, asset, _ = _european_legs(x + growth * left, deviation)
            european[n, i] = final_discount * (cash - asset)
            payoff[n, i] = discount * (1 - exp(min(x, 0.0)))


@kernel("the early-exercise premium")
def _march(
    rules: Floats, weights: Floats, obstacle: Floats, premium: Floats, scratch: Floats
) -> None:
    last, size = rules.shape[0], weights.shape[1]
    known = scratch[2]
    for i in range(size):
        premium[last, i] = 0.0
    for n in range(last - 1, -1, -1):
        carry, length = rules[n, 0], rules[n, 1]
        later, latest = premium[n + 1], premium[min(n + 2, last)]
        for i in range(size):
            known[i] = later[i] + carry * (later[i] - latest[i])
            premium[n, i] = obstacle[n, i]
        for direction in range(2):
            _sweep(direction, length, weights, known, obstacle[n], premium[n], scratch)


@compiled
def _sweep(
    direction: int,
    length: float,
    weights: Floats,
    known: Floats,
    obstacle: Floats,
    best: Floats,
    scratch: Floats,
) -> None:
    """Raise `best` to Brennan and Schwartz's (1977) solution of one implicit step.

    A sweep is exact on one side of the exercise region and too low on the other. Negative rates
    give the region two sides, so the larger of two opposite sweeps is kept.
    """
    size = known.size
    first, step = (0, 1) if direction == 0 else (size - 1, -1)
    slope = level = 0.0
    for k in range(size):
        i = first + step * k
        behind, ahead = length * weights[direction, i], length * weights[1 - direction, i]
        pivot = 1 / (1 + ahead + behind * (1 - slope))
        slope, level = ahead * pivot, (known[i] + behind * level) * pivot
        scratch[0, i], scratch[1, i] = slope, level
    value = 0.0
    for k in range(size - 1, -1, -1):
        i = first + step * k
        value = max(scratch[0, i] * value + scratch[1, i], obstacle[i])
        best[i] = max(best[i], value)
