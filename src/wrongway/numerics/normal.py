"""The standard normal distribution, for kernels, arrays and jets.

Relative accuracy holds far into the tail: the error is at most (3 + x^2) 2.3e-16, of which the
x^2 is what rounding x itself would cost.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.compiler import compiled_as, inline
from wrongway.numerics.elementary import bell, larger, log, smaller
from wrongway.numerics.jets import chain, value_of
from wrongway.numerics.primitives import polynomial, where
from wrongway.numerics.rows import row_kernel

# A rational fit, from tests/numerics/fit_coefficients.py.
# fmt: off
_MILLS_ABOVE = (
    0.5, 0.790906705363629, 0.6172567927655466, 0.3058892174576302, 0.10511686029496187,
    0.025882879842229766, 0.004567769631537735, 0.0005592744660284179, 4.3464227816640135e-05,
    1.6591210791071647e-06,
)
_MILLS_BELOW = (
    1.0, 2.379697971530118, 2.63323785638911, 1.788910799948809, 0.8288671906400407,
    0.2747206950855847, 0.06627233408058598, 0.011558649172150964, 0.0014060519896382786,
    0.000108948662380182, 4.158799807926321e-06,
)
# fmt: on
PEAK = 1 / math.sqrt(2 * math.pi)
"""The density at 0."""


@inline
def normal_pdf(x: Any) -> Any:
    """The standard normal density."""
    return PEAK * bell(x)


@inline
def scaled_tail(x: Any) -> Any:
    """N(-|x|) exp(x^2/2), which neither underflows nor overflows."""
    x = smaller(1e25, abs(x))
    return polynomial(x, _MILLS_ABOVE) / polynomial(x, _MILLS_BELOW)


@inline
def normal_tail(x: Any) -> Any:
    """The smaller of N(x) and N(-x)."""
    return bell(x) * scaled_tail(x)


def _cdf(x: float) -> Any:
    tail = normal_tail(x)
    return where(x > 0.0, 1.0 - tail, tail)


@compiled_as(_cdf)
def normal_cdf(x: Any) -> Any:
    """The standard normal distribution function, N."""
    at = value_of(x)
    (result,) = _cdf_rows(at)
    if at is x:
        return result
    density = normal_pdf(at)
    return chain(result, [x], [density], lambda i, j: -at * density)


@row_kernel("the normal distribution", outputs=1)
def _cdf_rows(x: float) -> tuple[float]:
    return (normal_cdf(x),)


@inline
def _toward_quantile(x: Any, log_tail: Any) -> Any:
    """Take one step of Halley's method on ln N(-x), which is nearly quadratic."""
    scaled = scaled_tail(x)
    hazard = PEAK / scaled
    step = (log(scaled) - 0.5 * x * x - log_tail) / hazard
    return x + step / (1.0 + 0.5 * step * (hazard - x))


def _quantile(below: float, above: float) -> Any:
    tail = smaller(below, above)
    log_tail = log(larger(tail, 1e-300))
    t = np.sqrt(-2.0 * log_tail)
    # Hastings's rational start is within 3e-3, and each step triples the digits.
    x = t - (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t))
    x = _toward_quantile(_toward_quantile(x, log_tail), log_tail)
    return where(below < above, -1.0, 1.0) * where(tail > 0.0, x, 1e3)


@compiled_as(_quantile)
def normal_quantile(below: Any, above: Any) -> Any:
    """The x that has probability `below` under it and `above` over it.

    Both are given so that either tail keeps its digits. A probability of 0 gives -1000 or 1000,
    which N cannot tell from infinity and which arithmetic can still use.
    """
    (result,) = _quantile_rows(value_of(below), value_of(above))
    if value_of(below) is below:
        return result
    slope = where(abs(result) < 37.0, 1.0 / larger(normal_pdf(result), 1e-300), 0.0)
    return chain(result, [below], [slope], lambda i, j: result * slope * slope)


@row_kernel("the normal quantile", outputs=1)
def _quantile_rows(below: float, above: float) -> tuple[float]:
    return (normal_quantile(below, above),)
