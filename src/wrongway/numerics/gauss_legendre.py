"""A Gauss-Legendre panel that says how well it has resolved its integrand."""

from typing import Any

import numpy as np

from wrongway.numerics.compiler import inline

ORDER = 32


def _rule() -> tuple[Any, ...]:
    """Find the nodes by Newton's method, with the weights for the mean and two coefficients."""
    x = np.cos(np.pi * (np.arange(ORDER, 0, -1) - 0.25) / (ORDER + 0.5))
    for _ in range(5):
        legendre = [np.ones(ORDER), x]
        for n in range(1, ORDER):
            legendre.append(((2 * n + 1) * x * legendre[n] - n * legendre[n - 1]) / (n + 1))
        slope = ORDER * (legendre[-2] - x * legendre[-1]) / (1 - x * x)
        x = x - legendre[-1] / slope
    weights = 2 / ((1 - x * x) * slope * slope)
    return x, weights, *(np.sqrt(2 * n + 1) * weights * legendre[n] for n in (ORDER - 2, ORDER - 1))


NODES, _WEIGHTS, _EVEN, _ODD = _rule()


@inline
def panel_sums(values: Any) -> tuple[float, float]:
    """Given a function at the `NODES`, return its integral over [-1, 1] and what is unresolved.

    That is the size of its last two Legendre coefficients. The rule is exact to twice their
    degree, so for a smooth function its relative error is about the square of theirs.
    """
    total = even = odd = 0.0
    for i in range(ORDER // 2):
        left, right = values[i], values[ORDER - 1 - i]
        total += _WEIGHTS[i] * (left + right)
        even += _EVEN[i] * (left + right)
        odd += _ODD[i] * (left - right)
    return total, abs(even) + abs(odd)
