"""The spread, correlation or volatility at which a position is worth its market price.

A vulnerable value need not be monotone in any of them: a bull spread's rises with volatility and
then falls. So the whole range of the input is searched, and every solution is found.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError, RowError
from wrongway.inputs import FINITE, RANGES, checked, chosen, common_shape, plain, refuse
from wrongway.market.market import Market
from wrongway.numerics.roots import RESOLUTION, all_roots
from wrongway.numerics.types import Floats, Ints, Real
from wrongway.products.product import Product
from wrongway.vulnerable.models import MODELS
from wrongway.vulnerable.models.model import FirmModel, Model
from wrongway.vulnerable.position import Position, position_of
from wrongway.vulnerable.valuation import value

# Where to look first, as shares of the range. A node close to each end shows the slope there.
_NODES = {
    "spread": np.r_[0, 1e-5, np.geomspace(1e-3, 0.999, 14), 1],
    "correlation": np.sin(np.linspace(0, np.pi / 2, 25)) ** 2,
    "volatility": np.r_[0, np.geomspace(1e-5, 3e-3, 7), np.geomspace(5e-3, 0.95, 40), 0.999, 1],
}
IMPLIED_INPUTS = tuple(_NODES)

_SAME_PRICE = 1e-12
"""A value this near to the price, as a share of it, is that price."""


@dataclass(frozen=True, kw_only=True)
class ImpliedSolutions:
    """Every level of one input at which each position is worth its price."""

    value: Real
    """The solution where there is exactly one, and NaN elsewhere."""
    count: int | Ints
    """How many there are. A whole interval that fits counts as several."""
    solutions: Floats
    """In rising order along an extra last axis, padded with NaN."""
    explain: Callable[[int], str] = field(repr=False, compare=False)
    """Says why the position at a flat index has no solution, or more than one."""


def implied_input(
    name: str,
    product: Product,
    market: Market,
    model: Model,
    *,
    market_price: ArrayLike,
    quantity: ArrayLike = 1.0,
    ratio: ArrayLike = 1.0,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    threads: int | None = None,
) -> Real:
    """Find the one "spread", "correlation" or "volatility" at which a piece is worth its price.

    The arguments are those of `implied_solutions`. Raises `InputError` if any position has no
    solution, or more than one.
    """
    terms = {"market_price": market_price, "quantity": quantity, "ratio": ratio}
    found = implied_solutions(name, product, market, model, **terms, bounds=bounds, threads=threads)
    if np.any(unsolved := np.asarray(found.count != 1)):
        raise RowError(unsolved, found.explain)
    return found.value


def implied_solutions(
    name: str,
    product: Product,
    market: Market,
    model: Model,
    *,
    market_price: ArrayLike,
    quantity: ArrayLike = 1.0,
    ratio: ArrayLike = 1.0,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    threads: int | None = None,
) -> ImpliedSolutions:
    """Find every "spread", "correlation" or "volatility" at which a piece is worth its price.

    `market_price` is money per piece, with any accrued interest. Whatever `market` or `model`
    holds for the named input is ignored. All that the input may be is searched, or the part of
    that between the two `bounds`. The other arguments are those of `value`, and all broadcast.
    """
    chosen("implied", name, IMPLIED_INPUTS)

    def with_input(level: Any) -> tuple[Product, Market, Model]:
        setting: dict[str, Any] = {name: level}
        if name == "volatility":
            return product, replace(market, **setting), model
        return product, market, replace(model, **setting)  # type: ignore[type-var]

    if not (isinstance(market, Market) and isinstance(model, Model)):
        position_of(product, market, model, quantity, ratio)  # Says what is wrong with them.
    _require_input(name, model)
    position = position_of(*with_input(0.0), quantity, ratio)
    if name == "volatility" and position.claim.pricer:
        raise InputError("implied: this product's own pricing function sets its volatility.")
    pieces, price = checked("quantity", quantity), checked("market_price", market_price, FINITE)
    refuse(pieces == 0, "quantity: 0 has no price per piece. Give the size of the position.")
    low, high = _search_range(name, position, bounds)
    given = {"the position": np.broadcast_to(0.0, position.shape), "market_price": price}
    common_shape(given | {"the lower bound": low, "the upper bound": high})

    def worth(level: Any) -> Any:
        return (
            value(*with_input(level), quantity=pieces, ratio=ratio, threads=threads).value / pieces
        )

    # A fault in the other inputs shows here, in its own words.
    shape = np.broadcast_shapes(np.shape(worth(low)), np.shape(high), np.shape(price))
    low, high, price = (np.broadcast_to(x, shape).ravel() for x in (low, high, price))

    def excess(levels: Floats) -> Floats:
        try:
            return np.asarray(np.ravel(worth(plain(levels.reshape(shape)))) - price)
        except RowError as refusal:
            raise _during_search(name, levels, shape, refusal) from None

    nodes = np.minimum(low + _NODES[name][:, None] * (high - low), high)
    found = all_roots(excess, nodes, _SAME_PRICE * np.abs(price))
    count = np.isfinite(found.roots).sum(axis=0)

    def explain(i: int) -> str:
        reach = price[i] + found.lowest[i], price[i] + found.highest[i]
        return _verdict(name, price[i], found.roots[: count[i], i], (low[i], high[i]), reach)

    return ImpliedSolutions(
        value=plain(np.where(count == 1, found.roots[0], np.nan).reshape(shape)),
        count=count.reshape(shape) if shape else int(count[0]),
        solutions=found.roots.T.reshape(*shape, len(found.roots)),
        explain=explain,
    )


def _require_input(name: str, model: Model) -> None:
    def has_it(kind: Any) -> bool:
        return name == "volatility" or any(own.name == name for own in fields(kind))

    if not has_it(model):
        others = ", ".join(other for other, kind in MODELS.items() if has_it(kind))
        raise InputError(f"model: {model.name} has no {name} to imply. Use one of: {others}.")


def _search_range(name: str, position: Position, bounds: Any) -> tuple[Any, Any]:
    """All that the input may be, given the other inputs, within the user's `bounds`."""
    low: Any = RANGES[name].low
    high: Any = RANGES[name].high
    market, recovery = position.market, getattr(position.model, "recovery", None)
    if name == "spread" and recovery is not None:  # Beyond this, default is more than certain.
        with np.errstate(divide="ignore", invalid="ignore"):
            certain = np.divide(0.0 - np.log(recovery), position.time)
        high = np.fmin(high, certain * (1 - 1e-14))
    random_rates = market.rate_volatility is not None
    if name == "correlation" and random_rates and isinstance(position.model, FirmModel):
        angles = (
            np.arccos(market.underlying_rate_correlation),
            np.arccos(market.asset_rate_correlation),
        )
        low, high = np.cos(angles[0] + angles[1]), np.cos(angles[0] - angles[1])
    if bounds is None:
        return low, high
    if not isinstance(bounds, tuple | list) or len(bounds) != 2:
        raise InputError(f"bounds: {bounds!r:.60} is not a pair. Give the least and the most.")
    least, most = (checked("bounds", end, RANGES[name]) for end in bounds)
    common_shape(
        {"the position": np.asarray(high), "the lower bound": least, "the upper bound": most}
    )
    refuse(
        (least >= most) | (least >= high) | (most <= low),
        f"bounds: {{least:g}} to {{most:g}} leaves nothing to search. Give a lower and a higher "
        f"{name}, from {{low:.6g}} to {{high:.6g}}.",
        least=least,
        most=most,
        low=low,
        high=high,
    )
    return np.maximum(low, least), np.minimum(high, most)


def _during_search(
    name: str, levels: Floats, shape: tuple[int, ...], refusal: RowError
) -> RowError:
    origin = np.broadcast_to(np.arange(refusal.bad.size).reshape(refusal.bad.shape), shape)
    return RowError(
        np.broadcast_to(refusal.bad, shape),
        lambda i: (
            f"{name}: the search reached {levels[i]:.6g}, where the position has no value. Narrow "
            f"the bounds of the search. The refusal was: {refusal.explain(int(origin.flat[i]))}"
        ),
    )


def _verdict(
    name: str,
    price: float,
    roots: Floats,
    searched: tuple[float, float],
    reach: tuple[float, float],
) -> str:
    """Say in words what was found. `reach` is the least and the greatest value of a piece."""
    if len(roots) == 1:
        return f"market_price: {price:.10g} implies a {name} of {roots[0]:.6g}."
    if reach[1] - reach[0] <= _SAME_PRICE * max(abs(price), abs(reach[0])):
        return (
            f"market_price: {price:.10g} implies no one {name}, because a piece is worth "
            f"{reach[0]:.10g} at every {name}. Imply another input."
        )
    if not len(roots):
        return (
            f"market_price: no {name} from {searched[0]:.6g} to {searched[1]:.6g} gives "
            f"{price:.10g}. A piece is worth from {reach[0]:.8g} to {reach[1]:.8g}. "
            "Check the price and the other inputs."
        )
    if roots[-1] - roots[0] < 3 * RESOLUTION:
        return (
            f"market_price: more than one {name} gives {price:.10g}, because the value hardly "
            f"moves with it near {roots[0]:.4g}. Imply another input."
        )
    levels = [f"{root:.6g}" for root in roots]
    listed = " and ".join(levels) if len(roots) < 4 else f"many from {levels[0]} to {levels[-1]}"
    return (
        f"market_price: more than one {name} gives {price:.10g}: {listed}. "
        "Narrow the bounds of the search to choose one."
    )
