"""The two points at which Inglis's approximation touches, and its loss there.

A tangent errs on one side only, so the best p and q are those that push each error furthest the
other way. Moving a tangent's point tilts it about that point. At the optimum, therefore, the point
is the mean of u under the weight that the tangent acts on, and that equation can be solved to
full precision, where a search for the optimum itself would find half the digits.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
from wrongway.numerics.compiler import compiled
from wrongway.numerics.elementary import clipped
from wrongway.numerics.jets import Jet, value_of
from wrongway.numerics.primitives import where
from wrongway.numerics.rows import row_kernel
from wrongway.vulnerable.tangents import (
    FAR,
    Case,
    boundary_at,
    case_of,
    covered,
    expected_loss,
    in_default,
    mean_on_boundary,
)

_STARTS = 12
_ROUGHEST = 1e-6  # The largest bound on rounding, as a share of the forward, that a loss may have.


@row_kernel("Inglis's approximation", outputs=4, branches=True)
def tangent_terms(
    strike: float, debt: float, assets: float, s: float, v: float, correlation: float, kept: float
) -> tuple[float, ...]:
    """Return the expected loss on a call, the probability of default, p and q.

    The underlying's forward is 1, `assets` is a forward too, and nothing is discounted. `kept` is
    the share of the assets that survives default.
    """
    case = case_of(strike, debt, assets, s, v, correlation)
    d = case[6]
    b = math.log(assets / max(debt, 1e-300 * assets)) / max(v, 1e-100) - v / 2
    without_call = bivariate_normal_cdf(-d, -clipped(b, FAR), correlation)[0]
    if d == -FAR:  # The call is sure to be worthless.
        return 0.0, without_call, FAR, FAR
    p = _settle(case, _best_start(case), math.nan)
    q = _settle(case, max(p, s, 0.5 - d), p)
    loss, with_call, rounding = expected_loss(case, boundary_at(case, p), q, kept)
    probability = min(max(with_call + without_call, 0.0), 1.0)
    return loss if rounding < _ROUGHEST else math.nan, probability, p, q


def moving_loss(*inputs: Any) -> tuple[Any]:
    """The loss as a jet, from the arguments of `tangent_terms` as jets, and then its p and q.

    The points move so that their pulls stay at zero. Each step of Newton's method gets one more
    order of that right. The loss is flat in q, so one step there gives both of its derivatives.
    """
    *given, kept, p, q = inputs
    case = case_of(*given)
    curved = any(isinstance(x, Jet) and x.second for x in given)
    boundary = boundary_at(case, _followed(_pull_on_p, p, 1 + curved, case))
    loss = expected_loss(case, boundary, _followed(_pull_on_q, q, 1, case, boundary), kept)[0]
    return (where(case[6] > -FAR, loss, 0.0),)


def _followed(pull: Any, point: Any, steps: int, *given: tuple[Any, ...]) -> Any:
    """Give a root of `pull(*given, point)` the derivatives that keep it one."""
    still = (tuple(map(value_of, numbers)) for numbers in given)
    slope = pull(*still, Jet.input("point", point)).first["point"]
    gain = where(abs(slope) > 1e-9, np.true_divide(1.0, slope), 0.0)
    for _ in range(steps):
        pulled = pull(*given, point)
        point = point - gain * (pulled - value_of(pulled))
    return point


@compiled
def _pull_on_p(case: Case, p: Any) -> Any:
    return mean_on_boundary(case, boundary_at(case, p)) - p


def _pull_on_q(case: Case, boundary: Any, q: Any) -> Any:
    """As in `_pull`, but q stays put where a jet of so small a mass would overflow."""
    mass, moment, rounding = covered(case, boundary, q)
    return where(mass > 100 * rounding + 1e-100, moment / mass - q, 0.0 * q)


@compiled
def _best_start(case: Case) -> Any:
    """Scan for the p that errs least on the claims in default, as there can be two optima."""
    strike, debt, _, s, _, _, d = case
    low, high = max(-d, -6.0), max(-d, 0.0) + s + 6.0
    start, best = max(-d, s) + 0.5, -math.inf
    for i in range(_STARTS + 1):
        p = low + (high - low) * (i / _STARTS) ** 2 if i else start
        cash, share = in_default(case, boundary_at(case, p))
        claims = math.copysign(1.0, debt - strike) * ((debt - strike) * cash + share)
        if claims > best + 1e-13 * (1 + debt + strike):
            start, best = p, claims
    return start


@compiled
def _pull(case: Case, point: float, p: float) -> Any:
    """How far the mean lies above a tangent's point. That point is q, unless p is still NaN."""
    if math.isnan(p):
        return _pull_on_p(case, point)
    mass, moment, rounding = covered(case, boundary_at(case, p), point)
    strike, debt = case[:2]
    if rounding > 1e-9 and debt < strike:  # Just above the strike, the tangent is too steep to use.
        return 0.1
    return clipped(moment / mass, FAR) - point if mass > 100 * rounding + 1e-300 else 0.0


@compiled
def _settle(case: Case, start: float, p: float) -> Any:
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
