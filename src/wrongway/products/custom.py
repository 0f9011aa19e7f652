"""Products that the user describes: by their payoff, or by a pricing function."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import FINITE, NON_NEGATIVE, checked, common_shape, refuse
from wrongway.numerics.primitives import where
from wrongway.products.claim import Claim, Piece, paying
from wrongway.products.product import Product


@dataclass(frozen=True, kw_only=True)
class PiecewiseLinear(Product):
    """Any payoff made of straight lines, which may jump and may be negative."""

    name = "piecewise-linear"

    points: Sequence[tuple[ArrayLike, ArrayLike]]
    """(price, payoff) pairs in order of price. Give a price twice for a jump: at that very price
    the first payoff holds. The payoff is flat below the first point."""
    final_slope: ArrayLike = 0.0
    """The slope above the last point."""

    def claim(self: Any, ratio: Any) -> Claim:
        try:
            prices, payoffs = zip(*self.points, strict=True)
        except (TypeError, ValueError):
            raise InputError("points: give one or more (price, payoff) pairs.") from None
        points = [
            (checked("points", price, NON_NEGATIVE), checked("points", payoff, FINITE))
            for price, payoff in zip(prices, payoffs, strict=True)
        ]
        final_slope = checked("final_slope", self.final_slope, FINITE)
        named = {f"points[{i}][{j}]": p[j] for i, p in enumerate(points) for j in (0, 1)}
        common_shape({**named, "final_slope": final_slope})

        pieces = [Piece(high=points[0][0], level=points[0][1])]
        for (low, start), (high, end) in pairwise(points):
            refuse(
                high < low,
                "points: the price {high:.10g} follows {low:.10g}. Put them in order of price.",
                low=low,
                high=high,
            )
            slope = (end - start) / where(high > low, high - low, 1.0)
            pieces.append(Piece(low, high, start, slope, low))
        last, payoff = points[-1]
        pieces.append(Piece(low=last, level=payoff, slope=final_slope, anchor=last))
        return Claim(paying(pieces), ratio, signed=True)


@dataclass(frozen=True, kw_only=True)
class Priced(Product):
    """A product known only by a default-free pricing function, from any model.

    That is all that the `baule` and `independent` models need.
    """

    name = "priced"

    pricer: Callable[[Any], ArrayLike]
    """Today's default-free value, 0 or more, as a function of the spot. It is given a float
    if all inputs are scalars, and otherwise an array."""

    def claim(self: Any, ratio: Any) -> Claim:
        if not callable(self.pricer):
            raise InputError(f"pricer: {self.pricer!r:.60} is not a function of the spot.")
        return Claim((), ratio, pricer=self.pricer)
