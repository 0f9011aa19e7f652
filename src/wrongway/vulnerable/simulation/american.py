"""The experiment for an American option, by least squares (Longstaff and Schwartz 2001).

A rule of exercise is fitted on one set of paths and followed on another. The European value is a
martingale, so only what a path gains over it on stopping is simulated, which has far less noise.
The rule is not the best one and acts on a finite set of dates, so the values are slightly low.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.types import Floats
from wrongway.vulnerable.position import Position
from wrongway.vulnerable.simulation.dynamics import dynamics_of, touch_chance
from wrongway.vulnerable.simulation.experiment import Results

_DATES = 100
_TRAINING_PATHS = 20_000
_KNOTS = (10, 6)  # Along the price, and along the writer's distance from default.


class _Fit:
    """A least-squares surface that is linear along each of two axes, between quantiles."""

    def __init__(self, target: Floats, *axes: Floats) -> None:
        self.knots = [
            np.unique(np.quantile(axis, np.linspace(0.0, 1.0, count) ** 2))
            if target.size
            else [0.0]
            for axis, count in zip(axes, _KNOTS, strict=False)
        ]
        size = math.prod(len(knots) + 1 for knots in self.knots)
        corners = self._corners(axes)
        products, sums = np.zeros(size * size), np.zeros(size)
        for at, weight in corners:
            sums += np.bincount(at, weight * target, size)
            for other, its_weight in corners:
                products += np.bincount(at * size + other, weight * its_weight, size * size)
        self.heights = np.linalg.solve(products.reshape(size, size) + 1e-6 * np.eye(size), sums)

    def __call__(self, *axes: Floats) -> Any:
        return sum(self.heights[at] * weight for at, weight in self._corners(axes))

    def _corners(self, axes: tuple[Floats, ...]) -> list[tuple[Any, Any]]:
        corners: list[tuple[Any, Any]] = [(0, 1.0)]
        for axis, knots in zip(axes, self.knots, strict=True):
            place = np.interp(axis, knots, np.arange(len(knots)))
            cell = place.astype(np.int64)
            sides = (cell, 1.0 + cell - place), (cell + 1, place - cell)
            corners = [(at * (len(knots) + 1) + i, w * v) for at, w in corners for i, v in sides]
        return corners


class American:
    """Each path is exercised when the fitted rule says so, or as the writer is about to default."""

    def __init__(self, position: Position, steps: int | None, seed: int) -> None:
        product, self.market, model, claim, self.size = position[:5]
        self.dynamics = dynamics_of(self.market, model)
        self.strike, self.side = claim.pieces[0].anchor, claim.pieces[0].slope
        self.times = np.linspace(0.0, product.maturity, (steps or _DATES) + 1)
        self.interest = self.dynamics.interest(self.times)
        self.boundary = model._boundary() if hasattr(model, "assets") else 0.0
        self.cushion = math.log(model.assets / self.boundary) if self.boundary else 1.0
        self.recovery = getattr(model, "recovery", 1.0)
        self.draws = 2 * (self.times.size - 1)
        self.european = float(self._worth(0, np.array([self.market.spot]))[0][0])
        self.fits: dict[tuple[str, int], _Fit] = {}
        random = np.random.default_rng([seed, 0, 1])  # No block of the valuation has this stream.
        self._gains(random.standard_normal((self.draws, _TRAINING_PATHS)))

    def sample(self, draws: Floats) -> Floats:
        safe, exposed, defaulted = self._gains(draws)
        free = self.european + safe
        loss = (1.0 - self.recovery) * free if self.cushion <= 0.0 else safe - exposed
        return np.array([self.size * free, max(self.size, 0.0) * loss, defaulted])

    def results(self, means: Floats) -> Results:
        return Results(means, np.eye(3))

    def _gains(self, draws: Floats) -> tuple[Any, Any, Any]:
        """Walk back from maturity, and return each path's gain from a safe and from this writer.

        The first call fits the rule as it goes. The chance of default comes third.
        """
        dynamics, last = self.dynamics, self.times.size - 1
        step = dynamics.step(self.times[1])
        shocks = np.zeros((2, last + 1, draws.shape[1]))
        np.cumsum(draws.reshape(2, last, -1), axis=1, out=shocks[:, 1:])
        variance = dynamics.asset_volatility**2 * self.times[1]
        safe = exposed = defaulted = at_default = later = np.zeros(draws.shape[1])
        for n in range(last, -1, -1):
            time, (market, own) = self.times[n], shocks[:, n]
            move = dynamics.price_drift(time) + step.underlying[0] * market
            european, payoff = self._worth(n, self.market.spot * np.exp(move))
            gain = payoff - european
            depth = self.side * move
            exercised = self._exercised("safe", n, gain, safe, gain > 0.0, depth)
            safe = np.where(exercised, gain, safe)
            if not self.boundary:
                continue
            height = self.cushion + dynamics.asset_drift(time)
            height = height + step.assets[0] * market + step.assets[1] * own
            if n < last:
                touch = touch_chance(height, later, variance)
                exposed = exposed + touch * (at_default - exposed)
                defaulted = defaulted + touch * (1.0 - defaulted)
            able = (payoff > 0.0) & (height > 0.0)
            exercised = self._exercised("exposed", n, gain, exposed, able, depth, height)
            exposed = np.where(exercised, gain, exposed)
            worth = european + np.maximum(self._fitted("worth", n, safe, depth), 0.0)
            at_default, later = np.maximum(payoff, self.recovery * worth) - european, height
        return safe, exposed if self.boundary else safe, defaulted

    def _exercised(self, rule: str, n: int, gain: Any, waiting: Any, able: Any, *axes: Any) -> Any:
        chosen = np.zeros(gain.shape, dtype=bool)
        chosen[able] = gain[able] > self._fitted(rule, n, waiting[able], *(x[able] for x in axes))
        return chosen

    def _fitted(self, rule: str, n: int, target: Floats, *axes: Floats) -> Any:
        if (rule, n) not in self.fits:
            self.fits[rule, n] = _Fit(target, *axes)
        return self.fits[rule, n](*axes)

    def _worth(self, n: int, price: Floats) -> tuple[Any, Any]:
        """The European value and the payoff on the nth date, in today's money."""
        from scipy.special import ndtr

        left, side = self.times[-1] - self.times[n], self.side
        asset = price * math.exp(-self.market.dividend_yield * left - self.interest[n])
        cash = self.strike * math.exp(-self.interest[-1])
        s = max(self.market.volatility * math.sqrt(left), 1e-100)
        d = np.log(asset / cash) / s - 0.5 * s
        european = side * (asset * ndtr(side * (d + s)) - cash * ndtr(side * d))
        return european, np.maximum(side * (price - self.strike), 0.0) * math.exp(-self.interest[n])
