"""Briys and de Varenne (1997): Gaussian rates, and a boundary that moves with the bond market."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import plain
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Floats
from wrongway.structural.bond import BondValue, bond_inputs, rate_defaults, zero_spread
from wrongway.structural.gaussian_rates import asset_variance, vasicek_discount
from wrongway.structural.passage import Passage


@dataclass(frozen=True, kw_only=True)
class BriysDeVarenne:
    """A zero bond that defaults when the assets touch a share of its default-free value.

    It also defaults if they end below its face. Counted in default-free zero bonds, the assets
    have no drift and the boundary is flat, so the value has a closed form. A firm at or below
    the boundary defaults now, and pays `early_recovery` of its assets.
    """

    assets: ArrayLike
    asset_volatility: ArrayLike
    debt: ArrayLike
    """The face value of the bond."""
    maturity: ArrayLike
    rate: ArrayLike | DiscountCurve
    """Today's short rate in Vasicek's model, or the curve that Hull and White's model fits."""
    boundary_fraction: ArrayLike
    """The boundary over the bond's default-free value. 0 means no early default."""
    recovery: ArrayLike = 1.0
    """The share of the assets that holders get in a default at maturity. 1 is strict priority."""
    early_recovery: ArrayLike | None = None
    """The same share in a default at the boundary. The default is `recovery`."""
    mean_reversion: ArrayLike | None = None
    long_run_rate: ArrayLike | None = None
    rate_volatility: ArrayLike | None = None
    asset_rate_correlation: ArrayLike = 0.0
    """With the short rate. The correlation with bond prices has the other sign."""

    def value(self) -> BondValue:
        """Value the bond as three payments: the face, the assets at maturity, or at the touch."""
        given, discount = self._checked()
        default_free = given["debt"] * discount
        cover = given["assets"] / default_free
        variance = asset_variance(given, given["maturity"])
        with np.errstate(divide="ignore"):
            distance = np.log(cover / given["boundary_fraction"])
        path, face_level = Passage(distance, -variance / 2, np.sqrt(variance)), -np.log(cover)

        probability = path.fails(face_level)
        recovered = cover * (
            given["early_recovery"] * path.weighted().touches()
            + given["recovery"] * path.weighted().falls_short(face_level)
        )
        kept, lost = path.survives(face_level) + recovered, np.maximum(probability - recovered, 0)
        return BondValue(
            value=plain(default_free * np.minimum(kept, 1)),
            default_free=plain(default_free),
            spread=plain(zero_spread(kept, lost, given["maturity"])),
            default_probability=plain(probability),
        )

    def _checked(self) -> tuple[dict[str, Floats], Floats]:
        """The fields, and the discount factor to maturity."""
        if not isinstance(self.rate, DiscountCurve):
            given = bond_inputs(self, early_recovery=self.recovery, **rate_defaults(self))
            return given, vasicek_discount(given, given["maturity"])
        if self.long_run_rate is not None:
            raise InputError("long_run_rate: a discount curve sets the rate's drift. Leave it out.")
        if (self.mean_reversion is None) != (self.rate_volatility is None):
            raise InputError("rate_volatility: give it together with mean_reversion, or neither.")
        level = replace(self, rate=0.0)
        given = bond_inputs(
            level,
            early_recovery=self.recovery,
            mean_reversion=0.0,
            long_run_rate=0.0,
            rate_volatility=0.0,
        )
        return given, np.asarray(self.rate.discount_factor(given["maturity"]))
