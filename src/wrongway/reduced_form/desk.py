"""A credit desk's arithmetic: the basis, the hedging range, the triangle and the binomial tree.

Meissner (2005), chapter 5, has the examples.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import (
    NON_NEGATIVE,
    PARTIAL_RECOVERY,
    SPREAD,
    Range,
    checked,
    chosen,
    common_shape,
    one_number,
    plain,
    refuse,
)
from wrongway.market.discounting import Rate, one_curve
from wrongway.market.periods import per_period, period_ends
from wrongway.numerics.types import Floats, Real

_SIGNED_SPREAD = Range(-1.0, 5.0, "from -1 to 5", " a year")


def asset_swap_basis(*, premium: ArrayLike, asset_swap_spread: ArrayLike) -> Real:
    """A default swap's premium less the asset swap spread of the same credit."""
    premium = checked("premium", premium, SPREAD)
    spread = checked("asset_swap_spread", asset_swap_spread, _SIGNED_SPREAD)
    common_shape({"premium": premium, "asset_swap_spread": spread})
    return plain(premium - spread)


@dataclass(frozen=True, kw_only=True)
class HedgingRange:
    """The premiums at which each side of a default swap breaks even once it is hedged.

    Between them both sides lose. With cheap funding `lower` is above `upper`, and both can gain.
    """

    lower: Real
    """The most that a buyer of protection can pay, who funds and holds the bond."""
    upper: Real
    """The least that a seller of protection can take, who shorts the bond through a repo."""

    def buyer_profit(self, premium: ArrayLike) -> Real:
        """What the hedged buyer makes a year."""
        return plain(self.lower - self._checked(premium))

    def seller_profit(self, premium: ArrayLike) -> Real:
        """What the hedged seller makes a year."""
        return plain(self._checked(premium) - self.upper)

    def _checked(self, premium: ArrayLike) -> Real:
        premium = checked("premium", premium, SPREAD)
        common_shape({"premium": premium, "the range": self.lower})
        return premium


def hedging_range(
    *, asset_swap_spread: ArrayLike, funding_spread: ArrayLike, repo_spread: ArrayLike
) -> HedgingRange:
    """The range of default swap premiums that hedging with the bond allows.

    The bond pays `asset_swap_spread` over the floating rate, the buyer borrows at
    `funding_spread` over it, and the seller's repo earns `repo_spread` *under* it.
    """
    given = {
        "asset_swap_spread": asset_swap_spread,
        "funding_spread": funding_spread,
        "repo_spread": repo_spread,
    }
    spreads = {name: checked(name, spread, _SIGNED_SPREAD) for name, spread in given.items()}
    common_shape(spreads)
    bond, funding, repo = np.broadcast_arrays(*spreads.values())
    return HedgingRange(lower=plain(bond - funding), upper=plain(bond + repo))


def credit_triangle(
    *,
    spread: ArrayLike | None = None,
    hazard_rate: ArrayLike | None = None,
    recovery: ArrayLike | None = None,
) -> Real:
    """Solve spread = hazard_rate (1 - recovery) for the one that is left out."""
    if sum(given is None for given in (spread, hazard_rate, recovery)) != 1:
        raise InputError("Give two of spread, hazard_rate and recovery, to get the third.")
    if spread is None:
        hazard, share = (
            checked("hazard_rate", hazard_rate, NON_NEGATIVE),
            checked("recovery", recovery),
        )
        common_shape({"hazard_rate": hazard, "recovery": share})
        return plain(hazard * (1 - share))
    spread = checked("spread", spread)
    if hazard_rate is None:
        share = checked("recovery", recovery, PARTIAL_RECOVERY)
        common_shape({"spread": spread, "recovery": share})
        return plain(spread / (1 - share))
    hazard = checked("hazard_rate", hazard_rate, NON_NEGATIVE)
    common_shape({"spread": spread, "hazard_rate": hazard})
    refuse(
        (hazard < spread) | (hazard == 0),
        "hazard_rate: {hazard:g} gives a spread of {spread:g} at no single recovery from 0 to 1. "
        "It must be above 0, and at least the spread.",
        hazard=hazard,
        spread=spread,
    )
    return plain(1 - spread / hazard)


@dataclass(frozen=True, kw_only=True, eq=False)
class BinomialDefaults:
    """What a run of forward premiums says about default."""

    default_probabilities: Floats
    """In each period, given survival to its start."""
    remaining_premiums: Floats
    """The value at each period's start, given survival, of its premium and all later ones."""

    @property
    def upfront(self) -> float:
        """The one payment today that is worth as much as all the premiums."""
        return float(self.remaining_premiums[0])


def binomial_defaults(
    *,
    times: ArrayLike,
    premiums: ArrayLike,
    recovery: float,
    rate: Rate,
    recovery_of: Literal["face-and-coupon", "face"] = "face-and-coupon",
) -> BinomialDefaults:
    """Default probabilities at which a floater that pays the forward `premiums` is at par.

    With r and s the simple interest and the premium of a period, the floater owes 1 + r + s at
    its end. Default recovers a share R of all that, or of the face alone:

        p = s / ((1 + r + s) (1 - R))        p = s / (1 + r + s - R)

    A period's premium is paid in full at its end, even if default falls within it.
    """
    ends = period_ends("times", times)
    yearly = per_period("premiums", premiums, len(ends), SPREAD)
    share = one_number("recovery", recovery, PARTIAL_RECOVERY)
    rule = chosen("recovery_of", recovery_of, ("face-and-coupon", "face"))

    factors = np.append(1.0, one_curve(rate).discount_factor(ends))
    growth = factors[:-1] / factors[1:]
    premium = yearly * np.diff(ends, prepend=0.0)
    owed = growth + premium
    loss = owed - share * (1.0 if rule == "face" else owed)
    refuse(
        premium > np.maximum(loss, 0.0),
        "premiums: {yearly:g} a year up to {end:g} years is more than a certain default would "
        "lose, so it needs a default probability outside 0 to 1. Lower it, or the recovery.",
        yearly=yearly,
        end=ends,
    )
    probabilities = np.divide(premium, loss, out=np.zeros(len(ends)), where=premium > 0)

    remaining = np.zeros(len(ends) + 1)
    for k in reversed(range(len(ends))):
        remaining[k] = (premium[k] + (1 - probabilities[k]) * remaining[k + 1]) / growth[k]
    return BinomialDefaults(default_probabilities=probabilities, remaining_premiums=remaining[:-1])
