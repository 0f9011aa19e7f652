"""Paths that are walked forward a step at a time, and the market as it is seen from each."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from wrongway.numerics.types import Floats
from wrongway.vulnerable.simulation.defaults import Ending
from wrongway.vulnerable.simulation.dynamics import Dynamics


@dataclass(frozen=True)
class _CurveAhead:
    """The zero rates on a later date, on each path."""

    dynamics: Dynamics
    date: float
    rate_shock: Floats

    def zero_rate(self, time: Any) -> Any:
        dynamics = self.dynamics
        mean = dynamics.interest(self.date + time) - dynamics.interest(self.date)
        return (mean + dynamics.loading(time) * self.rate_shock - dynamics.convexity(time)) / time


class World:
    """The underlying, the writer's assets and the short rate, on each of some paths."""

    def __init__(self, dynamics: Dynamics, paths: int, seed: int) -> None:
        self.dynamics, self.random, self.time = dynamics, np.random.default_rng(seed), 0.0
        self._shocks = np.zeros((6, paths))
        """So far: to the log price, the log assets, the interest and the short rate. Then the
        Brownian motions of the underlying, and of what is the writer's own."""

    def advance(self, time: float) -> tuple[Floats, Floats]:
        """Step to `time`. Return the growth, beyond interest, of a holding of each asset."""
        length = time - self.time
        step = self.dynamics.step(length)
        draws = self.random.standard_normal((4, self._shocks.shape[1]))
        shocks = np.einsum("ij,jp->ip", [*step, *math.sqrt(length) * np.eye(2, 4)], draws)
        carried = self.dynamics.loading(length) * self._shocks[3]
        shocks[2] += carried
        shocks[3] -= (self.dynamics.market.mean_reversion or 0.0) * carried
        self._shocks += shocks
        self.time = time
        underlying = np.exp(shocks[0] - 0.5 * step.underlying @ step.underlying)
        return underlying, np.exp(shocks[1] - 0.5 * step.assets @ step.assets)

    @property
    def discount(self) -> Any:
        """The inverse of what cash has grown to."""
        return np.exp(-self.dynamics.interest(self.time) - self._shocks[2])

    @property
    def price(self) -> Any:
        """Of the underlying."""
        move = self.dynamics.price_drift(self.time) + self._shocks[0] + self._shocks[2]
        return self.dynamics.market.spot * np.exp(move)

    @property
    def growth(self) -> Any:
        """The writer's assets, over today's."""
        return np.exp(self.dynamics.asset_drift(self.time) + self._shocks[1] + self._shocks[2])

    def market(self) -> Any:
        """The market now, with a row for each path."""
        market = dataclasses.replace(self.dynamics.market, spot=self.price)
        if self.dynamics.has_flat_rates:
            return market
        curve = _CurveAhead(self.dynamics, self.time, self._shocks[3].copy())
        return dataclasses.replace(market, rate=curve, long_run_rate=None)

    def ending(self, touched: Any) -> Ending:
        """The state on which a payment that falls due now is judged."""
        whole = self.dynamics.step(self.time)
        loadings = whole.underlying + whole.interest
        score, own = self._shocks[4:] / math.sqrt(self.time)
        if loadings.any():
            shock = self._shocks[0] + self._shocks[2]
            score = (shock + loadings @ whole.interest) / np.linalg.norm(loadings)
        return Ending(self.time, self.price, self.growth, score, own, touched=touched)
