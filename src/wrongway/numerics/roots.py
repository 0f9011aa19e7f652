"""Every root of many smooth functions at once, on an interval for each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_minimum, find_root

from wrongway.numerics.types import Bools, Floats, Ints

RESOLUTION = 1e-6
"""A root counts as the only one if the function is no longer zero this far from it."""


@dataclass(frozen=True)
class Roots:
    """What a search found, with a column for each function."""

    roots: Floats
    """In rising order, padded with NaN. Where a function stays at zero, each node is a root."""
    lowest: Floats
    highest: Floats
    """The least and the greatest value of the function."""


def all_roots(function: Callable[[Floats], Floats], nodes: Floats, tolerance: Floats) -> Roots:
    """Find the roots between the first and the last row of `nodes`.

    `function` takes one point for each column and returns the value there. A value within
    `tolerance` is zero. Turning points are located first, so two roots between neighbouring nodes
    are both found. Only a function that turns twice between them can hide any. A jump across
    zero is no root.
    """
    nodes = nodes.copy()
    values = np.array([function(row) for row in nodes])
    rest = nodes[len(nodes) // 2].copy()

    def on_columns(x: Floats, columns: Ints, sign: Floats | float = 1.0) -> Floats:
        points = rest.copy()
        points[columns] = x
        return np.asarray(sign * function(points)[columns])

    rises = np.diff(values, axis=0)
    turns = (rises[:-1] * rises[1:] < 0) & (np.maximum(abs(rises[:-1]), abs(rises[1:])) > tolerance)
    for k, columns in _by_rank(turns):
        sign = np.sign(rises[k + 1, columns])
        bracket = nodes[k, columns], nodes[k + 1, columns], nodes[k + 2, columns]
        turn = find_minimum(on_columns, bracket, args=(columns, sign), tolerances={"xatol": 1e-9})
        k, columns = k[turn.success], columns[turn.success]
        nodes[k + 1, columns] = turn.x[turn.success]
        values[k + 1, columns] = (sign * turn.f_x)[turn.success]

    signs = np.where(abs(values) <= tolerance, 0, np.sign(values))
    roots = np.where(signs == 0, nodes, np.nan)
    for k, columns in _by_rank(signs[:-1] * signs[1:] < 0):
        ends = nodes[k, columns], nodes[k + 1, columns]
        found = find_root(on_columns, ends, args=(columns,), tolerances={"xatol": 1e-14})
        rise = abs(values[k + 1, columns] - values[k, columns])
        jumps = abs(found.f_x) > 1e-3 * rise + tolerance[columns]
        roots[k, columns] = np.where(jumps, np.nan, found.x)

    # Where the function is all but flat, a point beside a root is one too.
    first = np.fmin.reduce(roots, axis=0)
    for step in (-RESOLUTION, RESOLUTION):
        beside = first + step
        inside = (nodes[0] <= beside) & (beside <= nodes[-1])
        zero = abs(function(np.where(inside, beside, rest))) <= tolerance
        roots = np.vstack([roots, np.where(inside & zero, beside, np.nan)])
    most = np.isfinite(roots).sum(axis=0).max(initial=1)
    return Roots(np.sort(roots, axis=0)[:most], values.min(axis=0), values.max(axis=0))


def _by_rank(marked: Bools) -> list[tuple[Ints, Ints]]:
    """The rows and columns of the first mark in each column, then of the second, and so on."""
    rank = np.cumsum(marked, axis=0) * marked
    found = (np.nonzero(rank == n + 1) for n in range(rank.max(initial=0)))
    return [(rows, columns) for rows, columns in found]
