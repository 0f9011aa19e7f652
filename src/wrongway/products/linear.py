"""Products whose payoff is a straight line."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from wrongway.products.claim import Claim, Piece
from wrongway.products.product import Product


@dataclass(frozen=True, kw_only=True)
class Forward(Product):
    """Pays S - strike, which the holder owes in full if it is negative."""

    name = "forward"

    strike: ArrayLike

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim((Piece(slope=1.0, anchor=self.strike),), ratio, signed=True)


@dataclass(frozen=True, kw_only=True)
class Tracker(Product):
    """Pays S, without the dividends."""

    name = "tracker"

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim((Piece(slope=1.0),), ratio)


@dataclass(frozen=True, kw_only=True)
class ZeroBond(Product):
    """Pays `nominal`."""

    name = "zero-bond"
    has_nominal = True
    has_underlying = False

    nominal: ArrayLike = 1.0

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim((Piece(level=1.0),), self.nominal)
