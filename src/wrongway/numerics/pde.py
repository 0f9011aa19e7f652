"""A finite-difference solver for a diffusion in two factors, with one absorbing edge.

    u_t = A u_xx + C u_xy + D u_yy + m u_x + n u_y,    with coefficients that depend on (t, y)

`u` is given on the lowest x, and keeps its first value on the highest. At the two y edges the
second derivatives in y are dropped, and so is a drift that points out of the grid.

Time steps use the alternating-direction scheme of Hundsdorfer and Verwer. Differences are central
where diffusion dominates and lean upwind where drift does. Every error is of second order, so
results on grids that double can be extrapolated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wrongway.numerics.compiler import compiled, inline, kernel
from wrongway.numerics.types import Floats

IMPLICITNESS = 0.5 + math.sqrt(3) / 6
"""The weight at which the scheme is stable with both drift and a mixed derivative."""

CENTRAL, BACKWARD, FORWARD, SECOND = range(4)


@dataclass(frozen=True, kw_only=True)
class Diffusion:
    """The equation on a grid. Coefficients broadcast to (time steps, y), and hold at mid-step."""

    times: Floats
    x: Floats
    y: Floats
    x_volatility: float
    y_volatility: Floats
    correlation: float
    x_drift: Floats
    y_drift: Floats

    def solve(self, initial: Floats, edge: Floats, at: tuple[float, float]) -> Floats:
        """Return u at the point `at` for every time, from u(0, x) and u(t, y) on the lowest x."""
        nt, nx, ny = len(self.times), len(self.x), len(self.y)
        terms = np.empty((nt - 1, 5, ny))
        terms[:, 0] = self.x_volatility**2 / 2
        terms[:, 1] = self.x_drift
        terms[:, 2] = self.y_volatility**2 / 2
        terms[:, 3] = self.y_drift
        terms[:, 4] = self.correlation * self.x_volatility * self.y_volatility
        terms[:, 2::2, 0] = terms[:, 2::2, -1] = 0
        terms[:, 3, 0] = np.maximum(terms[:, 3, 0], 0)
        terms[:, 3, -1] = np.minimum(terms[:, 3, -1], 0)

        edges = np.empty((nt, ny))
        edges[:] = edge
        work = np.zeros((5, nx, ny))
        work[0] = initial[:, None]
        work[0, 0] = edges[0]
        (i, x_weights), (j, y_weights) = _cubic(self.x, at[0]), _cubic(self.y, at[1])
        near = np.empty((nt, 4, 4))
        bands = np.zeros((2, nx, 5, ny)), np.zeros((2, ny, 5, 1))
        steps = np.diff(self.times)
        _march(steps, terms, edges, _stencils(self.x), _stencils(self.y), *bands, work, i, j, near)
        return near @ y_weights @ x_weights


def stretched_grid(low: float, high: float, *, centre: float, width: float, cells: int) -> Floats:
    """Return a smooth grid that is even within `width` of `centre`, and ever wider beyond."""
    ends = np.arcsinh((low - centre) / width), np.arcsinh((high - centre) / width)
    grid = centre + width * np.sinh(np.linspace(*ends, cells + 1))
    grid[0], grid[-1] = low, high
    return grid


def averaged(function: Callable[[Floats], Floats], grid: Floats, kink: float) -> Floats:
    """Return a function on a grid, averaged with a hat around each of the nodes next to `kink`.

    The error that a kink or a jump causes then does not depend on where in its cell it falls.
    """
    values = function(grid)
    cell = int(np.searchsorted(grid, kink))
    points, weights = np.polynomial.legendre.leggauss(3)
    for i in range(max(cell - 1, 1), min(cell + 1, len(grid) - 1)):
        nodes = grid[i - 1 : i + 2]
        ends = np.sort(np.append(nodes, np.clip(kink, nodes[0], nodes[2])))[:, None]
        half = np.diff(ends, axis=0) / 2
        x = ends[:-1] + half * (1 + points)
        hat = half * weights * np.interp(x, nodes, [0.0, 1.0, 0.0])
        values[i] = np.sum(hat * function(x)) / np.sum(hat)
    return values


def _cubic(grid: Floats, point: float) -> tuple[int, Floats]:
    """The first of four nodes around a point, and Lagrange's weights on them."""
    first = int(np.clip(np.searchsorted(grid, point) - 2, 0, len(grid) - 4))
    nodes = grid[first : first + 4]
    others = [np.delete(nodes, k) for k in range(4)]
    weights = [np.prod((point - o) / (n - o)) for n, o in zip(nodes, others, strict=True)]
    return first, np.array(weights)


def _stencils(grid: Floats) -> Floats:
    """The weights of each kind of difference, on the five nodes around each node."""
    stencils = np.zeros((4, len(grid), 5))
    a, b = np.diff(grid)[:-1], np.diff(grid)[1:]
    left, middle, right = 1 / (a * (a + b)), -1 / (a * b), 1 / (b * (a + b))
    stencils[SECOND, 1:-1, 1:4] = np.c_[2 * left, 2 * middle, 2 * right]
    stencils[CENTRAL, 1:-1, 1:4] = np.c_[-b * left, (a - b) * middle, a * right]
    stencils[BACKWARD, 2:, :3] = np.c_[b * left, (a + b) * middle, (a + 2 * b) * right]
    stencils[FORWARD, :-2, 2:] = np.c_[-(2 * a + b) * left, -(a + b) * middle, -a * right]
    stencils[BACKWARD, 1, 1:3] = -1 / a[0], 1 / a[0]
    stencils[FORWARD, -2, 2:4] = -1 / b[-1], 1 / b[-1]
    stencils[CENTRAL, 0], stencils[CENTRAL, -1] = stencils[FORWARD, 0], stencils[BACKWARD, -1]
    return stencils


@inline
def _fill(band: Floats, stencils: Floats, i: int, j: int, diffusion: float, drift: float) -> None:
    """Write the operator along one axis, at node `i` of line `j`.

    The upwind share grows with the Peclet number of a grid of 200 cells. That of the grid in
    use would change as it is refined, and spoil the extrapolation.
    """
    inverse_cell = stencils[CENTRAL, i, 3] - stencils[CENTRAL, i, 1]
    reach = 4 * diffusion * inverse_cell * 200 / (len(band) - 1)
    upwind = drift * drift * drift / (drift * drift + reach * reach + 1e-300)
    side = FORWARD if drift > 0 else BACKWARD
    for k in range(5):
        band[i, k, j] = (
            diffusion * stencils[SECOND, i, k]
            + (drift - upwind) * stencils[CENTRAL, i, k]
            + upwind * stencils[side, i, k]
        )


@compiled
def _factorise(band: Floats, weight: float, lu: Floats) -> None:
    """Factorise 1 - weight * band for each line. The diagonal of `lu` holds reciprocals."""
    nodes, _, lines = band.shape
    for i in range(nodes):
        one, two = max(i - 1, 0), max(i - 2, 0)
        for j in range(lines):
            far = -weight * band[i, 0, j] * lu[two, 2, j]
            near = (-weight * band[i, 1, j] - far * lu[two, 3, j]) * lu[one, 2, j]
            pivot = 1 - weight * band[i, 2, j] - far * lu[two, 4, j] - near * lu[one, 3, j]
            lu[i, 3, j] = -weight * band[i, 3, j] - near * lu[one, 4, j]
            lu[i, 4, j] = -weight * band[i, 4, j]
            lu[i, 0, j], lu[i, 1, j], lu[i, 2, j] = far, near, 1 / pivot


@compiled
def _substitute(lu: Floats, u: Floats) -> None:
    """Solve along the first axis of `u`, in place. A single line of `lu` serves all of them."""
    nodes, lines = u.shape
    own = 1 if lu.shape[2] > 1 else 0
    for i in range(1, nodes):
        two = max(i - 2, 0)
        for j in range(lines):
            u[i, j] -= lu[i, 1, j * own] * u[i - 1, j] + lu[i, 0, j * own] * u[two, j]
    for i in range(nodes - 1, -1, -1):
        one, two = min(i + 1, nodes - 1), min(i + 2, nodes - 1)
        for j in range(lines):
            known = lu[i, 3, j * own] * u[one, j] + lu[i, 4, j * own] * u[two, j]
            u[i, j] = (u[i, j] - known) * lu[i, 2, j * own]


@compiled
def _apply(
    x_band: Floats,
    y_band: Floats,
    x_slope: Floats,
    y_slope: Floats,
    mixed: Floats,
    u: Floats,
    slope: Floats,
    out: Floats,
) -> None:
    """Write the right-hand side of the equation to `out`, off the x edges."""
    nx, ny = u.shape
    for i in range(1, nx - 1):
        for j in range(ny):
            total = 0.0
            for k in range(5):
                total += x_band[i, k, j] * u[min(max(i + k - 2, 0), nx - 1), j]
                total += y_band[j, k, 0] * u[i, min(max(j + k - 2, 0), ny - 1)]
            out[i, j] = total
            slope[j] = x_slope[i, 1] * u[i - 1, j] + x_slope[i, 2] * u[i, j]
            slope[j] += x_slope[i, 3] * u[i + 1, j]
        for j in range(1, ny - 1):
            cross = y_slope[j, 1] * slope[j - 1] + y_slope[j, 2] * slope[j]
            out[i, j] += mixed[j] * (cross + y_slope[j, 3] * slope[j + 1])


@kernel("the two-factor solver")
def _march(
    steps: Floats,
    terms: Floats,
    edges: Floats,
    x_stencils: Floats,
    y_stencils: Floats,
    x_bands: Floats,
    y_bands: Floats,
    work: Floats,
    first_x: int,
    first_y: int,
    near: Floats,
) -> None:
    """Step `work[0]` through time, and record its 4 x 4 nodes from (first_x, first_y).

    With F the right-hand side, k the step and S the two implicit solves, one step is
    d = S(k F(u)), then u + d + S(k (F(u) + F(u + d))/2 - d).
    """
    u, before, after, change, slope = work[0], work[1], work[2], work[3], work[4, 0]
    x_band, y_band, x_lu, y_lu = x_bands[0], y_bands[0], x_bands[1], y_bands[1]
    x_slope, y_slope = x_stencils[CENTRAL], y_stencils[CENTRAL]
    nx, ny = u.shape
    for t in range(len(edges)):
        for i in range(4):
            for j in range(4):
                near[t, i, j] = u[first_x + i, first_y + j]
        if t == len(steps):
            break
        step, now = steps[t], terms[t]
        for i in range(1, nx - 1):
            for j in range(ny):
                _fill(x_band, x_stencils, i, j, now[0, j], now[1, j])
        for j in range(ny):
            _fill(y_band, y_stencils, j, 0, now[2, j], now[3, j])
        _factorise(x_band, IMPLICITNESS * step, x_lu)
        _factorise(y_band, IMPLICITNESS * step, y_lu)
        for stage in range(2):
            _apply(x_band, y_band, x_slope, y_slope, now[4], u, slope, after if stage else before)
            for i in range(1, nx - 1):
                for j in range(ny):
                    mean = (before[i, j] + after[i, j]) / 2
                    change[i, j] = step * mean - change[i, j] if stage else step * before[i, j]
            _substitute(y_lu, change.T)
            for j in range(ny):
                change[0, j] = edges[t + 1, j] - u[0, j]
            _substitute(x_lu, change)
            for i in range(nx):
                for j in range(ny):
                    u[i, j] += change[i, j]
