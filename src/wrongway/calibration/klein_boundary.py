"""Klein's (1996) default boundary and asset volatility, from a bond spread and equity.

In units of the discounted debt, the bond is worth exp(-spread T), so the assets x are known: that
plus the equity e. Let v and w be the deviations of log assets and of log equity, b the distance to
default, u = b + v, and c = (1 - bankruptcy cost) x. The bond and the equity's volatility give

    1 - exp(-spread T) = N(-b) - c N(-u)
    w e = v (x - c N(-u)) - n(b) + c n(u)

The first yields b from u. Where creditors lose by default, that is where c n(u) < n(b), both v and
the right side of the second rise with u. So there is at most one solution, and bisection finds it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from wrongway.numerics.normal import normal_pdf
from wrongway.numerics.types import Bools, Floats

CERTAIN_DISTANCE = 5.0


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The solution, where it is `found`."""

    found: Bools
    certain: Bools
    """Default is so nearly certain that any boundary far above the assets would fit."""
    assets: Floats
    deviation: Floats
    boundary: Floats
    """As a share of the debt."""
    distance: Floats
    probability: Floats
    recovery: Floats


def solve_klein(e: Floats, w: Floats, log_discount: Floats, cost: Floats) -> Fit:
    """Solve for the boundary. `log_discount` is the spread times the maturity."""
    loss = -np.expm1(-log_discount)
    x = e + np.exp(-log_discount)
    c = (1 - cost) * x

    def at(u: Floats) -> tuple[Floats, Floats, Floats]:
        """b, v, and by how much equity is too volatile: NaN where u is too low to be possible."""
        recovered = c * ndtr(-u)
        b = -ndtri(loss + recovered)
        jump = normal_pdf(b) - c * normal_pdf(u)
        excess = (u - b) * (x - recovered) - jump - w * e
        return b, u - b, np.where((u > b) & (jump >= 0), excess, np.nan)

    low, high = np.full(x.shape, -40.0), 40 + 2 * (w * e + 0.4) / x
    riskless = loss == 0
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        for _ in range(70):
            middle = (low + high) / 2
            above = at(middle)[2] > 0
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        b, v, excess = at(high)
        boundary = x * np.exp(-v * (b + v / 2))
        probability = loss + c * ndtr(-high)
        recovery = c * ndtr(-high) / probability
    # A boundary at the debt itself may come out a rounding error above it.
    found = (excess <= 1e-9 * w * e + 1e-14) & (boundary <= 1 + 1e-9)
    return Fit(
        found=found | riskless,
        certain=found & (b < -CERTAIN_DISTANCE),
        assets=x,
        deviation=np.where(riskless, w * e / x, v),
        boundary=np.where(riskless, 0.0, np.minimum(boundary, 1)),
        distance=np.where(riskless, np.inf, b),
        probability=np.where(riskless, 0.0, probability),
        recovery=np.where(riskless, 0.0, recovery),
    )
