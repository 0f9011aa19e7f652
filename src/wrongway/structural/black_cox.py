"""Black and Cox (1976): a covenant hands the firm to its creditors at a rising boundary."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import plain
from wrongway.structural.bond import BondValue, bond_inputs, zero_spread
from wrongway.structural.passage import Passage


@dataclass(frozen=True, kw_only=True)
class BlackCox:
    """A zero bond whose holders take the assets when these first touch a boundary.

    With no touch they get the smaller of the assets and the face at maturity. A boundary above
    the discounted face pays them early, so the bond can be worth more than a default-free one
    and its spread can be negative. A firm at or below the boundary defaults now.
    """

    assets: ArrayLike
    asset_volatility: ArrayLike
    debt: ArrayLike
    """The face value of the bond."""
    maturity: ArrayLike
    rate: ArrayLike
    default_boundary: ArrayLike | None = None
    """The boundary at maturity. The default is `debt`, and 0 means no covenant."""
    boundary_growth: ArrayLike = 0.0
    """With t years left, the boundary is default_boundary * exp(-boundary_growth * t)."""
    payout_rate: ArrayLike = 0.0
    """The share of its assets that the firm pays out to shareholders each year."""

    def value(self) -> BondValue:
        """Value the bond as three payments: the face, the assets at maturity, or at the touch."""
        given = bond_inputs(self, default_boundary=self.debt)
        assets, debt, maturity = given["assets"], given["debt"], given["maturity"]
        interest, growth, payout = (
            given[name] * maturity for name in ("rate", "boundary_growth", "payout_rate")
        )
        v = given["asset_volatility"] * np.sqrt(maturity)
        with np.errstate(divide="ignore"):
            distance = np.log(assets / given["default_boundary"]) + growth
        path = Passage(distance, interest - payout - growth - v**2 / 2, v)
        face_level = np.log(debt / assets) - growth

        default_free = debt * np.exp(-interest)
        probability = path.fails(face_level)
        at_maturity = np.exp(-payout) * path.weighted().falls_short(face_level)
        at_touch = path.weighted().discounted_touch(payout)
        recovered = assets * (at_maturity + at_touch) / default_free
        kept = path.survives(face_level) + recovered
        return BondValue(
            value=plain(default_free * kept),
            default_free=plain(default_free),
            spread=plain(zero_spread(kept, probability - recovered, maturity)),
            default_probability=plain(probability),
        )
