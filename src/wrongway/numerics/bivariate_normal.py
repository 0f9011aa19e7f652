"""The bivariate normal distribution, without branches and with a bound on its error.

Plackett (1954) gives N2(h, k; r) as N(h) N(k) plus an integral over the angle from 0 to asin r,
which Genz (2004) takes by Gauss-Legendre quadrature. Here the variable is t = tan(angle/2), which
needs no sine. Past |r| = 1/sqrt(2) the quadrant is first cut in two along the part of X that is
independent of Y, at z = (h - r k)/c with c = sqrt(1 - r^2):

    r > 0:   N2(h, k; r) = N(z) N(k) + N2(h, -z; -c)
    r < 0:   N2(h, k; r) = N2(h, z; c) - N(z) N(-k)

So the angle never passes 45 degrees, and one rule of ten nodes serves every r up to +-1.
The absolute error is below 3e-15. Far in the tails that is not small beside the result, and the
bound tells the caller so.
"""

import math
from typing import Any

import numpy as np

from wrongway.numerics.compiler import compiled_as, inline
from wrongway.numerics.elementary import LOG2_E, larger, quick_exp2, smaller
from wrongway.numerics.jets import chain, value_of
from wrongway.numerics.normal import normal_cdf, normal_pdf, normal_tail
from wrongway.numerics.primitives import each, where
from wrongway.numerics.rows import row_kernel

# The ten-point Gauss-Legendre rule on [0, 1].
_HALF_NODES = (
    0.14887433898163122,
    0.4333953941292472,
    0.6794095682990244,
    0.8650633666889845,
    0.9739065285171717,
)
_HALF_WEIGHTS = (
    0.29552422471475287,
    0.26926671930999635,
    0.21908636251598204,
    0.1494513491505806,
    0.06667134430868814,
)
_NODES = 0.5 + 0.5 * np.outer(_HALF_NODES, [-1, 1]).ravel()
_SQUARES = _NODES**2
_WEIGHTS = np.repeat(_HALF_WEIGHTS, 2) / (2 * math.pi)
_NARROWEST = 1e-50  # Stands in for c = 0, so that z is a large number and never 0/0.


def _bivariates(corners: Any, r: Any) -> Any:
    c = larger(np.sqrt((1.0 - r) * (1.0 + r)), _NARROWEST)
    turned = abs(r) > c
    sign = math.copysign(1.0, r)
    sine = where(turned, -sign * c, r)
    end = sine / (1.0 + larger(abs(r), c))
    cut = (1.0 / c, turned, sign, sine, end)
    terms = each(_begin, corners, cut)
    for i in range(_NODES.size):
        # With t = end x node, the tangent of the angle is t x inverse.
        below = 1.0 - end * end * _SQUARES[i]
        inverse = 2.0 / below
        secant = inverse - 1.0
        node = (_NODES[i] * inverse * secant, secant * secant, _WEIGHTS[i] / (2.0 - below))
        terms = each(_add_node, terms, node)
    return each(_finish, terms, cut)


@inline
def _begin(corner: Any, cut: Any) -> Any:
    """Return Plackett's integral so far, the two factors in its exponent, and the limits."""
    (h, k, excess), (inverse, turned, sign, _, end) = corner, cut
    z = excess * inverse
    other = where(turned, -sign * z, k)
    product, squares = LOG2_E * end * h * other, 0.5 * LOG2_E * (h * h + other * other)
    return 0.0 * h, product, squares, (h, k, z, other)


@inline
def _add_node(term: Any, node: Any) -> Any:
    (integral, product, squares, limits), (slope, level, weight) = term, node
    return (
        integral + weight * quick_exp2(product * slope - squares * level),
        product,
        squares,
        limits,
    )


@inline
def _finish(term: Any, cut: Any) -> tuple[Any, Any]:
    (integral, _, _, (h, k, z, other)), (_, turned, sign, sine, end) = term, cut
    tail_k, tail_z = normal_tail(k), normal_tail(z)
    nearest = smaller(normal_tail(h), where(turned, tail_z, tail_k))
    integral = where(nearest > 1e-295, end * integral, 0.0)
    below_k, below_z = where(k > 0.0, 1.0 - tail_k, tail_k), where(z > 0.0, 1.0 - tail_z, tail_z)
    below_other = where(turned, where(other > 0.0, 1.0 - tail_z, tail_z), below_k)
    corner = where(turned, below_z * where(sign * k > 0.0, 1.0 - tail_k, tail_k), 0.0)
    independent = normal_cdf(h) * below_other

    # The rule's error is at most 1e-23 x^10 exp(-m^2/2), a law that the tests hold it to.
    m = smaller(larger(abs(h), abs(other)), 40.0)
    x = sine * sine * (m * m + 12.0)
    x5 = (x * x) * (x * x) * x
    rounding = 4e-16 * (6.0 + smaller(h * h + k * k, 3000.0)) * (independent + corner)
    error = rounding + (1e-14 + 2.6e-23 * x5 * x5) * (m + 1.0) * nearest + 1e-293
    return independent + integral + sign * corner, error


@compiled_as(_bivariates)
def bivariate_normal_cdfs(corners: tuple[tuple[Any, Any, Any], ...], r: Any) -> Any:
    """`bivariate_normal_cdf` at several corners (h, k, h - r k).

    In a kernel they share the work on each node, and on any of those numbers that they share.
    """
    return tuple(bivariate_normal_cdf(h, k, r) for h, k, _ in corners)


@compiled_as(lambda h, k, r: bivariate_normal_cdfs(((h, k, h - r * k),), r)[0])
def bivariate_normal_cdf(h: Any, k: Any, r: Any) -> tuple[Any, Any]:
    """Return P(X < h, Y < k) at correlation r, and a bound on its error. h and k are finite."""
    inputs = (h, k, r)
    h, k, r = (value_of(x) for x in inputs)
    result, error = _bivariate_rows(h, k, r)
    if all(x is y for x, y in zip(inputs, (h, k, r), strict=True)):
        return larger(result, 0.0), error
    by_h, by_k, by_r, by_hh, by_kk = _derivative_rows(h, k, r)

    def hessian(i: int, j: int) -> Any:
        if j < 2:
            return (by_hh, by_r, by_kk)[i + j]
        squared = larger((1.0 - r) * (1.0 + r), _NARROWEST**2)
        slopes = (r * k - h) / squared, (r * h - k) / squared  # Of the log of the density.
        return by_r * (slopes[i] if i < 2 else r / squared + slopes[0] * slopes[1])

    return chain(result, inputs, (by_h, by_k, by_r), hessian), error


@row_kernel("the bivariate normal distribution", outputs=2)
def _bivariate_rows(h: float, k: float, r: float) -> tuple[Any, Any]:
    return bivariate_normal_cdf(h, k, r)


@row_kernel("the derivatives of the bivariate normal distribution", outputs=5)
def _derivative_rows(h: float, k: float, r: float) -> tuple[float, ...]:
    inverse = 1.0 / larger(np.sqrt((1.0 - r) * (1.0 + r)), _NARROWEST)
    by_h = normal_pdf(h) * normal_cdf((k - r * h) * inverse)
    by_k = normal_pdf(k) * normal_cdf((h - r * k) * inverse)
    density = normal_pdf(h) * normal_pdf((k - r * h) * inverse) * inverse
    return by_h, by_k, density, -h * by_h - r * density, -k * by_k - r * density
