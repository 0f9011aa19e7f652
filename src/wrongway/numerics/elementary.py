"""Elementary functions that serve NumPy arrays and kernels alike.

Called from Python they are NumPy's. In a kernel they are branch-free polynomials, good to about
one unit in the last place, because a call into the C library would stop a loop from vectorising.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.compiler import compiled_as, inline
from wrongway.numerics.primitives import bits, from_bits, look_up, polynomial, where

# Chebyshev fits, from tests/numerics/fit_coefficients.py.
# fmt: off
_EXPM1 = (
    0.5, 0.1666666666666667, 0.04166666666666667, 0.008333333333326141, 0.0013888888888883752,
    0.00019841269874800493, 2.4801587325533387e-05, 2.755725542574606e-06, 2.755727366132446e-07,
    2.510520637411417e-08, 2.091467938554236e-09,
)
_ATANH = (
    0.666666666666667, 0.3999999999989945, 0.28571428626001427, 0.22222211130560726,
    0.18182889433757515, 0.15331711346672997, 0.14616576421644387,
)
_EXP2 = (
    1.0, 0.6931471805599468, 0.24022650695910086, 0.05550410865209357, 0.009618129106525682,
    0.001333381881538924, 0.0001540375624545771,
)
_QUICK_EXP2 = (
    1.0000000000000044, 0.6931471805599457, 0.24022650687646874, 0.0555041086566393,
    0.009618354747407538, 0.0013333781576784268,
)
# fmt: on
LOG2_E = 1 / math.log(2)
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52 + 1023  # Adding it rounds, and leaves a biased exponent in the low bits.
_SIXTEENTHS_ROUNDER = 1.5 * 2.0**48
# 2^(j/16), less the bits that `_exp2` adds along with the exponent.
_POWERS = np.array([from_bits(bits(2 ** (j / 16)) - (j << 48)) for j in range(16)])
_ROOT_HALF_BITS = bits(math.sqrt(0.5))


@inline
def larger(a: Any, b: Any) -> Any:
    """The larger of two numbers; `b` if they are equal or either is NaN."""
    return where(a > b, a, b)


@inline
def smaller(a: Any, b: Any) -> Any:
    """The smaller of two numbers; `b` if they are equal or either is NaN."""
    return where(a < b, a, b)


@inline
def clipped(x: Any, limit: float) -> Any:
    """`x`, held within `limit` of zero. NaN stays NaN."""
    return smaller(limit, larger(-limit, x))


@inline
def split_exp(x: float) -> tuple[float, float]:
    """Write exp(x) as scale (1 + rest). The scale is 0 for x < -708.7 and infinite past 709.4."""
    x = smaller(709.8, larger(-709.0, x))
    shifted = x * LOG2_E + _ROUNDER
    power = shifted - _ROUNDER
    r = (x - power * _LN2_HIGH) - power * _LN2_LOW
    return from_bits(bits(shifted) << 52), r + r * r * polynomial(r, _EXPM1)


def _exp(x: float) -> float:
    scale, rest = split_exp(x)
    return scale * (1.0 + rest)


def _expm1(x: float) -> float:
    scale, rest = split_exp(x)
    return scale * rest + (scale - 1.0)


@inline
def _exp2(x: float, coefficients: tuple[float, ...]) -> Any:
    """2^x for x from -1023 to 0: a power of 2^(1/16), times a polynomial in the rest of x."""
    shifted = x + _SIXTEENTHS_ROUNDER
    power = from_bits(bits(look_up(_POWERS, bits(shifted))) + (bits(shifted) << 48))
    return power * polynomial(x - (shifted - _SIXTEENTHS_ROUNDER), coefficients)


@inline
def quick_exp2(x: float) -> Any:
    """2^x for x <= 0, within 5e-15 of itself and never below 2^-1000. For quadrature nodes."""
    return _exp2(larger(x, -1000.0), _QUICK_EXP2)


def _bell(x: float) -> Any:
    return _exp2(larger(-1023.0, x * x * (-0.5 * LOG2_E)), _EXP2)


@compiled_as(_bell)
def bell(x: Any) -> Any:
    """exp(-x^2/2). In a kernel it is 0 past |x| = 37.66."""
    return np.exp(-0.5 * x * x)


@inline
def _log_of_sum(x: float, small: float) -> Any:
    """ln(x + small), where `small` is below the last place of x. Subnormal x counts as zero."""
    power = (bits(x) - _ROOT_HALF_BITS) >> 52
    f = from_bits(bits(x) - (power << 52)) - 1.0
    w = f / (2.0 + f)
    near_one = f - w * (f - w * w * polynomial(w * w, _ATANH))
    result = power * _LN2_HIGH + (near_one + (power * _LN2_LOW + small))
    edge = where(x > 1.0, math.inf, where(x >= 0.0, -math.inf, math.nan))
    return where((x > 2.2e-308) & (x < math.inf), result, edge)


def _log(x: float) -> Any:
    return _log_of_sum(x, 0.0)


def _log1p(x: float) -> Any:
    whole = 1.0 + x
    return _log_of_sum(whole, (x - (whole - 1.0)) / whole)


def _log_ratio(a: float, b: float) -> Any:
    ratio = a / b
    return _log_of_sum(ratio, (a - ratio * b) / a)


@compiled_as(_exp)
def exp(x: Any) -> Any:
    """e^x."""
    return np.exp(x)


@compiled_as(_expm1)
def expm1(x: Any) -> Any:
    """e^x - 1, without loss near 0."""
    return np.expm1(x)


@compiled_as(_log)
def log(x: Any) -> Any:
    """The natural logarithm."""
    return np.log(x)


@compiled_as(_log1p)
def log1p(x: Any) -> Any:
    """ln(1 + x), without loss near 0."""
    return np.log1p(x)


@compiled_as(_log_ratio)
def log_ratio(a: Any, b: Any) -> Any:
    """ln(a/b). In a kernel, the rounding of a/b is made good, which matters when a is near b."""
    return np.log(np.true_divide(a, b))
