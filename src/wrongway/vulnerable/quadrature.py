"""One integral that gives the expected loss under every structural model.

The underlying ends at F exp(s u - s^2/2), with u standard normal. Given u, the log of the writer's
assets over the default boundary A is normal, with mean x(u) and deviation c = v sqrt(1 - rho^2).
So the share of the promise that is lost has a closed form in y = x/c,

    lost [N(-y) - kept (A/L) exp(t x + t^2 c^2/2) N(-sign(t) (y + t c))],

and what remains is an integral over u. With t = 1, the second term is what the assets pay on
claims L. With kept = -1 and t = -2 ln(V/A)/v^2, it is the chance of having touched A on the way.

The range is cut where x turns and where default switches on, which is a step as |rho| nears 1.
Each part is then bisected until 32-point Gauss-Legendre panels resolve it.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wrongway.numerics.compiler import compiled, inline
from wrongway.numerics.differences import Input, differentiated
from wrongway.numerics.elementary import bell, exp, larger, log_ratio, smaller, split_exp
from wrongway.numerics.gauss_legendre import NODES, ORDER, panel_sums
from wrongway.numerics.jets import Jet, value_of
from wrongway.numerics.normal import normal_pdf, scaled_tail
from wrongway.numerics.primitives import stack_floats, where
from wrongway.numerics.rows import row_kernel
from wrongway.vulnerable.half_line import score
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.regions import ALWAYS, IF_TOUCHED, IF_UNTOUCHED, Region

_REACH = 7.6  # Standard deviations past which a normal tail is below 2e-14.
_RESOLVED = 1e-8  # A panel's highest coefficients, over the scale. Its error is about their square.
_MOST_PANELS = 2000
_DEEPEST = 64
_PROBES = 16
_WIDEST = 20.0  # Past this s, the integrand's factors overflow.


class Default(NamedTuple):
    """When the writer defaults, and what the holder then loses."""

    assets: Any
    growth: Any
    """The mean of ln(V_T/V)."""
    deviation: Any
    correlation: Any
    boundary: Any
    debt: Any
    size: Any = 0.0
    """How many times the payoff adds to the boundary and to the debt."""
    lost: Any = 1.0
    kept: Any = 0.0
    power: Any = 1.0
    """t."""


TOTAL_LOSS = Default(1.0, -1.0, 0.0, 0.0, 1.0, 1.0)
"""The writer is sure to pay nothing, so the loss is the default-free value."""


def integrate(
    regions: Sequence[Region], law: Law, default: Default, scale: Any, threads: int | None
) -> tuple[Any, Any]:
    """Return the expected loss, and the probability of default with an ending in the regions.

    The loss is accurate as a share of `scale`, or of itself if that is larger.
    """
    loss = probability = 0.0
    s = law.volatility * np.sqrt(law.time)
    market = (law.spot, (law.rate - law.dividend_yield) * law.time, s, law.rate * law.time)
    for piece, when, distance in regions:
        inputs = (*market, *piece, when, distance, *default, scale)
        if Jet in map(type, inputs):
            part = differentiated(_integral, _with_scales(inputs), threads)
        else:
            part = _integral(*inputs, threads=threads)
        loss, probability = loss + part[0], probability + part[1]
    return loss, probability


def _with_scales(inputs: Sequence[Any]) -> list[Input]:
    """Say how far each input of `_integral` can move before the result changes shape.

    A tiny deviation would give steps that rounding swamps, so it has a floor. Near a kink that is
    too far, and `differentiated` halves the step.
    """
    spot, _, s, _, low, high, *_, assets, _, v, _, _, _, _, _, _, power, _ = map(value_of, inputs)
    s, v = smaller(larger(s, 1e-2), 1.0), smaller(larger(v, 1e-2), 1.0)
    market = [(spot * s,), (s,), (s, 0.0), (1.0,)]
    region = [(low * s,), (high * s,), (), (), (), (), (s,)]
    default = [(assets * v,), (v,), (v, 0.0), (0.5, -1.0, 1.0), (), (), (), (), (), (abs(power),)]
    return [Input(x, *how) for x, how in zip(inputs, [*market, *region, *default, ()], strict=True)]


@inline
def _state(u: float, payoff: Any, writer: Any) -> tuple[Any, Any]:
    """The payoff at u, and x(u)."""
    start, s, level, weight, anchored = payoff
    assets, growth, loading, _, boundary, _, size, _, _ = writer
    scale, rest = split_exp(start + s * u)
    paid = larger(level + weight * (scale * rest + (scale - anchored)), 0.0)
    return paid, (log_ratio(assets, boundary + size * paid) + growth) + loading * u


@inline
def _integrands(u: float, payoff: Any, writer: Any) -> tuple[Any, Any]:
    """The densities at u of the loss and of default."""
    _, _, _, c, boundary, debt, size, kept, t = writer
    paid, x = _state(u, payoff, writer)
    y = -score(-x, c)
    z = math.copysign(1.0, t) * (y + t * c)
    height = bell(y)
    tail = height * scaled_tail(y)
    default = where(y > 0.0, tail, 1.0 - tail)
    tail = height * scaled_tail(z)
    second = where(z > 0.0, tail, exp(t * (x + 0.5 * t * c * c)) - tail)
    cover = (boundary + size * paid) / larger(debt + size * paid, 1e-300)
    density = normal_pdf(u)
    return density * paid * larger(default - kept * cover * second, 0.0), density * default


@compiled
def _crossing(
    below: float, above: float, target: float, payoff: Any, writer: Any, probes: Any
) -> tuple[float, float]:
    """Narrow a bracket of x(u) = target, until x changes by only a few c across it."""
    c = writer[3]
    for _ in range(14):
        step = (above - below) / (_PROBES - 1)
        for i in range(_PROBES):
            probes[i] = _state(below + step * i, payoff, writer)[1]
        i = 1
        while i < _PROBES - 1 and probes[i] < target:
            i += 1
        below, above = below + step * (i - 1), below + step * i
        if probes[i] - probes[i - 1] <= 3.0 * c:
            break
    return below, above


@compiled
def _adaptive(
    a: float, b: float, payoff: Any, writer: Any, touch: Any, scale: float, work: Any
) -> tuple[float, float]:
    """Integrate from a to b, or return NaN if that will not converge."""
    losses, defaults, ends = work
    when, at_zero, rate = touch
    a, b = min(a, b), max(a, b)
    depth = min(math.ceil((b - a) / (_REACH + 1.0)), 8)
    for i in range(depth):
        ends[i] = b - (b - a) * i / depth
    loss = probability = 0.0
    for _ in range(_MOST_PANELS):
        if depth <= 0:
            return loss, probability
        middle, half = 0.5 * (a + ends[depth - 1]), 0.5 * (ends[depth - 1] - a)
        for i in range(ORDER):
            losses[i], defaults[i] = _integrands(middle + half * NODES[i], payoff, writer)
        if when != ALWAYS:
            for i in range(ORDER):
                exponent = at_zero - rate * (middle + half * NODES[i])
                grown, rest = split_exp(exponent)
                weight = when * (grown * rest + (grown - where(when == IF_UNTOUCHED, 1.0, 0.0)))
                losses[i] *= weight
                defaults[i] *= weight
        part, part_tail = panel_sums(losses)
        chance, chance_tail = panel_sums(defaults)
        size = max(scale, abs(loss + half * part), 1e-300)
        if (
            half * part_tail > _RESOLVED * size or half * chance_tail > _RESOLVED
        ) and depth < _DEEPEST:
            ends[depth] = middle
            depth += 1
        else:
            loss += half * part
            probability += half * chance
            depth -= 1
            a = ends[depth]
    return math.nan, math.nan


@inline
def _edge(centre: float, low: float, high: float, direction: float) -> float:
    """Where, going in `direction`, a normal bell that is cut to [low, high] has died away."""
    peak = min(max(centre, low), high)
    away = abs(peak - centre)
    reach = _REACH * _REACH / (math.sqrt(away * away + _REACH * _REACH) + away)
    return min(max(peak + direction * reach, low), high)


@row_kernel("the quadrature", outputs=2, branches=True)
def _integral(
    spot: float, carry: float, s: float, discounting: float,
    low: float, high: float, level: float, slope: float, anchor: float,
    when: float, distance: float,
    assets: float, growth: float, v: float, rho: float, boundary: float, debt: float,
    size: float, lost: float, kept: float, t: float,
    scale: float,
) -> tuple[float, float]:  # fmt: skip
    work = stack_floats(ORDER), stack_floats(ORDER), stack_floats(_DEEPEST)
    cuts = stack_floats(4)
    if s > _WIDEST:
        return math.nan, math.nan
    drift = carry - 0.5 * s * s
    first, last = -score(log_ratio(spot, low) + drift, s), -score(log_ratio(spot, high) + drift, s)
    base = anchor if anchor > 0.0 else spot
    anchored = 1.0 if anchor > 0.0 else 0.0
    payoff = (log_ratio(spot, base) + drift, s, level, slope * base, anchored)
    c = v * math.sqrt((1.0 - rho) * (1.0 + rho))
    writer = (assets, growth, rho * v, c, boundary, debt, size, kept, t)
    rate = 2.0 * distance / max(s, 1e-50)
    touch = (when, -rate * (distance + drift) / max(s, 1e-50), rate)

    centre = -rate if when == IF_TOUCHED else 0.0
    cuts[0] = max(_edge(centre, first, last, -1.0), -40.0)
    cuts[3] = min(_edge(centre + (s if slope > 0.0 else 0.0), first, last, 1.0), 40.0 + s)
    if not cuts[0] < cuts[3]:
        return 0.0, 0.0
    # x turns at most once, and an untouched path has a thin layer next to the barrier.
    turn = layer = cuts[0]
    if size * slope != 0.0:
        fixed = boundary + size * (level - slope * anchor)
        turn = (log_ratio(rho * v * fixed, size * slope * base * (s - rho * v)) - payoff[0]) / s
    if when == IF_UNTOUCHED and abs(rate) > 16.0:
        layer = (touch[1] + 32.0) / rate
    turn, layer = smaller(larger(turn, cuts[0]), cuts[3]), smaller(larger(layer, cuts[0]), cuts[3])
    cuts[1], cuts[2] = min(turn, layer), max(turn, layer)

    safe, sure = _REACH * c, -(_REACH + c) * c
    if t < 0.0 and -t * c < _REACH:
        safe = -0.5 * (_REACH * _REACH / t + t * c * c)
    discount = exp(-discounting)
    loss = probability = 0.0
    for i in range(3):
        worst, best = cuts[i], cuts[i + 1]
        if worst == best:
            continue
        x_worst, x_best = _state(worst, payoff, writer)[1], _state(best, payoff, writer)[1]
        if x_worst > x_best:
            worst, best, x_worst, x_best = best, worst, x_best, x_worst
        if x_worst >= safe:
            continue
        if x_best > safe + 3.0 * c:
            best = _crossing(worst, best, safe, payoff, writer, work[0])[1]
        step = worst
        if x_worst < 2.0 * sure < 2.0 * x_best:
            step = _crossing(worst, best, sure, payoff, writer, work[0])[0]
        for a, b in ((worst, step), (step, best)):
            part, chance = _adaptive(a, b, payoff, writer, touch, scale / discount, work)
            loss += part
            probability += chance
    return discount * lost * loss, probability
