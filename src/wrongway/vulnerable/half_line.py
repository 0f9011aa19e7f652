"""A linear payoff on one side of a strike: the term from which every closed form is summed.

With u the standardised log of the underlying at maturity, the payoff in today's money is
cash + asset exp(s u - s^2/2), for u on one side of the strike. Each closed-form model has a kernel
that takes the arguments of `half_line` and then its own, and returns four numbers: the term's
default-free value, its expected loss, the default probability if the term has no `tilt`, and a
bound on the error of the first two.
"""

from typing import Any

import numpy as np

from wrongway.numerics.bivariate_normal import bivariate_normal_cdfs
from wrongway.numerics.compiler import inline
from wrongway.numerics.elementary import exp, log_ratio, smaller
from wrongway.numerics.jets import value_of
from wrongway.numerics.normal import normal_cdf
from wrongway.numerics.primitives import where

CERTAIN = 1e4
"""A number of standard deviations that stands in for infinity."""


@inline
def score(mean: Any, deviation: Any) -> Any:
    """The x with N(x) = P(X > 0) for a normal X, whose deviation may be zero."""
    sure = where(mean > 0.0, CERTAIN, -CERTAIN)
    return where(abs(mean) < CERTAIN * deviation, np.true_divide(mean, deviation), sure)


@inline
def half_line(
    spot: Any,
    volatility: Any,
    dividend_yield: Any,
    rate: Any,
    time: Any,
    strike: Any,
    side: Any,
    level: Any,
    slope: Any,
    anchor: Any,
    tilt: Any,
) -> tuple[Any, Any, Any, Any, Any]:
    """Return (cash, asset, d, s, side): the term pays with probability N(side d).

    `side` is 1 above the strike and -1 below. `tilt` moves the mean of u, as a reflection does.
    """
    s = volatility * np.sqrt(time)
    d = score(log_ratio(spot, strike) + (rate - dividend_yield) * time + s * (tilt - 0.5 * s), s)
    cash = (level - slope * anchor) * exp(-rate * time)
    return cash, slope * spot * exp(s * tilt - dividend_yield * time), d, s, side


@inline
def promised(term: Any) -> tuple[Any, Any]:
    """The term's default-free value (Black and Scholes 1973), and a bound on its error."""
    cash, asset, d, s, side = term
    in_cash, in_asset = cash * normal_cdf(side * d), asset * normal_cdf(side * (d + s))
    far = smaller(0.0, smaller(side * value_of(d), side * (value_of(d) + value_of(s))))
    rounding = 4e-16 * (6.0 + far * far) * (abs(value_of(in_cash)) + abs(value_of(in_asset)))
    return in_cash + in_asset, rounding + 1e-293 * (abs(value_of(cash)) + abs(value_of(asset)))


@inline
def promised_below(term: Any, threshold: Any, correlation: Any) -> tuple[Any, Any]:
    """Its value if paid only when a standard normal, correlated with u, is below `threshold`."""
    pair = bivariate_normal_cdfs(corners(term, threshold, correlation), -term[4] * correlation)
    return weighted(term, pair)


@inline
def corners(term: Any, threshold: Any, correlation: Any) -> Any:
    """The limits of the two probabilities in `promised_below`: for the cash, and for the asset."""
    _, _, d, s, side = term
    r, at = -side * value_of(correlation), value_of(threshold)
    h, k = side * (d + s), threshold - correlation * s
    cash = (side * d, threshold, value_of(side * d) - r * at)
    return cash, (h, k, value_of(h) - r * value_of(k))


@inline
def weighted(term: Any, pair: Any) -> tuple[Any, Any]:
    """The term's value and its error, given those two probabilities, each with its error."""
    (cash, asset, _, _, _), ((in_cash, cash_error), (in_asset, asset_error)) = term, pair
    error = abs(value_of(cash)) * cash_error + abs(value_of(asset)) * asset_error
    return cash * in_cash + asset * in_asset, error


@inline
def tilted(term: Any, tilt: Any) -> tuple[Any, Any, Any, Any, Any]:
    """The same term with the mean of u moved by `tilt`."""
    cash, asset, d, s, side = term
    return cash, asset * exp(s * tilt), d + tilt, s, side
