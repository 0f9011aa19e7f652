"""The grids in space and time on which American options are solved, and their difference rules."""

import math
from collections.abc import Sequence

import numpy as np

from wrongway.numerics.types import Floats

REACH = 5.5
"""Grids end this many standard deviations out, where the chance of arriving is 4e-8."""


def crowded(low: float, high: float, scale: float, cells: int) -> Floats:
    """Return nodes that are evenly spaced within `scale` of 0 and grow apart beyond it."""
    ends = math.asinh(low / scale), math.asinh(high / scale)
    return scale * np.sinh(np.linspace(*ends, cells + 1))


def stencil(nodes: Floats, variance: float) -> Floats:
    """Return the weights of each node's lower and upper neighbour in variance f''/2.

    The node's own weight is minus their sum. The two ends do not diffuse.
    """
    gaps = np.diff(nodes)
    weights = np.zeros((2, nodes.size))
    weights[:, 1:-1] = variance / (gaps[:-1] + gaps[1:]) / [gaps[:-1], gaps[1:]]
    return weights


def schedule(spans: Sequence[tuple[float, int]]) -> tuple[Floats, Floats]:
    """Cut consecutive spans from time 0, each (end, steps), into steps for marching backward.

    Returns the times, and for each step the (carry, length) of the second-order backward
    difference u[n] - length L u[n] = u[n+1] + carry (u[n+1] - u[n+2]). Steps shrink toward both
    ends of a span, where solutions are rough, and each span starts afresh with an Euler step.
    """
    times, rules, start = [np.zeros(1)], [], 0.0
    for end, steps in spans:
        even = np.linspace(0.0, 1.0, steps + 1)
        shares = even**3 * (4 - 3 * even)
        gaps = np.diff(shares)
        growth = np.append(gaps[:-1] / gaps[1:], 0.0)
        lengths = (end - start) * gaps * (1 + growth) / (1 + 2 * growth)
        rules.append(np.column_stack([growth**2 / (1 + 2 * growth), lengths]))
        times.append(start + (end - start) * shares[1:])
        start = end
    return np.concatenate(times), np.concatenate(rules)


def reading(nodes: Floats, point: float) -> Floats:
    """Return weights on the nodes that give a function and two derivatives of it at `point`.

    They are those of the quartic through the five nearest nodes.
    """
    first = int(np.clip(np.abs(nodes - point).argmin() - 2, 0, nodes.size - 5))
    offsets = nodes[first : first + 5] - point
    width = offsets[-1] - offsets[0]
    powers = np.linalg.inv(np.vander(offsets / width, increasing=True))
    weights = np.zeros((3, nodes.size))
    weights[:, first : first + 5] = powers[:3] * np.array([[1], [1 / width], [2 / width**2]])
    return weights
