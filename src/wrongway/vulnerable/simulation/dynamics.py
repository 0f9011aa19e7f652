"""How the underlying, the writer's assets and the short rate move, in exact Gaussian steps.

The short rate is a known path plus x, with dx = -a x dt + eta dW. Both prices grow at the short
rate. So over a step of any length, the shocks to the two log prices, to x and to its integral are
jointly normal, and nothing is lost by taking one step to maturity.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wrongway.market.short_rate import rate_loadings
from wrongway.numerics.types import Floats


class Step(NamedTuple):
    """The shocks of one step, each as its loadings on four independent normal draws.

    The first draw alone drives the underlying, and the second is what is the writer's own.
    """

    underlying: Floats
    assets: Floats
    interest: Floats
    """To the integral of the short rate."""
    rate: Floats


class Dynamics(NamedTuple):
    """One checked market, of scalars, and the assets of one writer in it."""

    market: Any
    asset_volatility: float = 0.0
    correlation: float = 0.0
    asset_rate_correlation: float = 0.0

    @property
    def has_flat_rates(self) -> bool:
        """Whether the short rate never changes."""
        return self.market.rate_volatility is None and not hasattr(self.market.rate, "zero_rate")

    def loading(self, time: Any) -> Any:
        """The interest that one unit of x goes on to earn over `time`."""
        return rate_loadings(self.market.mean_reversion or 0.0, time)[0]

    def convexity(self, time: Any) -> Any:
        """Half the variance of the interest earned over `time`."""
        eta = self.market.rate_volatility or 0.0
        return 0.5 * eta * eta * rate_loadings(self.market.mean_reversion or 0.0, time)[2]

    def interest(self, time: Any) -> Any:
        """The mean of the short rate's integral up to `time`."""
        rate, level = self.market.rate, self.market.long_run_rate
        if hasattr(rate, "zero_rate"):
            return rate.zero_rate(time) * time + self.convexity(time)
        return rate * time if level is None else level * time + (rate - level) * self.loading(time)

    def price_drift(self, time: Any) -> Any:
        """The mean of ln(S_t/S)."""
        market = self.market
        return self.interest(time) - (market.dividend_yield + 0.5 * market.volatility**2) * time

    def asset_drift(self, time: Any) -> Any:
        """The mean of ln(V_t/V)."""
        return self.interest(time) - 0.5 * self.asset_volatility**2 * time

    def step(self, length: float) -> Step:
        """The shocks over `length` years."""
        market, root = self.market, math.sqrt(length)
        own = math.sqrt(1.0 - self.correlation**2)
        underlying = np.array([market.volatility * root, 0.0, 0.0, 0.0])
        assets = self.asset_volatility * root * np.array([self.correlation, own, 0.0, 0.0])
        if not (market.rate_volatility and length):
            return Step(underlying, assets, np.zeros(4), np.zeros(4))

        first = market.underlying_rate_correlation
        second = (self.asset_rate_correlation - self.correlation * first) / own if own else 0.0
        room = math.sqrt(1.0 - first * first)
        second = min(max(second, -room), room)
        driver = np.array([first, second, math.sqrt((room - second) * (room + second)), 0.0])
        _, integral, squares = rate_loadings(market.mean_reversion, length)
        interest = driver * integral / root
        interest[3] = math.sqrt(max(squares - integral * integral / length, 0.0))
        rate = driver * root - market.mean_reversion * interest
        eta = market.rate_volatility
        return Step(underlying, assets, eta * interest, eta * rate)


def dynamics_of(market: Any, model: Any) -> Dynamics:
    """The dynamics in which `model` defaults. A writer without assets has no link to rates."""
    if hasattr(model, "assets"):
        correlations = model.correlation, market.asset_rate_correlation
        return Dynamics(market, model.asset_volatility, *correlations)
    correlation = getattr(model, "correlation", 0.0)
    return Dynamics(market, 0.0, correlation, correlation * market.underlying_rate_correlation)


def touch_chance(before: Any, after: Any, variance: Any) -> Any:
    """The chance that a Brownian bridge between two heights above a level touches it."""
    clear = (before > 0.0) & (after > 0.0)
    exponent = np.divide(-2.0 * np.where(clear, before * after, 1.0), variance)
    return np.where(clear, np.exp(exponent), 1.0)
