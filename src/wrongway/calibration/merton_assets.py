"""Merton's two equations for a firm's assets, reduced to one and solved by compiled code.

In units of the discounted debt, let e be the equity and x the assets. Let w and v be the
deviations of their logs over the debt's life, and d the distance to default. The equations

    e = x N(d + v) - N(d),    w e = v x N(d + v),    ln x = v d + v**2/2

give v = w e/(e + N(d)) and x = (e + N(d))/N(d + v), which leaves one equation in d:

    ln(e + N(d)) - ln N(d + v) - v d - v**2/2 = 0
"""

import math

import numpy as np

from wrongway.numerics.compiler import compiled, inline, kernel
from wrongway.numerics.normal import normal_cdf, normal_pdf
from wrongway.numerics.threads import in_parallel
from wrongway.numerics.types import Floats
from wrongway.structural.passage import LEAST_DEVIATION

SAFE_DISTANCE = 9.0
"""Beyond it N(d) rounds to 1, so that the debt is riskless and the first guess exact."""


def solve_merton(
    equity: Floats, deviation: Floats, owed: Floats, threads: int | None
) -> tuple[Floats, Floats]:
    """Return the distance to default and the deviation of log assets: NaN if not converged."""
    with np.errstate(divide="ignore", over="ignore"):
        e = np.ravel(equity / owed)
    w = np.ravel(np.maximum(deviation, LEAST_DEVIATION))
    d, v = np.empty_like(e), np.empty_like(e)
    in_parallel(lambda i, j: _solve(e[i:j], w[i:j], d[i:j], v[i:j]), len(e), threads)
    return d.reshape(equity.shape), v.reshape(equity.shape)


@kernel("the calibration of firms")
def _solve(e: Floats, w: Floats, d: Floats, v: Floats) -> None:
    for i in range(len(e)):
        if e[i] == math.inf:
            d[i], v[i] = math.inf, w[i]
        elif e[i] < 1e-150:
            d[i], v[i] = math.nan, math.nan
        else:
            d[i] = _distance(e[i], w[i])
            v[i] = w[i] * (e[i] / (e[i] + normal_cdf(d[i])))


@compiled
def _distance(e: float, w: float) -> float:
    """Newton's method inside a bracket, from the top, where the debt is taken as riskless."""
    least = w * (e / (1 + e))
    high = math.log1p(e) / least - least / 2
    if high > SAFE_DISTANCE:
        return high
    low = -math.sqrt(2 * math.log1p(1 / e)) - w
    d, last_step = high, math.inf
    for _ in range(200):
        gap, slope = _equation(d, e, w)
        if gap > 0:
            low = d
        else:
            high = d
        step = -gap / slope
        scale = 1 + abs(d)
        if slope < 0 and abs(step) < 1e-9 * scale:
            return d + step
        if not (low < d + step < high and abs(step) < 0.7 * last_step):
            step = (low + high) / 2 - d
            if high - low < 1e-14 * scale:
                return d
        d, last_step = d + step, abs(step)
    return math.nan


@inline
def _equation(d: float, e: float, w: float) -> tuple[float, float]:
    """The left side of the equation in d, over v, and its slope. It falls through its root."""
    below, density = normal_cdf(d), normal_pdf(d)
    total = e + below
    v = w * (e / total)
    middle = d + v / 2
    # As the firm nears insolvency v goes to 0, and N(d + v) - N(d) needs its series.
    if v * (1 + abs(middle)) < 0.02:
        m2, v2 = middle * middle, v * v
        series = 1 + v2 * ((m2 - 1) / 24 + v2 * (m2 * (m2 - 6) + 3) / 1920)
        between = normal_pdf(middle) * v * series
        above = below + between
        log = math.log1p((e - between) / above)
    else:
        above = normal_cdf(d + v)
        if above < 1e-300:
            return math.inf, math.nan
        log = math.log(total / above)
    gap = log / v - middle
    hazard, next_hazard = density / total, normal_pdf(d + v) / above
    # For the smallest v the difference of the two hazards is noise, and its limit takes over.
    change = (hazard - next_hazard) / v if v > 1e-7 else hazard * (hazard + d - 1 / w)
    slope = change - 1 + hazard * (next_hazard + d + v + gap)
    return gap, slope
