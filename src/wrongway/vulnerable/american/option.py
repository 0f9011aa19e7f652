"""One American option: its reduction to a unit put, its converged value and its greeks."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wrongway.numerics.types import Floats
from wrongway.vulnerable.american import default_free, first_passage
from wrongway.vulnerable.american.default_free import UnitPut
from wrongway.vulnerable.american.first_passage import Writer

FINEST_LEVEL = 3
TOLERANCE = 1e-4
"""The largest estimated error, as a share of the spot, that is ever returned."""


class Option(NamedTuple):
    """One piece of a call or a put. A `default_boundary` of 0 makes it default-free."""

    call: float
    spot: float
    strike: float
    maturity: float
    volatility: float
    rate: float
    dividend_yield: float
    assets: float = 1.0
    asset_volatility: float = 0.0
    default_boundary: float = 0.0
    correlation: float = 0.0
    recovery: float = 0.0

    @property
    def unit(self) -> float:
        """What the option is worth when its unit put is worth 1."""
        return self.spot if self.call else self.strike

    @property
    def put(self) -> UnitPut:
        """Counted in shares, a call is a put with the two rates swapped (McDonald and Schroder)."""
        moneyness = math.log(self.spot) - math.log(max(self.strike, 1e-30 * self.spot))
        if self.call:
            return UnitPut(
                -moneyness, self.maturity, self.volatility, self.dividend_yield, self.rate
            )
        return UnitPut(moneyness, self.maturity, self.volatility, self.rate, self.dividend_yield)

    @property
    def cushion(self) -> float:
        """The log of assets over the boundary."""
        return math.log(self.assets / self.default_boundary) if self.default_boundary else math.inf

    @property
    def writer(self) -> Writer:
        volatility = max(self.asset_volatility, 1e-7)
        drift, correlation = self.rate / volatility - self.asset_volatility / 2, self.correlation
        if self.call:
            drift, correlation = drift + correlation * self.volatility, -correlation
        return Writer(self.cushion / volatility, drift, correlation, self.recovery)


class Solution(NamedTuple):
    """The unit put's value and loss, each with its derivatives, and the grids that gave them."""

    worth: Floats
    loss: Floats
    levels: tuple[int, int]
    converged: bool


def values(option: Option) -> tuple[float, float]:
    """Return the default-free value and the adjustment, or NaN if the grids did not converge."""
    found = _solve(option)
    if not found.converged:
        return math.nan, math.nan
    payoff = max((option.spot - option.strike) * (1 if option.call else -1), 0.0)
    worth = max(option.unit * found.worth[0], payoff)
    if option.cushion <= 0:
        return worth, (1 - option.recovery) * worth
    most = min(worth - payoff, (1 - option.recovery) * worth)
    return worth, min(max(option.unit * found.loss[0, 0], 0.0), most)


GREEKS = (
    *("delta", "gamma", "vega", "theta", "rho"),
    *("asset_delta", "asset_gamma", "asset_vega", "correlation_sensitivity"),
)


def greeks(option: Option) -> tuple[float, ...]:
    """Return the `GREEKS`, or NaN if the grids did not converge.

    Those in the spot and the assets are read off the grid. The rest are differences between
    valuations on grids of one size, with steps wide enough to stride over the grids' own ripple.
    """
    found = _solve(option)
    if not found.converged:
        return (math.nan,) * len(GREEKS)
    value, slope, curvature = option.unit * (found.worth - found.loss[0])

    def moved(name: str, step: float) -> float:
        other = option._replace(**{name: getattr(option, name) + step})
        there = _solve(other, found.levels)
        return float(other.unit * (there.worth[0] - there.loss[0, 0]))

    def derivative(name: str, step: float, low: float = 0.0, high: float = math.inf) -> float:
        if option.put.is_european and not _is_exposed(option):  # No grid is used.
            step /= 100
        if low <= getattr(option, name) - step and getattr(option, name) + step <= high:
            return (moved(name, step) - moved(name, -step)) / (2 * step)
        step = step if getattr(option, name) - step < low else -step
        return float(4 * moved(name, step) - moved(name, 2 * step) - 3 * value) / (2 * step)

    market = (
        (value - slope if option.call else slope) / option.spot,
        (curvature - slope) / option.spot**2,
        derivative("volatility", 0.01 * option.volatility + 1e-5),
        -derivative("maturity", 0.01 * option.maturity)
        if option.maturity
        else _last_theta(option, value),
        derivative("rate", 5e-4 / max(option.maturity, 1.0), -math.inf),
    )
    if not _is_exposed(option):
        return (*market, 0.0, 0.0, 0.0, 0.0)
    if option.writer.drift * option.writer.distance > -10:
        scale = option.cushion / option.writer.distance
        first, second = -option.unit * found.loss[1:, 0] / [scale, scale**2]
        assets = first / option.assets, (second - first) / option.assets**2
    else:  # Default is nearly on a timetable, and the grid spans too little of the assets.
        step = option.assets * min(0.05 * option.cushion, 0.01)
        up, down = moved("assets", step), moved("assets", -step)
        assets = (up - down) / (2 * step), (up - 2 * value + down) / step**2
    asset_vega = derivative("asset_volatility", 0.02 * option.asset_volatility + 1e-5)
    return (*market, *assets, asset_vega, derivative("correlation", 0.03, -1.0, 1.0))


def _last_theta(option: Option, value: float) -> float:
    """With no time left, a moment more is worth the payoff's carry, if that is positive."""
    payoff = option.spot - option.strike
    carry = option.rate * option.strike - option.dividend_yield * option.spot
    return -value * max(carry / payoff, 0.0) if payoff else 0.0


def _is_exposed(option: Option) -> bool:
    """Whether default lies ahead, rather than now or never, and could take something."""
    return 0 < option.cushion < math.inf and option.recovery < 1


def _solve(option: Option, levels: tuple[int, int] = (0, 0)) -> Solution:
    """Solve on the given levels. Where one is 0, refine until the error is small."""
    put = option.put
    allowed = TOLERANCE * max(option.spot / max(option.unit, 1e-300), 1e-3)
    worth, first, worth_error = _extrapolate(
        lambda level: default_free.solve(put, level), allowed / 60, levels[0]
    )
    loss, second, loss_error = np.zeros((3, 3)), 1, 0.0
    if option.cushion <= 0:
        loss[0] = (1 - option.recovery) * worth
    elif _is_exposed(option):
        writer = option.writer
        loss, second, loss_error = _extrapolate(
            lambda level: first_passage.solve(put, writer, level), allowed / 5, levels[1]
        )
    return Solution(worth, loss, (first, second), worth_error + loss_error <= allowed)


def _extrapolate(
    solve: Callable[[int], Floats], aim: float, level: int
) -> tuple[Floats, int, float]:
    """Return Richardson's extrapolation from two levels, the finer level, and its error.

    The `aim` is for the first level. The estimate is surer on finer ones, so it may be larger.
    """
    tried = range(level, level + 1) if level else range(1, FINEST_LEVEL + 1)
    fine = solve(tried[0] - 1)
    for level in tried:
        coarse, fine = fine, solve(level)
        correction = (fine - coarse) / 3
        error = abs(float(correction.flat[0]))
        if error <= aim * level**2:
            break
    return fine + correction, level, error
