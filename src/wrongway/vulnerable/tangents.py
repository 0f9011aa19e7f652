"""Inglis's (2001) closed form for a call under a variable default boundary.

With u and w the standardised logs of the underlying and the assets at maturity,

    S = F exp(s u - s^2/2),   V = G exp(v w - v^2/2),   L = D + S - K  for u > -d,

and the writer defaults if V < L. Only ln L is not linear in u. It is replaced by its tangent at
u = p in the default condition, and by its tangent at u = q in the share paid, V/L. Every term is
then a bivariate normal probability.

A tangent errs on one side only, so the best p and q are those that push each error furthest the
other way. Moving a tangent's point tilts it about that point. At the optimum, therefore, the point
is the mean of u under the weight that the tangent acts on, and that equation can be solved to
full precision, where a search for the optimum itself would find half the digits.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
from wrongway.numerics.compiler import compiled
from wrongway.numerics.normal import normal_cdf, normal_pdf
from wrongway.numerics.rows import row_kernel

Case: TypeAlias = tuple[float, float, float, float, float, float, float]
"""K, D and G in units of F, then s, v, the correlation and d."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_FAR = 38.0
_STARTS = 12
_ROUGHEST = 1e-6  # The largest bound on rounding, as a share of the forward, that a loss may have.


@row_kernel("Inglis's approximation", outputs=4, branches=True)
def tangent_terms(
    strike: float, debt: float, assets: float, s: float, v: float, correlation: float, kept: float,
    p: float, q: float,
) -> tuple[float, ...]:  # fmt: skip
    """Return the expected loss on a call, the probability of default, p and q.

    The underlying's forward is 1, `assets` is a forward too, and nothing is discounted. `kept` is
    the share of the assets that survives default. The search starts from the `p` and `q` of a
    case nearby, or afresh if they are NaN.
    """
    s = max(s, 1e-9)
    d = _within_reach(-math.log(max(strike, 1e-300)) / s - s / 2)
    b = math.log(assets / max(debt, 1e-300 * assets)) / max(v, 1e-100) - v / 2
    without_call = bivariate_normal_cdf(-d, -_within_reach(b), correlation)[0]
    if d == -_FAR:  # The call is sure to be worthless.
        return 0.0, without_call, _FAR, _FAR
    case = (strike, debt, assets, s, v, correlation, d)
    p = _settle(case, _best_start(case) if math.isnan(p) else p, math.nan)
    q = _settle(case, max(p, s, 0.5 - d) if math.isnan(q) else q, p)
    cash = _moment(case, p, 0.0, 0.0, 0.0)[0]
    owed = _moment(case, p, -s * s / 2, s, 0.0)[0] - strike * cash
    probability = min(max(cash + without_call, 0.0), 1.0)
    covered, _, rounding = _covered(case, p, q)
    return owed - kept * covered if kept * rounding < _ROUGHEST else math.nan, probability, p, q


@compiled
def _within_reach(x: float) -> float:
    return min(max(x, -_FAR), _FAR)


@compiled
def _claims(case: Case, u: float) -> tuple[float, float]:
    """L and S at u."""
    strike, debt, _, s, _, _, _ = case
    price = math.exp(min(s * u - s * s / 2, 600.0))
    return debt + max(price - strike, 1e-14 * price, 1e-300), price


@compiled
def _tangent(case: Case, point: float) -> tuple[float, float]:
    """The intercept and the slope of ln L's tangent."""
    claims, price = _claims(case, point)
    slope = case[3] * price / claims
    return math.log(claims) - slope * point, slope


@compiled
def _boundary(case: Case, p: float) -> tuple[float, float, float]:
    """Default is v w - m u < c. Returns c, m and the deviation of the left side."""
    _, _, assets, _, v, rho, _ = case
    intercept, m = _tangent(case, p)
    deviation = math.sqrt((m - rho * v) ** 2 + v * v * (1 - rho * rho))
    return intercept - math.log(assets) + v * v / 2, m, max(deviation, 1e-100)


@compiled
def _moment(case: Case, p: float, a: float, g: float, h: float) -> tuple[Any, Any, Any]:
    """E[exp(a + g u + h w); u > -d; default], its derivative in g, and a bound on its error."""
    _, _, _, _, v, rho, d = case
    c, m, deviation = _boundary(case, p)
    x = _within_reach(d + g + rho * h)
    y = _within_reach((c - g * (rho * v - m) - h * (v - rho * m)) / deviation)
    r = min(max((m - rho * v) / deviation, -1.0), 1.0)
    probability, error = bivariate_normal_cdf(x, y, r)
    width = max(math.sqrt(1 - r * r), 1e-100)
    tilt = normal_pdf(x) * normal_cdf(_within_reach((y - r * x) / width))
    tilt += r * normal_pdf(y) * normal_cdf(_within_reach((x - r * y) / width))
    scale = math.exp(min(a + (g * g + h * h) / 2 + rho * g * h, 700.0))
    return scale * probability, scale * ((g + rho * h) * probability + tilt), scale * error


@compiled
def _covered(case: Case, p: float, q: float) -> tuple[float, float, float]:
    """E[(S - K) V/L; default], the same with a further factor u, and a bound on its error."""
    strike, _, assets, s, v, _, _ = case
    intercept, slope = _tangent(case, q)
    a = math.log(assets) - v * v / 2 - intercept
    share, cash = _moment(case, p, a - s * s / 2, s - slope, v), _moment(case, p, a, -slope, v)
    return share[0] - strike * cash[0], share[1] - strike * cash[1], share[2] + strike * cash[2]


@compiled
def _best_start(case: Case) -> float:
    """Scan for the p that errs least on the claims in default, as there can be two optima."""
    strike, debt, _, s, _, _, d = case
    low, high = max(-d, -6.0), max(-d, 0.0) + s + 6.0
    start, best = max(-d, s) + 0.5, -math.inf
    for i in range(_STARTS + 1):
        p = low + (high - low) * (i / _STARTS) ** 2 if i else start
        cash, share = _moment(case, p, 0.0, 0.0, 0.0), _moment(case, p, -s * s / 2, s, 0.0)
        claims = math.copysign(1.0, debt - strike) * ((debt - strike) * cash[0] + share[0])
        if claims > best + 1e-13 * (1 + debt + strike):
            start, best = p, claims
    return start


@compiled
def _mean_on_boundary(case: Case, p: float) -> float:
    """The mean of u along the straightened boundary, weighted by the claims, for u > -d."""
    _, _, _, s, v, rho, d = case
    c, m, deviation = _boundary(case, p)
    centre = _within_reach(c * (rho * v - m) / deviation**2)
    spread = max(v * math.sqrt(1 - rho * rho) / deviation, 1e-6)
    low = max((-d - centre) / spread, -7.0)
    peak = max(low, 0.0)
    length = peak - low + s * spread + 49.0 / (math.sqrt(peak * peak + 49.0) + peak)
    mass = moment = 0.0
    for i in range(_NODES.size):
        t = low + length * (1 + _NODES[i]) / 2
        u = centre + spread * t
        weight = _WEIGHTS[i] * _claims(case, u)[0] * math.exp((peak - t) * (peak + t) / 2)
        mass, moment = mass + weight, moment + weight * u
    return moment / mass


@compiled
def _pull(case: Case, point: float, p: float) -> float:
    """How far the mean lies above a tangent's point. That point is q, unless p is still NaN."""
    if math.isnan(p):
        return _mean_on_boundary(case, point) - point
    mass, moment, rounding = _covered(case, p, point)
    strike, debt = case[:2]
    if rounding > 1e-9 and debt < strike:  # Just above the strike, the tangent is too steep to use.
        return 0.1
    return _within_reach(moment / mass) - point if mass > 100 * rounding + 1e-300 else 0.0


@compiled
def _settle(case: Case, start: float, p: float) -> float:
    """Follow the pull from `start` to where it vanishes: by secants, or else by bisection.

    The value is flat in q at the optimum, so q needs half the digits that p does.
    """
    close = 1e-8 if math.isnan(p) else 1e-5
    low, high = -case[6], math.inf
    point, last, last_pull = max(start, low + 1e-6), math.nan, math.nan
    for i in range(100):
        pull = _pull(case, point, p)
        if pull > 0:
            low = point
        else:
            high = point
        slope = (last_pull - pull) / (point - last)
        step = pull / slope if slope > 0 else pull * 2.0**i
        if abs(step) < (close if abs(point - last) < math.sqrt(close) * 10 else 1e-13):
            return point + step
        step = min(max(step, -1.0 - i), 1.0 + i)
        if not low < point + step < high or (i > 8 and i % 2 and high < math.inf):
            step = (low + high) / 2 - point
        if high - low < 1e-12:
            break
        point, last, last_pull = point + step, point, pull
    return point
