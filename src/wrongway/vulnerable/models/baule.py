"""Baule's effective spread, from the default-free pricing function f(S) alone.

The product is replaced by a holding of the underlying and cash, each with its own spread. With c
the writer's spread, z = N^-1(exp(-c T)) and x = rho s:

    c_S = -ln N(z + x)/T          the spread on the underlying
    S-  = F exp(-x^2/2 - x z)     where the underlying is expected to be, at the edge of default
    w   = S (f(S) - f(S-))/((S - S-) f(S))
    value = f(S) exp(-max(0, w c_S + (1 - w) c) T)
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import chosen, refuse
from wrongway.numerics.elementary import exp, expm1, larger, log, log1p, smaller
from wrongway.numerics.jets import Jet, value_of
from wrongway.numerics.normal import normal_cdf, normal_quantile
from wrongway.numerics.primitives import everywhere, where
from wrongway.numerics.rows import row_kernel
from wrongway.products.claim import Claim
from wrongway.vulnerable.expectation import Outcome, default_free_value
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.models.model import Model, Spread, implied_default

_WORTHLESS = 1e-290
_NARROWEST = 3e-5
"""The least S - S-, in deviations. A narrower chord would lose more to rounding than it gained."""


@dataclass(frozen=True, kw_only=True)
class Baule(Model):
    """Discounts by an effective spread that allows for correlation (Baule 2021).

    It approximates `FixedRecovery`, and needs neither a recovery nor the payoff: with a `Priced`
    product, it takes any default-free pricing function.
    """

    name = "baule"

    spread: Spread
    """Zero-coupon credit spread to the product's maturity: 0.01 is 100 bp."""
    correlation: ArrayLike
    """Between the returns on the writer's assets and on the underlying."""
    recovery: ArrayLike | None = None
    """Used for the default probability alone, which otherwise assumes that nothing is recovered."""
    variant: Literal["standard", "plain-delta", "no-taylor"] = "standard"
    """`plain-delta` takes the slope at the spot, not the chord to S-. `no-taylor` averages the
    two discount factors, not the two spreads."""

    @classmethod
    def accepts(cls, product: Any, claim: Claim) -> bool:
        return not claim.american

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        variant = chosen("variant", self.variant, ("standard", "plain-delta", "no-taylor"))
        exponent, _, probability = implied_default(self.spread, self.recovery, law.time)
        near, far, on_underlying = _chord(
            *law[:5],
            exponent,
            law.correlation(self.correlation),
            float(variant == "plain-delta"),
            threads=threads,
        )

        if claim.barrier:  # A touch is not undone by asking for the price at another spot.
            claim = claim._replace(barrier=claim.barrier.seen_from(law.spot))

        def price(spot: Any) -> Any:
            return default_free_value(claim, law._replace(spot=spot), threads)

        free = price(law.spot)
        at_near = free if everywhere(value_of(near) == value_of(law.spot)) else price(near)
        unit = where(value_of(free) > _WORTHLESS, 1.0 / larger(value_of(free), _WORTHLESS), 0.0)
        weight = law.spot / (near - far) * (unit * (at_near - price(far)))
        if isinstance(free, Jet):  # Scaled first, or the derivatives of a tiny value overflow.
            weight = weight / where(unit > 0.0, unit * free, 1.0)
        if variant == "no-taylor":
            share = -weight * expm1(-on_underlying) - (1.0 - weight) * expm1(-exponent)
            refuse(
                share > 1.0,
                "variant: no-taylor would take {share:.4g} times the value from this position. "
                "Use the standard variant, or fixed-recovery.",
                share=share,
            )
        else:
            share = -expm1(-(exponent + weight * (on_underlying - exponent)))
        return Outcome(free, free * larger(0.0, share), probability)


@row_kernel("Baule's model", outputs=3)
def _chord(
    spot: float, volatility: float, dividend_yield: float, rate: float, time: float,
    exponent: float, rho: float, plain: float,
) -> tuple[float, ...]:  # fmt: skip
    """The two spots between which to take the slope of f, and c_S T."""
    s = volatility * np.sqrt(time)
    x = rho * s
    z = normal_quantile(exp(-exponent), -expm1(-exponent))
    tail = normal_cdf(-z - x)
    on_underlying = where(tail < 0.5, -log1p(-tail), -log(larger(normal_cdf(z + x), 1e-300)))
    move = (rate - dividend_yield) * time - x * (0.5 * x + z)
    move = where((plain > 0.0) | (exponent == 0.0), 0.0, move)
    least = _NARROWEST * larger(smaller(value_of(s), 1.0), 1e-4)
    narrow = abs(move) < least
    near = where(narrow, spot * exp(0.5 * (move + least)), spot)
    return near, spot * exp(where(narrow, 0.5 * (move - least), move)), on_underlying
