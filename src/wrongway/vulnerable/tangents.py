"""Inglis's (2001) closed form for a call under a variable default boundary.

With u and w the standardised logs of the underlying and the assets at maturity,

    S = F exp(s u - s^2/2),   V = G exp(v w - v^2/2),   L = D + S - K  for u > -d,

and the writer defaults if V < L. Only ln L is not linear in u. It is replaced by its tangent at
u = p in the default condition, and by its tangent at u = q in the share paid, V/L. Every term is
then a bivariate normal probability.

These functions serve kernels and jets alike. `tangent_points` finds p and q.
"""

from typing import Any, TypeAlias

import numpy as np

from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
from wrongway.numerics.compiler import compiled
from wrongway.numerics.elementary import clipped, exp, larger, log, smaller
from wrongway.numerics.jets import lifted, value_of
from wrongway.numerics.normal import normal_cdf, normal_pdf

Case: TypeAlias = tuple[Any, Any, Any, Any, Any, Any, Any]
"""K, D and G in units of F, then s, v, the correlation and d."""

FAR = 38.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@compiled
def case_of(strike: Any, debt: Any, assets: Any, s: Any, v: Any, correlation: Any) -> Case:
    """Add d to the other numbers."""
    s = lifted(s, 1e-9)
    d = clipped(-log(larger(strike, 1e-300)) / s - s / 2, FAR)
    return strike, debt, assets, s, v, correlation, d


@compiled
def _claims(case: Case, u: Any) -> tuple[Any, Any]:
    """L and S at u."""
    strike, debt, _, s, _, _, _ = case
    price = exp(smaller(s * (u - s / 2), 600.0))
    return debt + larger(price - strike, 1e-14 * value_of(price) + 1e-300), price


@compiled
def _tangent(case: Case, point: Any) -> tuple[Any, Any]:
    """The intercept and the slope of ln L's tangent."""
    claims, price = _claims(case, point)
    slope = case[3] * price / claims
    return log(claims) - slope * point, slope


@compiled
def boundary_at(case: Case, p: Any) -> tuple[Any, Any, Any]:
    """Default is v w - m u < c. Returns c, m and the deviation of the left side."""
    _, _, assets, _, v, rho, _ = case
    intercept, m = _tangent(case, p)
    deviation = np.sqrt((m - rho * v) * (m - rho * v) + v * v * (1 - rho * rho))
    return intercept - log(assets) + v * v / 2, m, larger(deviation, 1e-100)


@compiled
def _moment(case: Case, boundary: Any, a: Any, g: Any, h: Any) -> tuple[Any, Any, Any]:
    """E[exp(a + g u + h w); u > -d; default], its derivative in g, and a bound on its error."""
    (_, _, _, _, v, rho, d), (c, m, deviation) = case, boundary
    x = clipped(d + g + rho * h, FAR)
    y = clipped((c - g * (rho * v - m) - h * (v - rho * m)) / deviation, FAR)
    r = clipped((m - rho * v) / deviation, 1.0)
    probability, error = bivariate_normal_cdf(x, y, r)
    width = larger(np.sqrt(1 - r * r), 1e-100)
    by_x = normal_pdf(x) * normal_cdf(clipped((y - r * x) / width, FAR))
    by_y = normal_pdf(y) * normal_cdf(clipped((x - r * y) / width, FAR))
    scale = exp(smaller(a + (g * g + h * h) / 2 + rho * g * h, 700.0))
    by_g = (g + rho * h) * probability + (by_x + r * by_y)
    return scale * probability, scale * by_g, value_of(scale) * error


@compiled
def in_default(case: Case, boundary: Any) -> tuple[Any, Any]:
    """The probability of default with the call in the money, and E[S] over those outcomes."""
    s = case[3]
    return _moment(case, boundary, 0.0, 0.0, 0.0)[0], _moment(case, boundary, -s * s / 2, s, 0.0)[0]


@compiled
def covered(case: Case, boundary: Any, q: Any) -> tuple[Any, Any, Any]:
    """E[(S - K) V/L; default], the same with a further factor u, and a bound on its error."""
    strike, _, assets, s, v, _, _ = case
    intercept, slope = _tangent(case, q)
    a = log(assets) - v * v / 2 - intercept
    share = _moment(case, boundary, a - s * s / 2, s - slope, v)
    cash = _moment(case, boundary, a, -slope, v)
    error = share[2] + value_of(strike) * cash[2]
    return share[0] - strike * cash[0], share[1] - strike * cash[1], error


@compiled
def expected_loss(case: Case, boundary: Any, q: Any, kept: Any) -> tuple[Any, Any, Any]:
    """The loss on the call, the probability of default in the money, and a bound on rounding."""
    cash, share = in_default(case, boundary)
    paid, _, rounding = covered(case, boundary, q)
    return share - case[0] * cash - kept * paid, cash, value_of(kept) * rounding


@compiled
def mean_on_boundary(case: Case, boundary: Any) -> Any:
    """The mean of u along the straightened boundary, weighted by the claims, for u > -d."""
    (_, _, _, s, v, rho, d), (c, m, deviation) = case, boundary
    centre = clipped(c * (rho * v - m) / (deviation * deviation), FAR)
    spread = np.sqrt(larger(v * v * (1 - rho * rho) / (deviation * deviation), 1e-12))
    low = larger((-d - centre) / spread, -7.0)
    peak = larger(value_of(low), 0.0)
    reach = peak - value_of(low) + value_of(s) * value_of(spread)
    length = reach + 49.0 / (np.sqrt(peak * peak + 49.0) + peak)
    mass: Any = 0.0
    moment: Any = 0.0
    for i in range(_NODES.size):
        t = low + length * (1 + _NODES[i]) / 2
        u = centre + spread * t
        weight = _WEIGHTS[i] * _claims(case, u)[0] * exp((peak - t) * (peak + t) / 2)
        mass, moment = mass + weight, moment + weight * u
    return moment / mass
