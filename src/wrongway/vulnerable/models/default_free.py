"""No default."""

from dataclasses import dataclass
from typing import Any

from wrongway.products.claim import Claim
from wrongway.vulnerable.early_exercise import early_exercise
from wrongway.vulnerable.expectation import Outcome, default_free_value
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.models.model import Model


@dataclass(frozen=True, kw_only=True)
class DefaultFree(Model):
    """The writer always pays (Black and Scholes 1973, Merton 1973)."""

    name = "default-free"

    @classmethod
    def accepts(cls, product: Any, claim: Claim) -> bool:
        return True

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        if claim.american:
            return Outcome(*early_exercise(claim, law, {}, threads), 0.0)
        return Outcome(default_free_value(claim, law, threads), 0.0, 0.0)
