"""Derivatives by finite differences, for the functions that jets cannot be carried through."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wrongway.numerics.jets import Jet, chain, value_of

_FIRST_STEP = 0.0625  # Of each input's scale.
_LEVELS = 36
_AGREEMENT = 1e-8  # Between orders four and six, of which the sixth is far the better.
_NOISE = 1e-13
_PARTNERS = (-1.0, 0.7)  # The second point of a level: opposite the first, or on the same side.


class Input(NamedTuple):
    """One argument of a function, and how it may be moved."""

    given: Any
    scale: Any = math.inf
    """A change over which the function is smooth."""
    low: float = -math.inf
    high: float = math.inf


def differentiated(
    function: Callable[..., tuple[Any, ...]], inputs: Sequence[Input], threads: int | None
) -> tuple[Any, ...]:
    """Apply an elementwise `function(*arrays, threads=threads)` to jets.

    Each derivative is a sixth-order difference along the path on which one named input moves the
    arguments, one-sided at the edge of their range. The step is halved, row by row, until orders
    four and six agree on the first result.
    """
    shape = np.broadcast_shapes(*(np.shape(value_of(x.given)) for x in inputs))

    def flat(x: Any) -> Any:
        return np.broadcast_to(np.asarray(x, dtype=np.float64), shape).reshape(-1)

    values = [flat(value_of(x.given)) for x in inputs]
    results = np.array(function(*values, threads=threads))
    jets = {i: x.given for i, x in enumerate(inputs) if isinstance(x.given, Jet)}
    first, second = {}, {}
    for name in {name: None for jet in jets.values() for name in jet.first}:
        path = {
            i: (flat(jet.first[name]), flat(jet.second.get(name, 0.0)))
            for i, jet in jets.items()
            if name in jet.first
        }
        curved = any(name in jet.second for jet in jets.values())
        step, one_sided = _steps(path, values, [x._replace(scale=flat(x.scale)) for x in inputs])

        def at(offset: Any, rows: Any, path: Any = path) -> Any:
            moved = [x[rows] for x in values]
            for i, (speed, acceleration) in path.items():
                moved[i] = moved[i] + offset * (speed[rows] + 0.5 * offset * acceleration[rows])
            return np.array(function(*moved, threads=threads)) - results[:, rows]

        derivatives = _extrapolated(at, results, step, one_sided, 1 + curved)
        first[name] = derivatives[0]
        if curved:
            second[name] = derivatives[1]
    whole = Jet(results, first, second)
    return tuple(whole.map(lambda x, i=i: x[i].reshape(shape)[()]) for i in range(len(results)))  # type: ignore[misc]


def differentiated_once(function: Callable[[Any], Any], x: Any, step: Any) -> Any:
    """Apply a caller's function of one argument to a jet, by a five-point difference."""
    if not isinstance(x, Jet):
        return function(x)
    f = [np.asarray(function(x.value + k * step), dtype=np.float64) for k in (-2, -1, 0, 1, 2)]
    slope = (8 * (f[3] - f[1]) - (f[4] - f[0])) / (12 * step)
    curvature = (16 * (f[3] + f[1]) - (f[4] + f[0]) - 30 * f[2]) / (12 * step * step)
    return chain(f[2], [x], [slope], lambda i, j: curvature)


def _steps(path: dict[int, Any], values: list[Any], inputs: list[Input]) -> tuple[Any, Any]:
    """Choose each row's first step, signed, and say where it has room on one side only."""
    step = ahead = behind = np.full(values[0].shape, math.inf)
    for i, (speed, _) in path.items():
        _, scale, low, high = inputs[i]
        pace = np.where(speed == 0.0, math.nan, abs(speed))
        step = np.fmin(step, _FIRST_STEP * scale / pace)
        up, down = (high - values[i]) / pace, (values[i] - low) / pace
        ahead = np.fmin(ahead, np.where(speed > 0, up, down))
        behind = np.fmin(behind, np.where(speed > 0, down, up))
    step = np.where(np.isfinite(step), step, _FIRST_STEP)
    room = 0.5 * np.minimum(ahead, behind)
    one_sided = room < 1e-3 * step
    inward = np.where(ahead > behind, 1.0, -1.0) * np.minimum(step, 0.5 * np.maximum(ahead, behind))
    return np.where(one_sided, inward, np.minimum(step, room)), one_sided


def _weights(partner: float, levels: int) -> Any:
    """Weights on the changes at three levels' points, for both derivatives from the finest."""
    points = np.array([side * 2.0**k for k in range(levels - 1, -1, -1) for side in (1, partner)])
    taylor = np.array([points**n / math.factorial(n) for n in range(1, 2 * levels + 1)])
    return np.pad(np.linalg.inv(taylor).T[:2], ((0, 0), (6 - 2 * levels, 0)))


def _extrapolated(
    at: Callable[[Any, Any], Any], results: Any, step: Any, one_sided: Any, orders: int
) -> Any:
    """Return the derivatives as an array indexed by order, result and row."""
    best = np.full((orders, *results.shape), math.nan)
    least = np.full((orders, step.size), math.inf)
    for partner, group in zip(_PARTNERS, (~one_sided, one_sided), strict=True):
        rows = np.flatnonzero(group)
        fine, coarse = (_weights(partner, levels)[:orders] for levels in (3, 2))
        changes: list[Any] = []
        for level in range(_LEVELS):
            if not rows.size:
                break
            h = step[rows] / 2**level
            changes = [*changes[-4:], at(h, rows), at(partner * h, rows)]
            if level < 2:
                continue
            powers = np.array([h, h * h])[:orders]
            estimate = np.tensordot(fine, changes, 1) / powers[:, None]
            gap = abs(np.tensordot(fine - coarse, [x[0] for x in changes], 1) / powers)
            noise = _NOISE * abs(results[0, rows] / powers)
            better = gap + noise < least[:, rows]
            least[:, rows] = np.where(better, gap + noise, least[:, rows])
            best[:, :, rows] = np.where(better[:, None], estimate, best[:, :, rows])
            agreed = (gap <= _AGREEMENT * abs(estimate[:, 0]) + noise) & np.isfinite(gap)
            going = ~agreed.all(axis=0) & np.isfinite(results[0, rows])
            rows, changes = rows[going], [x[:, going] for x in changes]
    return best
