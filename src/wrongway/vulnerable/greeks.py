"""The sensitivities of a position, by automatic differentiation of its valuation."""

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import chosen
from wrongway.market.market import Market
from wrongway.numerics.differences import differentiated_once
from wrongway.numerics.elementary import larger
from wrongway.numerics.jets import Jet, value_of
from wrongway.numerics.primitives import anywhere, where
from wrongway.numerics.threads import thread_count
from wrongway.numerics.types import Real
from wrongway.products.product import Product
from wrongway.vulnerable.law import INSTANT
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.position import Position, position_of
from wrongway.vulnerable.valuation import require_finite, shaped


@dataclass(frozen=True)
class Greeks:
    """Derivatives of the whole position's value, per unit of each input.

    So `vega` is for a change of 1.0 in the volatility, not of a point. A greek is None if the
    model does not have its input, or if it was not asked for.
    """

    delta: Real | None = None
    gamma: Real | None = None
    vega: Real | None = None
    theta: Real | None = None
    """Minus the derivative in maturity, per year. Coupon and payment dates move with it."""
    rho: Real | None = None
    """In `rate`: the short rate if rates are Vasicek's, and every zero rate of a curve."""
    asset_delta: Real | None = None
    asset_gamma: Real | None = None
    asset_vega: Real | None = None
    correlation_sensitivity: Real | None = None
    spread_sensitivity: Real | None = None


_INPUTS = {
    "delta": "spot",
    "gamma": "spot",
    "vega": "volatility",
    "theta": "maturity",
    "rho": "rate",
    "asset_delta": "assets",
    "asset_gamma": "assets",
    "asset_vega": "asset_volatility",
    "correlation_sensitivity": "correlation",
    "spread_sensitivity": "spread",
}
_SECOND_ORDER = ("gamma", "asset_gamma")
_HIDDEN_IN_A_PRICER = ("vega", "theta", "rho")
_MOMENT = 10 * INSTANT
_TINY = 1e-20
"""Stands in for an input of zero whose square root or normal quantile has no derivative there."""


@np.errstate(all="ignore")
def greeks(
    product: Product,
    market: Market,
    model: Model,
    *,
    quantity: ArrayLike = 1.0,
    ratio: ArrayLike = 1.0,
    only: Iterable[str] | None = None,
    threads: int | None = None,
) -> Greeks:
    """Differentiate the `value` of a position, which takes the same arguments.

    `only` names the greeks that are wanted, to save the time of the others.
    """
    thread_count(threads)
    position = position_of(product, market, model, quantity, ratio, threads)
    names = [only] if isinstance(only, str) else _INPUTS if only is None else only
    inputs = {**vars(position.product), **vars(position.market), **vars(position.model)}
    wanted = [name for name in names if _INPUTS[chosen("only", name, list(_INPUTS))] in inputs]
    if position.claim.pricer:
        wanted = [name for name in wanted if name not in _HIDDEN_IN_A_PRICER]
    moves = {_INPUTS[name]: Jet.input(_INPUTS[name], 0.0) for name in wanted}
    moves |= {_INPUTS[n]: Jet.input(_INPUTS[n], 0.0, True) for n in wanted if n in _SECOND_ORDER}

    free, adjustment, _ = _moved(_before_expiry(position), moves).outcome(threads)
    worth = free - adjustment + Jet(0.0, {}, {})
    require_finite("value", worth.value)
    shape = np.broadcast_shapes(position.shape, np.shape(worth.value))
    found = {}
    for name in wanted:
        result = (worth.second if name in _SECOND_ORDER else worth.first).get(_INPUTS[name], 0.0)
        require_finite(name, result)
        found[name] = shaped(0.0 - result if name == "theta" else 0.0 + result, shape)
    return Greeks(**found)


def _before_expiry(position: Position) -> Position:
    """Give a position that expires now a moment more, in which its value has a slope in time.

    The spot moves down by more than it could in that moment, to one side of any kink.
    """
    product, market, _, claim, *_ = position
    expiring = product.maturity < _MOMENT
    if claim.american or not anywhere(expiring):
        return position
    if claim.barrier:
        claim = claim._replace(barrier=claim.barrier.seen_from(market.spot))
    times = {name: getattr(product, name) for name in ("maturity", "payment_date")}
    later = {name: larger(x, _MOMENT) for name, x in times.items() if x is not None}
    spot = market.spot * where(expiring, 1.0 - 1e-12, 1.0)
    return position._replace(
        product=dataclasses.replace(product, **later),
        market=dataclasses.replace(market, spot=spot),
        claim=claim,
    )


def _moved(position: Position, moves: dict[str, Jet]) -> Position:
    """Add to each input its move: a jet that is zero, and has a derivative of one."""

    def move(data: Any) -> Any:
        changes: dict[str, Any] = {}
        for name, given in vars(data).items():
            shift = moves.get("maturity" if name == "payment_date" else name, 0.0)
            if name == "rate" and hasattr(given, "zero_rate"):
                changes[name] = _Curve(_shifted(given.zero_rate, shift))
            elif name == "spread" and callable(given):
                changes[name] = _shifted(given, shift)
            elif isinstance(shift, Jet) and given is not None:
                given = larger(given, _TINY) if name == "spread" else given
                changes[name] = Jet(np.asarray(given)[()], shift.first, shift.second)
        return dataclasses.replace(data, **changes)

    product, market, model = map(move, position[:3])
    return position._replace(product=product, market=market, model=model)


@dataclass(frozen=True)
class _Curve:
    zero_rate: Callable[[Any], Any]


def _shifted(term_structure: Callable[[Any], Any], shift: Any) -> Callable[[Any], Any]:
    """Let a function of time take jets, and move it in parallel by `shift`."""

    def at(time: Any) -> Any:
        step = np.minimum(1e-5, 0.25 * larger(value_of(time), _TINY))
        return differentiated_once(lambda t: term_structure(np.maximum(t, 0.0)), time, step) + shift

    vars(at)["allowed"] = getattr(term_structure, "allowed", None)
    return at
