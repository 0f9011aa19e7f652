"""Default the first time that the assets touch the boundary.

A path that touched either ends below the boundary, or is the reflection of one that starts from
the assets' mirror image in it. With h = D*/V, that image lies 2 ln(h)/v deviations lower, takes the
underlying along by rho times as many, and has the weight h^(2 r/sigma_V^2 - 1).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import refuse
from wrongway.numerics.compiler import inline
from wrongway.numerics.elementary import bell, exp, log_ratio, smaller
from wrongway.numerics.jets import value_of
from wrongway.numerics.normal import normal_cdf, scaled_tail
from wrongway.numerics.primitives import anywhere, where
from wrongway.numerics.rows import row_kernel
from wrongway.products.claim import Claim, positive_part
from wrongway.vulnerable.early_exercise import early_exercise
from wrongway.vulnerable.expectation import Outcome, Writer, expectation
from wrongway.vulnerable.half_line import CERTAIN, half_line, promised, promised_below, tilted
from wrongway.vulnerable.law import Law, require_steady_rates
from wrongway.vulnerable.models.klein import threshold
from wrongway.vulnerable.models.model import FirmModel
from wrongway.vulnerable.quadrature import Default
from wrongway.vulnerable.regions import regions_of


@dataclass(frozen=True, kw_only=True)
class FirstPassage(FirmModel):
    """The writer defaults as soon as its assets touch `default_boundary` (Hull and White 1995).

    The holder then keeps `recovery` times the default-free value. The boundary is watched
    continuously. The payoff must have one sign, as a close-out that can go either way is another
    calculation.
    """

    name = "first-passage"
    follows_path = True

    recovery: ArrayLike

    @classmethod
    def accepts(cls, product: Any, claim: Claim) -> bool:
        return not (claim.barrier or claim.pricer or (claim.signed and _changes_sign(claim)))

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        require_steady_rates(law.market, "first-passage")
        refuse(
            law.time is not law.maturity and law.time > law.maturity,
            "payment_date: first-passage needs payment at maturity. Leave it empty, or use klein.",
        )
        arguments = (self.assets, self.asset_volatility, self.correlation, self._boundary())
        writer = Writer(_closed_form, (*arguments, 1.0 - self.recovery), _default)
        european = expectation(regions_of(claim, law), law, writer, threads)
        if not claim.american:
            return european
        names = ("assets", "asset_volatility", "correlation", "default_boundary", "recovery")
        firm = dict(zip(names, (*arguments, self.recovery), strict=True))
        return Outcome(*early_exercise(claim, law, firm, threads), european.default_probability)


def _changes_sign(claim: Claim) -> bool:
    def somewhere(sign: float) -> Any:
        found: Any = False
        for piece in positive_part(piece.times(sign) for piece in claim.pieces):
            found = found | (piece.high - piece.low > 1e-12 * piece.low)
        return found

    return anywhere(somewhere(1.0) & somewhere(-1.0))


@inline
def _passage(rate: Any, time: Any, assets: Any, volatility: Any, boundary: Any) -> tuple[Any, ...]:
    """Return the assets' deviation and mean log growth, and ln(V/D*) where a touch is in doubt."""
    v = volatility * np.sqrt(time)
    growth = where(assets > boundary, rate * time - 0.5 * v * v, -CERTAIN * (1.0 + v))
    distance = log_ratio(assets, boundary)
    return v, growth, where((distance > 0.0) & (distance < CERTAIN * v), distance, 0.0)


@row_kernel("the first-passage model", outputs=4)
def _closed_form(
    spot: float, volatility: float, dividend_yield: float, rate: float, time: float,
    strike: float, side: float, level: float, slope: float, anchor: float, tilt: float,
    assets: float, asset_volatility: float, rho: float, boundary: float, lost: float,
) -> tuple[float, ...]:  # fmt: skip
    term = half_line(
        spot, volatility, dividend_yield, rate, time, strike, side, level, slope, anchor, tilt
    )
    v, growth, distance = _passage(rate, time, assets, asset_volatility, boundary)
    k = threshold(assets, boundary, growth, v)
    image = where(distance > 0.0, -2.0 * distance / v, 0.0)
    weight = where(distance > 0.0, exp(image * growth / v), 0.0)
    free, free_error = promised(term)
    below, below_error = promised_below(term, k, rho)
    back, back_error = promised_below(
        tilted(term, where(weight > 0.0, rho * image, 0.0)), image - k, -rho
    )

    # The weight can overflow as its probability underflows. Their product is n(k) x Mills's ratio.
    z = value_of(k) - value_of(image)
    tail = bell(value_of(k)) * scaled_tail(z)
    returns = where(z > 0.0, tail, value_of(weight) - tail)
    probability = smaller(normal_cdf(value_of(k)) + where(distance > 0.0, returns, 0.0), 1.0)
    error = free_error + below_error + value_of(weight) * back_error
    return free, lost * (below + weight * back), probability, error


def _default(
    rate: Any, time: Any, assets: Any, volatility: Any, rho: Any, boundary: Any, lost: Any
) -> Default:
    v, growth, distance = _passage(rate, time, assets, volatility, boundary)
    power = where(distance > 0.0, -2.0 * distance / (v * v), 1.0)
    kept = where(distance > 0.0, -1.0, 0.0)
    return Default(assets, growth, v, rho, boundary, boundary, 0.0, lost, kept, power)
