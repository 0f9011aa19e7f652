"""What the writer's default takes from an American put (Hull and White 1995).

The writer defaults when its assets first touch the boundary, and the holder then keeps
`recovery` times the default-free value A. Assets move continuously, so the holder sees the touch
coming and can take the payoff I an instant before it. The loss W = A - value therefore solves

    W = min(A - I, (1 - recovery) A)    on the boundary,
    W <= A - I                          elsewhere, and is a martingale in today's money below that,
    W = 0                               at maturity.

W is solved directly, on two independent coordinates: y, the Brownian motion that drives the
assets, and z, the part of the log price that y does not explain. Neither drifts, and the
boundary moves across the grid instead. That leaves the plain heat equation, with no mixed
derivative to fail at correlations of +-1 and no convection to fail for nearly riskless assets.
"""

import math
from typing import NamedTuple

import numpy as np

from wrongway.numerics.compiler import compiled, inline, kernel
from wrongway.numerics.types import Floats
from wrongway.vulnerable.american.default_free import UnitPut, surface
from wrongway.vulnerable.american.grids import REACH, crowded, reading, schedule, stencil


class Writer(NamedTuple):
    """The distance to default: a Brownian motion with a drift, which is fatal at 0."""

    distance: float
    drift: float
    correlation: float
    recovery: float

    def window(self, maturity: float) -> tuple[float, float]:
        """Return the times between which default is within reach. They are equal if it never is."""
        discriminant = REACH**2 - 4 * self.drift * self.distance
        if discriminant <= 0:
            return maturity, maturity
        root = REACH + math.sqrt(discriminant)
        opens = (2 * self.distance / root) ** 2
        closes = (root / max(2 * abs(self.drift), 1e-100)) ** 2
        return min(opens, maturity), min(closes, maturity)


def solve(put: UnitPut, writer: Writer, level: int) -> Floats:
    """Return the loss, differentiated i times in the distance and j in the log spot, at [i, j].

    The error falls about fourfold with each `level`.
    """
    opens, closes = writer.window(put.maturity)
    if opens == closes:
        return np.zeros((3, 3))
    # A writer that is near default, and drifts away fast, has its fate settled in the first steps.
    haste = min(max(writer.drift * math.sqrt(closes) - 1.0, 0.0), 4.0) * (opens < 0.02 * closes)
    calm, exposed = (8 + round(64 * opens / closes)) << level, round(32 + 12 * haste) << level
    times, rules = schedule([(opens, calm), (closes, exposed), (put.maturity, 24 << level)])
    table = surface(put, times, rules, closes, 160 << level)
    times, rules = times[: calm + exposed + 1], rules[: calm + exposed]
    worth = (table.european + table.premium)[: times.size]
    forgone = np.maximum(worth - table.payoff[: times.size], 0.0)
    at_default = np.minimum(forgone, (1 - writer.recovery) * worth)

    span, spread = math.sqrt(closes), put.spread(closes)
    boundary = -writer.distance - writer.drift * times
    crowding = 1 / (1 + span / (REACH * math.sqrt(opens) + 0.01 * span) + spread)
    y = crowded(max(boundary.min(), -REACH * span), REACH * span, crowding * span, 40 << level)
    z = crowded(-REACH * spread, REACH * spread, crowding * spread, 48 << level)
    exposure = writer.correlation * put.volatility
    state, edge = np.zeros((4, y.size, z.size)), np.zeros((2, z.size))
    _march(
        rules,
        boundary,
        exposure,
        y,
        z,
        stencil(y, 1.0),
        stencil(z, put.volatility**2 - exposure**2),
        table.nodes,
        forgone,
        at_default,
        state,
        edge,
        np.empty((3, max(y.size, z.size))),
    )

    alive = y > boundary[0] + 0.01 * np.diff(y).min()
    y, loss = y[alive], state[0, alive]
    if not alive[0]:
        y, loss = np.append(boundary[0], y), np.vstack([edge[0], loss])
    slopes: Floats = reading(y, 0.0) @ loss @ reading(z, 0.0).T
    # The grid's y derivatives hold z still. The caller's hold the price still.
    slopes[2, 0] += exposure * (exposure * slopes[0, 2] - 2 * slopes[1, 1])
    slopes[1, 0] -= exposure * slopes[0, 1]
    return slopes


@kernel("an American option's loss to default")
def _march(
    rules: Floats,
    boundary: Floats,
    exposure: float,
    y: Floats,
    z: Floats,
    y_weights: Floats,
    z_weights: Floats,
    nodes: Floats,
    forgone: Floats,
    at_default: Floats,
    state: Floats,
    edge: Floats,
    scratch: Floats,
) -> None:
    """March the loss in `state[0]`, and its values on the boundary in `edge[0]`, back to today.

    The point (y, z) lies at `exposure * y + z` among the `nodes` of the two tables. Each step
    solves for the change in the loss, along z and then along y, and holds the obstacle by a
    multiplier carried between steps (Ikonen and Toivanen 2004).
    """
    loss, change, multiplier, ceiling = state[0], state[1], state[2], state[3]
    weights, last = scratch[:2], rules.shape[0]
    for n in range(last, -1, -1):
        first = _cut(y, boundary[n], y_weights, weights)
        _interpolate(nodes, at_default[n], z, exposure * boundary[n], 1, edge[1])
        if n < last and first < y.size:
            carry, length = rules[n, 0], rules[n, 1]
            for j in range(first, y.size):
                here, above = loss[j], loss[min(j + 1, y.size - 1)]
                below, down, up = (
                    loss[j - 1] if j > first else edge[0],
                    weights[0, j],
                    weights[1, j],
                )
                for k in range(z.size):
                    pull = down * (below[k] - here[k]) + up * (above[k] - here[k])
                    multiplier[j, k] = multiplier[j, k] if carry > 0 else 0.0
                    change[j, k] = carry * change[j, k] + length * (pull - multiplier[j, k])
                for k in range(1, z.size - 1):
                    pull = z_weights[0, k] * (here[k - 1] - here[k])
                    change[j, k] += length * (pull + z_weights[1, k] * (here[k + 1] - here[k]))
            _solve_columns(length, z_weights, change[first:].T, scratch[2])
            for k in range(z.size):
                change[first, k] += length * weights[0, first] * (edge[1, k] - edge[0, k])
            _solve_columns(length, weights[:, first:], change[first:], scratch[2])
            for j in range(first, y.size):
                _interpolate(nodes, forgone[n], z, exposure * y[j], 1, ceiling[j])
                for k in range(z.size):
                    held = loss[j, k] + change[j, k] + length * multiplier[j, k]
                    best = min(held, ceiling[j, k])
                    multiplier[j, k] = (held - best) / max(length, 1e-200)
                    change[j, k], loss[j, k] = best - loss[j, k], best
        for j in range(first):
            if n and y[j] > boundary[n - 1]:  # This row starts from when the boundary crossed it.
                share = (boundary[n] - y[j]) / (boundary[n] - boundary[n - 1])
                _interpolate(nodes, at_default[n], z, exposure * y[j], 4, loss[j])
                _interpolate(nodes, at_default[n - 1], z, exposure * y[j], 4, ceiling[j])
                for k in range(z.size):
                    loss[j, k] += share * (ceiling[j, k] - loss[j, k])
        for k in range(z.size):
            edge[0, k] = edge[1, k]


@compiled
def _cut(y: Floats, boundary: float, whole: Floats, weights: Floats) -> int:
    """Return the first row above the boundary, and make the boundary its lower neighbour."""
    first = 0
    for j in range(y.size):
        weights[0, j], weights[1, j] = whole[0, j], whole[1, j]
        first += y[j] <= boundary
    if 0 < first < y.size - 1:
        above = y[first + 1] - y[first]
        below = max(y[first] - boundary, 1e-6 * above)
        weights[0, first] = 1 / (below * (below + above))
        weights[1, first] = 1 / (above * (below + above))
    return first


@inline
def _interpolate(
    nodes: Floats, table: Floats, z: Floats, shift: float, samples: int, out: Floats
) -> None:
    """Read `table` at the rising points `z + shift`: linear between nodes and flat beyond.

    Several `samples` are averaged across each cell, so that it matters little where a kink falls.
    """
    i = 0
    for k in range(z.size):
        low, high = (z[max(k - 1, 0)] + z[k]) / 2, (z[k] + z[min(k + 1, z.size - 1)]) / 2
        out[k] = 0.0
        for sample in range(samples):
            point = z[k] + shift + (high - low) * ((sample + 0.5) / samples - 0.5)
            point = min(max(point, nodes[0]), nodes[-1])
            while nodes[i + 1] < point:
                i += 1
            share = (point - nodes[i]) / (nodes[i + 1] - nodes[i])
            out[k] += (table[i] + share * (table[i + 1] - table[i])) / samples


@compiled
def _solve_columns(length: float, weights: Floats, grid: Floats, slopes: Floats) -> None:
    """Solve (1 - length L) u = grid in place along each column."""
    rows, columns = grid.shape
    slope = 0.0
    for j in range(rows):
        behind, ahead = length * weights[0, j], length * weights[1, j]
        pivot = 1 / (1 + ahead + behind * (1 - slope))
        slopes[j] = slope = ahead * pivot
        behind = behind if j else 0.0
        for k in range(columns):
            grid[j, k] = (grid[j, k] + behind * grid[max(j - 1, 0), k]) * pivot
    for j in range(rows - 2, -1, -1):
        for k in range(columns):
            grid[j, k] += slopes[j] * grid[j + 1, k]
