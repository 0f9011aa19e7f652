"""What every credit model offers, and the inputs that several share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import checked, refuse
from wrongway.numerics.elementary import larger
from wrongway.numerics.jets import value_of
from wrongway.products.claim import Claim
from wrongway.vulnerable.expectation import Outcome
from wrongway.vulnerable.law import INSTANT, Law

Spread: TypeAlias = ArrayLike | Callable[[Any], ArrayLike]
"""A zero-coupon credit spread (0.01 is 100 bp), or a function that gives it for a time in years."""


class Model(ABC):
    """How the writer defaults, and what the holder then receives. Its inputs broadcast."""

    name: ClassVar[str]
    """Its name in a book."""
    follows_path: ClassVar[bool] = False
    """Whether default can come before maturity."""

    @classmethod
    def accepts(cls, product: Any, claim: Claim) -> bool:
        """Whether the model can value this kind of product."""
        return not (claim.american or claim.pricer)

    @abstractmethod
    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        """Value one unit of a claim that is never negative, of which the writer owes `size`.

        The fields have been checked. They, and the law, may hold jets.
        """


@dataclass(frozen=True, kw_only=True)
class FirmModel(Model):
    """A model in which the writer's assets are lognormal, and default when they fall too low."""

    assets: ArrayLike
    asset_volatility: ArrayLike
    debt: ArrayLike
    """All other claims on the writer at maturity, in the same money as `assets`."""
    correlation: ArrayLike
    """Between the returns on the assets and on the underlying."""
    default_boundary: ArrayLike | None = None
    """The assets below which the writer defaults. By default the debt, and never more."""

    def _boundary(self: Any) -> Any:
        if self.default_boundary is None:
            return self.debt
        refuse(
            self.default_boundary > self.debt,
            "default_boundary: {boundary:.10g} is above the debt of {debt:.10g}. "
            "It must be from 0 to the debt, or empty for the debt itself.",
            boundary=self.default_boundary,
            debt=self.debt,
        )
        return self.default_boundary


def implied_default(spread: Any, recovery: Any, time: Any) -> tuple[Any, Any, Any]:
    """Return spread x time, the share of a zero bond that is lost, and the default probability."""
    if callable(spread):
        time = larger(time, INSTANT)
        allowed, spread = getattr(spread, "allowed", None), spread(time)
        numbers = checked("spread", value_of(spread), allowed)
        spread = numbers if value_of(spread) is spread else spread
    exponent = spread * time
    share = -np.expm1(-exponent)
    if recovery is None:
        return exponent, share, value_of(share)
    probability = value_of(share) / larger(1.0 - recovery, 1e-300)
    refuse(
        probability > 1.0 + 1e-14,
        lambda spread, recovery, time: (
            f"spread: {spread:g} over {time:.4g} years implies a default probability above 1 at a "
            f"recovery of {recovery:g}. Lower the spread to {np.log(1 / recovery) / time:.4g} or "
            f"the recovery to {np.exp(-spread * time):.4g}."
        ),
        spread=spread,
        recovery=recovery,
        time=time,
    )
    return exponent, share, np.minimum(probability, 1.0)
