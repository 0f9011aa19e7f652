"""Discount and bonus certificates."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from wrongway.numerics.elementary import smaller
from wrongway.products.barrier_options import WithBarrier
from wrongway.products.claim import Claim, capped_payoff, put_payoff
from wrongway.products.product import Product


@dataclass(frozen=True, kw_only=True)
class DiscountCertificate(Product):
    """Pays min(S, cap)."""

    name = "discount-certificate"

    cap: ArrayLike

    def claim(self: Any, ratio: Any) -> Claim:
        return Claim(capped_payoff(self.cap), ratio)


@dataclass(frozen=True, kw_only=True)
class BonusCertificate(WithBarrier):
    """Pays S, but at least `bonus_level` if S never fell to the barrier, and at most `cap`."""

    name = "bonus-certificate"

    bonus_level: ArrayLike
    cap: ArrayLike | None = None

    @property
    def main_strike(self) -> ArrayLike:
        return self.bonus_level

    def claim(self: Any, ratio: Any) -> Claim:
        floor = self.bonus_level if self.cap is None else smaller(self.bonus_level, self.cap)
        return Claim(capped_payoff(self.cap), ratio, barrier=self._barrier_on(put_payoff(floor)))
