"""What a buyer receives when the seller defaults, and the premium that makes the swap fair."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import checked, chosen, refuse
from wrongway.market.credit_curve import CreditCurve
from wrongway.numerics.types import Floats, Real

Settlement: TypeAlias = Literal["net", "premium-waived", "premium-capped", "premium-paid"]

RISKLESS = CreditCurve.flat(0.0, recovery=0.0)
NUDGE = 1e-7
"""The change of premium over which a slope is measured."""
NEWTON_STEPS = 100


class Receipt(NamedTuple):
    """The buyer's receipt for a claim X while it owes the premium A:

        in_full (X - A) + weight max(claim_share X - premium_share A, 0)

    With R the seller's recovery, the four settlements are cases of it:

        net              R (X - A)+ - (A - X)+
        premium-waived   R X+
        premium-capped   (R X+ - A)+
        premium-paid     R X+ - (-X)+ - A
    """

    in_full: float
    weight: Real
    claim_share: Real
    premium_share: float

    @classmethod
    def under(cls, settlement: Settlement, recovery: Real) -> "Receipt":
        """The receipt from a seller whose creditors get `recovery`."""
        chosen("settlement", settlement, get_args(Settlement))
        return {
            "net": cls(1.0, recovery - 1, 1.0, 1.0),
            "premium-waived": cls(0.0, recovery, 1.0, 0.0),
            "premium-capped": cls(0.0, 1.0, recovery, 1.0),
            "premium-paid": cls(1.0, recovery - 1, 1.0, 0.0),
        }[settlement]

    def of(self, claim: Floats, premium: Floats) -> Floats:
        """The receipt for one claim and premium."""
        excess = np.maximum(self.claim_share * claim - self.premium_share * premium, 0.0)
        return np.asarray(self.in_full * (claim - premium) + self.weight * excess)


def fair_premium(
    values: Callable[[Floats, Floats], tuple[Floats, Floats]],
    start: Floats,
    tolerance: float = 1e-13,
) -> tuple[Floats, Floats]:
    """Find the lowest premium at which a swap is worth nothing, and the value's slope there.

    `values` gives the buyer's value at each of two premiums. Under every settlement that value
    falls with the premium, and is convex or concave throughout, so Newton's method cannot fail.
    """
    premium = start
    for _ in range(NEWTON_STEPS):
        value, nudged = values(premium, premium + NUDGE)
        slope = (nudged - value) / NUDGE
        refuse(
            (slope >= 0) & (value > 1e-15),
            "No premium makes this swap fair: the seller is sure to default before the buyer "
            "pays one. Check seller_curve, or use the settlement net.",
        )
        step = np.divide(-value, slope, out=np.zeros_like(slope), where=slope < 0)
        before, premium = premium, np.maximum(premium + step, 0.0)
        unsettled = ~(np.abs(premium - before) <= tolerance * (1 + premium))
        if not unsettled.any():
            break
    refuse(unsettled, "The fair premium did not converge. Check the curves for extreme values.")
    return premium, slope


def seller_of(
    seller_curve: CreditCurve | None, correlation: ArrayLike | None
) -> tuple[CreditCurve, Real]:
    """Return the seller's curve and default correlation, which come together or not at all."""
    if seller_curve is None and correlation is None:
        return RISKLESS, 0.0
    if seller_curve is None:
        raise InputError("correlation has no effect without a seller_curve. Give both, or neither.")
    if correlation is None:
        raise InputError(
            "correlation is missing. With a seller_curve, give the default correlation of the "
            "seller and the reference: 0 if they are independent."
        )
    return seller_curve, checked("correlation", correlation)


def default_loss(recovery: Real, accrued_interest: Floats) -> Floats:
    """What the seller owes on default, when bondholders also recover on accrued interest."""
    loss = 1 - recovery * (1 + accrued_interest)
    refuse(
        (loss < 0).any(axis=0),
        "recovery: {recovery:g} of face value and accrued interest is more than the face value, "
        "so the swap protects nothing. Lower it.",
        recovery=recovery,
    )
    return loss
