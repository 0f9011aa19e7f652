"""The value of a position, given its writer's credit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import refuse
from wrongway.market.market import Market
from wrongway.numerics.elementary import log1p
from wrongway.numerics.primitives import where
from wrongway.numerics.rows import row_kernel
from wrongway.numerics.threads import thread_count
from wrongway.numerics.types import Real
from wrongway.products.product import Product
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.position import position_of


@dataclass(frozen=True)
class Valuation:
    """Results for the whole position: floats if every input is a scalar, and otherwise arrays."""

    value: Real
    """What the position is worth, given that its writer can default."""
    default_free: Real
    credit_adjustment: Real
    """default_free - value, computed directly. It is never negative."""
    effective_spread: Real
    """The spread that discounts `default_free` to `value`. There is none, and this is NaN, unless
    both of those and the time to payment are positive."""
    default_probability: Real
    """Risk-neutral, up to payment. With random rates, it is under the forward measure."""


@np.errstate(all="ignore")
def value(
    product: Product,
    market: Market,
    model: Model,
    *,
    quantity: ArrayLike = 1.0,
    ratio: ArrayLike = 1.0,
    threads: int | None = None,
) -> Valuation:
    """Value `quantity` pieces of `product`, written by someone who defaults as `model` says.

    `quantity` is negative for a short position. `ratio` is the amount of the underlying per piece,
    and does not apply to a product that has a nominal. All numbers broadcast like NumPy arrays.
    By default every available core is used; the results do not depend on `threads`.

    Raises `InputError` for an input that cannot be used.
    """
    if threads is not None:
        thread_count(threads)
    position = position_of(product, market, model, quantity, ratio, threads)
    free, adjustment, probability = position.outcome(threads)
    worth, spread = _net(free, adjustment, position.time, threads=threads)
    require_finite("value", worth)
    results = (worth, free, adjustment, spread, probability)
    shape = position.shape or np.shape(worth) if type(worth) is not float else position.shape
    return Valuation(*[shaped(x, shape) for x in results] if shape else map(float, results))


def shaped(result: Any, shape: tuple[int, ...]) -> Real:
    """Give a result the shape of the inputs, including those that it does not depend on."""
    if not shape:
        return float(result)
    return result if np.shape(result) == shape else np.full(shape, result, dtype=np.float64)


def require_finite(name: str, result: Any) -> None:
    """Refuse the rows whose inputs, though each is allowed, overflow together."""
    if not math.isfinite(result if type(result) is float else np.sum(result)):
        refuse(
            ~np.isfinite(result),
            f"{name}: it cannot be computed accurately for inputs this extreme. "
            "Check the units of the volatilities, the maturity and the amounts.",
        )


@row_kernel("the effective spread", outputs=2)
def _net(free: float, adjustment: float, time: float) -> tuple[float, float]:
    worth = free - adjustment
    spread = (0.0 - log1p(-adjustment / free)) / time
    return worth, where((worth > 0.0) & (time > 0.0), spread, math.nan)
