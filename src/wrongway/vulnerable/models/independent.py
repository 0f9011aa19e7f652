"""Default that is independent of the market: the plain spread discount."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from wrongway.products.claim import Claim
from wrongway.vulnerable.expectation import Outcome, default_free_value
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.models.model import Model, Spread, implied_default


@dataclass(frozen=True, kw_only=True)
class Independent(Model):
    """Whatever is owed loses the same share as the writer's zero bond, 1 - exp(-spread T).

    Hull and White (1995), Jarrow and Turnbull (1995).
    """

    name = "independent"

    spread: Spread
    """Zero-coupon credit spread to the product's maturity: 0.01 is 100 bp."""
    recovery: ArrayLike | None = None
    """Used for the default probability alone, which otherwise assumes that nothing is recovered."""

    @classmethod
    def accepts(cls, product: Any, claim: Claim) -> bool:
        return not claim.american

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        _, share, probability = implied_default(self.spread, self.recovery, law.time)
        free = default_free_value(claim, law, threads)
        return Outcome(free, free * share, probability)
