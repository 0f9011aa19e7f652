"""A bond's promised payments, and the spread at which they are worth a price."""

import math

import numpy as np
from scipy.optimize import brentq

from wrongway.numerics.types import Floats


def continuous_flow(maturity: float) -> tuple[Floats, Floats]:
    """Times and amounts that stand in for a flow of 1 a year, by Gauss-Legendre quadrature.

    The points crowd towards today, where fast mean reversion and early default both act.
    """
    points, weights = np.polynomial.legendre.leggauss(64)
    root = (1 + points) / 2
    return maturity * root**2, maturity * root * weights


def parallel_spread(times: Floats, worth: Floats, loss: float) -> float:
    """The spread that takes the share `loss` from payments whose default-free `worth` is given."""
    if loss <= 0:
        return 0.0
    if loss >= 1:
        return math.inf
    shares = worth / worth.sum()

    def excess(spread: float) -> float:
        return float(-shares @ np.expm1(-spread * times)) - loss

    high = -math.log1p(-loss) / times.max()
    while excess(high) < 0 and high < 1e300:
        high *= 2
    return float(brentq(excess, 0, high, xtol=1e-300, rtol=1e-14)) if high < 1e300 else math.inf
