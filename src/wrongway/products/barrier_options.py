"""The terms of a barrier, and the eight single-barrier options. None pays a rebate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from numpy.typing import ArrayLike

from wrongway.inputs import chosen, refuse
from wrongway.products.claim import Barrier, Claim, Piece, call_payoff, put_payoff
from wrongway.products.product import Product


@dataclass(frozen=True, kw_only=True)
class WithBarrier(Product):
    """A product whose payoff depends on whether the underlying touches a barrier."""

    barrier: ArrayLike
    barrier_touched: ArrayLike = False
    """Whether that has already happened. A spot at or beyond the barrier means the same."""
    monitoring: Literal["continuous", "daily"] = "continuous"
    """Daily is by the barrier shift of Broadie, Glasserman and Kou (1997), at 252 days a year."""

    def _barrier_on(
        self: Any, pieces: tuple[Piece, ...], down: bool = True, knocks_in: bool = False
    ) -> Barrier:
        touched = self.barrier_touched
        refuse(
            (touched != 0.0) & (touched != 1.0),
            "barrier_touched: {touched:g} is not allowed. It must be true or false.",
            touched=touched,
        )
        daily = chosen("monitoring", self.monitoring, ("continuous", "daily")) == "daily"
        return Barrier(pieces, self.barrier, down, knocks_in, touched == 1.0, daily)


@dataclass(frozen=True, kw_only=True)
class _BarrierOption(WithBarrier):
    _terms: ClassVar[tuple[Callable[[Any], tuple[Piece, ...]], bool, bool]]

    strike: ArrayLike

    def __init_subclass__(cls, name: str) -> None:
        direction, _, effect, option = name.split("-")
        cls.name = name
        payoff = call_payoff if option == "call" else put_payoff
        cls._terms = (payoff, direction == "down", effect == "in")

    def claim(self: Any, ratio: Any) -> Claim:
        payoff, down, knocks_in = self._terms
        return Claim((), ratio, barrier=self._barrier_on(payoff(self.strike), down, knocks_in))


class DownAndOutCall(_BarrierOption, name="down-and-out-call"):
    """A call that ends if the underlying falls to the barrier."""


class DownAndOutPut(_BarrierOption, name="down-and-out-put"):
    """A put that ends if the underlying falls to the barrier."""


class DownAndInCall(_BarrierOption, name="down-and-in-call"):
    """A call that comes to life if the underlying falls to the barrier."""


class DownAndInPut(_BarrierOption, name="down-and-in-put"):
    """A put that comes to life if the underlying falls to the barrier."""


class UpAndOutCall(_BarrierOption, name="up-and-out-call"):
    """A call that ends if the underlying rises to the barrier."""


class UpAndOutPut(_BarrierOption, name="up-and-out-put"):
    """A put that ends if the underlying rises to the barrier."""


class UpAndInCall(_BarrierOption, name="up-and-in-call"):
    """A call that comes to life if the underlying rises to the barrier."""


class UpAndInPut(_BarrierOption, name="up-and-in-put"):
    """A put that comes to life if the underlying rises to the barrier."""
