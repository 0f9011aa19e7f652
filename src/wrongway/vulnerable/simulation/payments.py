"""One payment, followed along paths.

Three draws fix where the paths end. What happened on the way is filled in by a Brownian bridge:
its chance of a touch is exact in one step if rates are flat, and takes several on a curve.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.types import Floats
from wrongway.products.claim import Barrier, Claim
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.payoff import payoff_at
from wrongway.vulnerable.simulation.defaults import Ending, default_of
from wrongway.vulnerable.simulation.dynamics import Dynamics, touch_chance

TERMINAL_DRAWS = 3
_STEPS_ON_A_CURVE = 64
_TRADING_DAYS = 252


def closing_times(maturity: float) -> Floats:
    """Today, and the daily closes counted back from maturity."""
    days = math.ceil(maturity * _TRADING_DAYS - 1e-9)
    return np.append(0.0, maturity - np.arange(days - 1, -1, -1) / _TRADING_DAYS)


def clearance(barrier: Barrier, price: Any) -> Any:
    """The log distance that is left to the barrier. It is 0 or less at a touch."""
    return np.log(price / barrier.level) * (1.0 if barrier.down else -1.0)


def promised(claim: Claim, price: Any, touched: bool) -> Any:
    """The payoff of one unit, if its barrier has been `touched` or not."""
    barrier = claim.barrier
    further = barrier.pieces if barrier and barrier.knocks_in == touched else ()
    return payoff_at(claim.pieces + further, price)


class Payment:
    """`size` units of a claim, fixed at `fixing` and due at `time`."""

    def __init__(
        self,
        claim: Claim,
        size: float,
        fixing: float,
        time: float,
        dynamics: Dynamics,
        model: Any,
        steps: int | None,
    ) -> None:
        self.claim, self.size, self.fixing, self.time = claim, size, fixing, time
        self.dynamics, self.model = dynamics, model

        first, second = dynamics.step(fixing), dynamics.step(time - fixing)
        carried = first.interest + dynamics.loading(time - fixing) * first.rate
        interest = np.append(carried, second.interest)
        price = np.append(first.underlying + first.interest, np.zeros(4))
        assets = interest + np.append(first.assets, second.assets)
        # Rotated so, the first draw is the price's score, and the last moves the assets alone.
        loadings = np.linalg.qr(np.column_stack([price, interest, assets]), mode="reduced").R.T
        self._loadings = loadings * np.copysign(1.0, loadings.diagonal())
        self._means = (
            dynamics.price_drift(fixing),
            dynamics.interest(time),
            dynamics.asset_drift(time),
        )
        self.deviation = float(self._loadings[0, 0])
        """Of the final log price."""
        self.median = dynamics.market.spot * math.exp(self._means[0] - price @ interest)
        """Of the final price, under the forward measure."""
        self.discount_factor = math.exp(dynamics.convexity(time) - self._means[1])

        self._times = np.array([0.0, fixing])
        if claim.barrier and claim.barrier.daily and fixing:
            self._times = closing_times(fixing)
        elif (claim.barrier or isinstance(model, FirstPassage)) and fixing:
            steps = steps or (1 if dynamics.has_flat_rates else _STEPS_ON_A_CURVE)
            self._times = np.linspace(0.0, fixing, steps + 1)
        self.draws = TERMINAL_DRAWS + (self._times.size - 1 if self._times.size > 2 else 0)
        """How many each path takes."""

    def outcomes(self, draws: Floats, spot: float) -> tuple[Any, Any, Any, Any]:
        """Return the promise, its positive part and its loss, discounted, and the default event.

        The event is weighted so that its mean is the probability under the forward measure.
        """
        dynamics, claim = self.dynamics, self.claim
        move, interest, growth = (
            mean + sum(weight * draw for weight, draw in zip(row, draws, strict=False) if weight)
            for mean, row in zip(self._means, self._loadings, strict=True)
        )
        ending = Ending(
            time=self.time,
            price=spot * np.exp(move),
            growth=np.exp(growth),
            market_score=draws[0] + self._loadings[1, 0],
            own_score=draws[2],
            overlap=self.fixing / self.time if self.time else 1.0,
        )
        if isinstance(self.model, FirstPassage):
            way = self._way(growth, dynamics.asset_drift, dynamics.asset_volatility, draws)
            heights = way + np.log(np.divide(self.model.assets, self.model._boundary()))
            ending = ending._replace(touched=self._touch(heights, dynamics.asset_volatility))

        cases: list[tuple[Any, bool]] = [(1.0, True)]
        if (barrier := claim.barrier) and not barrier.touched:
            volatility = dynamics.market.volatility
            way = self._way(move, dynamics.price_drift, volatility, draws)
            heights = clearance(barrier, spot) + (way if barrier.down else -way)
            touched = self._touch(heights, 0.0 if barrier.daily else volatility)
            cases = [(touched, True), (1.0 - touched, False)]

        totals = np.zeros((4, draws.shape[1]))
        for chance, has_touched in cases:
            amount = self.size * promised(claim, ending.price, has_touched)
            owed = np.maximum(amount, 0.0)
            defaulted, lost = default_of(self.model, ending, owed)
            parts = amount, owed, owed * defaulted * lost, defaulted / self.discount_factor
            for total, part in zip(totals, parts, strict=True):
                total += chance * part
        amount, owed, loss, event = totals * np.exp(-interest)
        return amount, owed, loss, event

    def _way(self, end: Any, drift: Any, volatility: float, draws: Floats) -> Any:
        """The log moves at each time (rows) of paths (columns) that finish at `end`."""
        times = self._times
        way = np.zeros((times.size, draws.shape[1]))
        if times.size > 2:
            shocks = (
                volatility * np.sqrt(np.diff(times))[:, None] * draws[TERMINAL_DRAWS : self.draws]
            )
            way[1:] = np.cumsum(shocks, axis=0) + drift(times[1:])[:, None]
            way += (times / times[-1])[:, None] * (end - way[-1])
        way[-1] = end
        return way

    def _touch(self, heights: Floats, volatility: float) -> Any:
        if not volatility:
            return 1.0 * (heights.min(axis=0) <= 0.0)
        variances = volatility**2 * np.diff(self._times)[:, None]
        return 1.0 - np.prod(1.0 - touch_chance(heights[:-1], heights[1:], variances), axis=0)
