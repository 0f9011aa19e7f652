"""Each model's rule of default, applied to paths."""

import math
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from wrongway.errors import InputError
from wrongway.vulnerable.models.default_free import DefaultFree
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.models.fixed_recovery import FixedRecovery
from wrongway.vulnerable.models.independent import Independent
from wrongway.vulnerable.models.klein import Klein
from wrongway.vulnerable.models.model import implied_default
from wrongway.vulnerable.models.variable_boundary import VariableBoundary


class Ending(NamedTuple):
    """Where the paths stand when a payment falls due."""

    time: float
    price: Any
    """Of the underlying, when the payment was fixed."""
    growth: Any
    """The writer's assets, over today's."""
    market_score: Any
    """The log price, standardised under the forward measure."""
    own_score: Any
    """A standard normal that is independent of the price and of rates."""
    overlap: float = 1.0
    """The share of `time` for which the price still moved."""
    touched: Any = 0.0
    """The chance that the assets have touched the default boundary on the way."""


class Straightened(NamedTuple):
    """`VariableBoundaryApproximation`, with its tangents' points as prices of the underlying."""

    model: Any
    size: float
    strike: float
    boundary_price: float
    share_price: float


@singledispatch
def default_of(model: Any, ending: Ending, owed: Any) -> tuple[Any, Any]:
    """Return the chance that the writer has defaulted on each path, and the share then lost."""
    raise InputError(f"model: {model.name} has no rule of default that paths could follow.")


@default_of.register
def _never(model: DefaultFree, ending: Ending, owed: Any) -> tuple[Any, Any]:
    return 0.0, 0.0


@default_of.register(Independent)
@default_of.register(FixedRecovery)
def _by_spread(model: Any, ending: Ending, owed: Any) -> tuple[Any, Any]:
    from scipy.special import ndtri

    rho = getattr(model, "correlation", 0.0) * math.sqrt(ending.overlap)
    score = rho * ending.market_score + math.sqrt(1.0 - rho * rho) * ending.own_score
    probability = implied_default(model.spread, model.recovery, ending.time)[2]
    return score < ndtri(probability), 1.0 - (model.recovery or 0.0)


@default_of.register(Klein)
def _fixed_boundary(model: Any, ending: Ending, owed: Any) -> tuple[Any, Any]:
    return _shared_out(model, ending, model._boundary(), model.debt)


@default_of.register(VariableBoundary)
def _variable_boundary(model: Any, ending: Ending, owed: Any) -> tuple[Any, Any]:
    return _shared_out(model, ending, model._boundary() + owed, model.debt + owed)


@default_of.register
def _along_tangents(rule: Straightened, ending: Ending, owed: Any) -> tuple[Any, Any]:
    def claims(point: float) -> Any:
        there = rule.model.debt + rule.size * max(point - rule.strike, 1e-14 * point)
        line = there * (ending.price / point) ** (rule.size * point / there)
        return np.where(owed > 0.0, line, rule.model.debt)

    return _shared_out(rule.model, ending, claims(rule.boundary_price), claims(rule.share_price))


@default_of.register(FirstPassage)
def _on_touch(model: Any, ending: Ending, owed: Any) -> tuple[Any, Any]:
    return ending.touched, 1.0 - model.recovery


def _shared_out(model: Any, ending: Ending, boundary: Any, claims: Any) -> tuple[Any, Any]:
    assets = model.assets * ending.growth
    defaulted = assets < boundary
    paid = (1.0 - model.bankruptcy_cost) * assets / np.where(defaulted, claims, assets)
    return defaulted, 1.0 - paid
