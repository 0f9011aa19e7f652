"""Calls, puts and digitals."""

from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from wrongway.inputs import chosen
from wrongway.products.claim import Claim, Piece, call_payoff, put_payoff
from wrongway.products.product import Product


@dataclass(frozen=True, kw_only=True)
class _Option(Product):
    strike: ArrayLike
    exercise: Literal["european", "american"] = "european"

    def _is_american(self) -> bool:
        return chosen("exercise", self.exercise, ("european", "american")) == "american"


@dataclass(frozen=True, kw_only=True)
class Call(_Option):
    """Pays max(S - strike, 0)."""

    name = "call"

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim(call_payoff(self.strike), ratio, american=self._is_american())


@dataclass(frozen=True, kw_only=True)
class Put(_Option):
    """Pays max(strike - S, 0)."""

    name = "put"

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim(put_payoff(self.strike), ratio, american=self._is_american())


@dataclass(frozen=True, kw_only=True)
class _Digital(Product):
    has_nominal = True

    strike: ArrayLike
    nominal: ArrayLike = 1.0


@dataclass(frozen=True, kw_only=True)
class DigitalCall(_Digital):
    """Pays `nominal` if S > strike."""

    name = "digital-call"

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim((Piece(low=self.strike, level=1.0),), self.nominal)


@dataclass(frozen=True, kw_only=True)
class DigitalPut(_Digital):
    """Pays `nominal` if S <= strike."""

    name = "digital-put"

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim((Piece(high=self.strike, level=1.0),), self.nominal)
