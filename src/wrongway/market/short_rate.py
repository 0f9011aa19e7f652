"""Short-rate models, under the risk-neutral measure."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import NON_NEGATIVE, checked, plain
from wrongway.numerics.primitives import where
from wrongway.numerics.types import Real

_SERIES_BELOW = 0.5
_TERMS = range(17, -1, -1)
_LOADING = [(-1) ** n / math.factorial(n + 1) for n in _TERMS]
_INTEGRAL = [(-1) ** n / math.factorial(n + 2) for n in _TERMS]
_SQUARES = [(-1) ** n * (2 ** (n + 2) - 2) / math.factorial(n + 3) for n in _TERMS]


def rate_loadings(mean_reversion: Any, time: Any) -> tuple[Any, Any, Any]:
    """Return H(t) = (1 - exp(-a t))/a, and the integrals of H and of H^2 from 0 to t.

    H is how far a zero bond's log-price falls per unit of a Gaussian short rate. The closed forms
    cancel as a t nears 0, so series take over there, down to a = 0.
    """
    x = mean_reversion * time
    small = x < _SERIES_BELOW
    far = where(small, 1.0, x)
    loading = -np.expm1(-far) / far
    integral = (1.0 - loading) / far
    forms = [loading, integral, (integral - 0.5 * loading * loading) / far]
    if np.any(small):
        for i, coefficients in enumerate((_LOADING, _INTEGRAL, _SQUARES)):
            series: Any = 0.0
            for coefficient in coefficients:
                series = series * x + coefficient
            forms[i] = where(small, series, forms[i])
    return forms[0] * time, forms[1] * time * time, forms[2] * time * time * time


def vasicek_log_discount(
    rate: Any, long_run_rate: Any, rate_volatility: Any, time: Any, loadings: tuple[Any, Any, Any]
) -> Any:
    """The log of Vasicek's zero-bond price, given the `rate_loadings` at `time`."""
    loading, _, squares = loadings
    convexity = 0.5 * rate_volatility * rate_volatility * squares
    return convexity - long_run_rate * time - (rate - long_run_rate) * loading


@dataclass(frozen=True, kw_only=True)
class Vasicek:
    """dr = mean_reversion (long_run_rate - r) dt + rate_volatility dW (Vasicek 1977)."""

    rate: ArrayLike
    """Today's short rate."""
    mean_reversion: ArrayLike
    long_run_rate: ArrayLike
    rate_volatility: ArrayLike

    def discount_factor(self, time: ArrayLike) -> Real:
        """The price of 1 paid in `time` years."""
        r, a, b, eta = _parameters(self)
        t = checked("time", time, NON_NEGATIVE)
        return plain(np.exp(vasicek_log_discount(r, b, eta, t, rate_loadings(a, t))))


@dataclass(frozen=True, kw_only=True)
class CoxIngersollRoss:
    """dr = mean_reversion (long_run_rate - r) dt + rate_volatility sqrt(r) dW (1985)."""

    rate: ArrayLike
    """Today's short rate."""
    mean_reversion: ArrayLike
    long_run_rate: ArrayLike
    rate_volatility: ArrayLike

    def discount_factor(self, time: ArrayLike) -> Real:
        """The price of 1 paid in `time` years, in a form that holds down to zero volatility."""
        r, a, b, eta = _parameters(self)
        checked("rate", r, NON_NEGATIVE)
        checked("long_run_rate", b, NON_NEGATIVE)
        t = checked("time", time, NON_NEGATIVE)
        h = np.sqrt(a * a + 2 * eta * eta)
        total = np.maximum(a + h, 1e-300)
        decayed = rate_loadings(h, t)[0]
        y = decayed * eta * eta / total
        stretch = np.where(y > 0, -np.log1p(-y) / np.where(y > 0, y, 1.0), 1.0)
        return plain(np.exp(2 * a * b * (decayed * stretch - t) / total - r * decayed / (1 - y)))


def _parameters(model: Vasicek | CoxIngersollRoss) -> list[Real]:
    names = ("rate", "mean_reversion", "long_run_rate", "rate_volatility")
    return [checked(name, getattr(model, name)) for name in names]
