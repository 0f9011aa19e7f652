"""The experiments for positions whose payments have fixed dates.

Default is judged for each payment on its own date, so the position's mean is the sum of theirs,
however the payments' paths are related. They therefore share the same three draws.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.types import Floats
from wrongway.products.claim import Claim, Piece
from wrongway.vulnerable.models.independent import Independent
from wrongway.vulnerable.models.klein import Klein
from wrongway.vulnerable.models.model import implied_default
from wrongway.vulnerable.models.variable_boundary_approximation import VariableBoundaryApproximation
from wrongway.vulnerable.position import Position
from wrongway.vulnerable.simulation.defaults import Straightened
from wrongway.vulnerable.simulation.dynamics import dynamics_of
from wrongway.vulnerable.simulation.experiment import Results
from wrongway.vulnerable.simulation.payments import Payment

_CASH = Claim((Piece(level=1.0),))
_NARROWEST = 0.01  # The least chord, in deviations. A narrower one is mostly noise at a jump.


class European:
    """Each path pays the promise, less what default takes."""

    def __init__(self, position: Position, steps: int | None) -> None:
        product, market, model, claim, size = position[:5]
        dynamics = dynamics_of(market, model)
        self.spot = market.spot
        self.final = Payment(claim, size, product.maturity, position.time, dynamics, model, steps)
        self.coupons = [
            Payment(_CASH, amount, float(date), float(paid or date), dynamics, model, steps)
            for amount, date, paid in position.coupons()
        ]
        self.draws = self.final.draws
        if isinstance(model, VariableBoundaryApproximation):
            self.final.model = self._straightened(position)

    def sample(self, draws: Floats) -> Floats:
        free, _, loss, event = self.final.outcomes(draws, self.spot)
        coupons_free, coupons_loss = self._coupons(draws)
        return np.array([free + coupons_free, loss + coupons_loss, event])

    def results(self, means: Floats) -> Results:
        return Results(means, np.eye(3))

    def _coupons(self, draws: Floats) -> tuple[Any, Any]:
        free = loss = np.zeros(draws.shape[1])
        for coupon in self.coupons:
            promise, _, lost, _ = coupon.outcomes(draws, self.spot)
            free, loss = free + promise, loss + lost
        return free, loss

    def _straightened(self, position: Position) -> Any:
        call, market, model, _, size = position[:5]
        if size <= 0.0:
            return Klein(**vars(model))
        points = model.design_parameters(call, market, quantity=size)
        prices = (self.final.median * math.exp(self.final.deviation * x) for x in points)
        return Straightened(model, size, call.strike, *prices)


class EffectiveSpread(European):
    """Baule's formula has no paths, so it is applied to simulated default-free values."""

    def __init__(self, position: Position, steps: int | None) -> None:
        from scipy.special import log_ndtr, ndtri

        model, time = position.model, position.time
        alone = Independent(spread=model.spread, recovery=model.recovery)
        super().__init__(position._replace(model=alone), steps)
        self.taylor = model.variant != "no-taylor"
        self.on_cash, share, _ = implied_default(model.spread, None, time)
        s = self.final.deviation
        x = model.correlation * s * math.sqrt(self.final.fixing / time) if time else 0.0
        z = -ndtri(min(max(share, 1e-300), 1.0 - 1e-16))
        self.on_underlying = -log_ndtr(z + x) if share else 0.0
        move = math.log(self.final.median / self.spot) + 0.5 * s * s - x * (0.5 * x + z)
        move = 0.0 if model.variant == "plain-delta" else move
        least = _NARROWEST * min(max(s, 1e-4), 1.0)
        moves = (0.0, move) if abs(move) > least else ((move + least) / 2, (move - least) / 2)
        self.near, self.far = self.spot * np.exp(moves)

    def sample(self, draws: Floats) -> Floats:
        free, owed, _, event = self.final.outcomes(draws, self.spot)
        near, far = (self.final.outcomes(draws, spot)[1] for spot in (self.near, self.far))
        holding = self.spot * (near - far) / (self.near - self.far)
        coupons_free, coupons_loss = self._coupons(draws)
        return np.array([free + coupons_free, coupons_loss, event, owed, holding])

    def results(self, means: Floats) -> Results:
        owed, holding = means[3:]
        weight = holding / owed if owed else 0.0
        if self.taylor:
            share = -np.expm1(-self.on_cash - weight * (self.on_underlying - self.on_cash))
            slope = (1.0 - share) * (self.on_underlying - self.on_cash)
        else:
            slope = math.exp(-self.on_cash) - math.exp(-self.on_underlying)
            share = weight * slope - math.expm1(-self.on_cash)
        slopes = np.eye(3, 5)
        if owed and share > 0.0:  # The loss is homogeneous in these two, so its slopes give it.
            slopes[1, 3:] = share - weight * slope, slope
        return Results(slopes @ means, slopes)
