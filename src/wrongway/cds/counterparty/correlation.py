"""Default correlation: that of two names' default indicators over one horizon.

With default probabilities r and c and correlation rho, both default with probability

    J = r c + rho sqrt(r (1 - r) c (1 - c))

J must lie between max(r + c - 1, 0) and min(r, c), so most correlations are impossible for two
names of different quality.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import CORRELATION, SHARE, checked, common_shape, plain, refuse
from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
from wrongway.numerics.types import Floats, Real

ROUNDING = 1e-12
"""How far rounding may carry a correlation past a bound that it is meant to lie on."""


class DefaultStates(NamedTuple):
    """The probabilities of the four things that can happen to two names. They sum to 1."""

    both: Real
    reference_only: Real
    seller_only: Real
    neither: Real


def default_states(
    *, reference_probability: ArrayLike, seller_probability: ArrayLike, correlation: ArrayLike
) -> DefaultStates:
    """Split two default probabilities into four states, given their default correlation."""
    reference, seller, rho = _checked_pair(
        reference_probability, seller_probability, correlation=correlation
    )
    states = period_states(reference[np.newaxis], seller[np.newaxis], rho)
    return DefaultStates(*(plain(np.asarray(state)[0]) for state in states))


def default_correlation_range(
    *, reference_probability: ArrayLike, seller_probability: ArrayLike
) -> tuple[Real, Real]:
    """The lowest and highest default correlation that two default probabilities allow.

    If either is 0 or 1 the correlation has no effect, and the range is -1 to 1.
    """
    low, high = _bounds(*_checked_pair(reference_probability, seller_probability))
    return plain(low), plain(high)


def default_correlation(
    *, reference_probability: ArrayLike, seller_probability: ArrayLike, asset_correlation: ArrayLike
) -> Real:
    """The default correlation of two names whose asset returns are jointly normal.

    Each defaults when its return falls below the quantile of its default probability. The result
    is 0 if either probability is 0 or 1.
    """
    from scipy.special import ndtri

    reference, seller, rho = _checked_pair(
        reference_probability, seller_probability, asset_correlation=asset_correlation
    )
    deviations = _deviations(reference, seller)
    uncertain = deviations > 0
    first, second = (ndtri(np.where(uncertain, chance, 0.5)) for chance in (reference, seller))
    covariance = bivariate_normal_cdf(first, second, rho)[0] - reference * seller
    found = np.where(uncertain, covariance, 0.0) / np.where(uncertain, deviations, 1.0)
    return plain(np.clip(found, *_bounds(reference, seller)))


def period_states(reference: Floats, seller: Floats, correlation: Real) -> DefaultStates:
    """The four states in each period (the first axis), for a correlation that all must allow."""
    lows, highs = _bounds(reference, seller)
    low, high = lows.max(axis=0), highs.min(axis=0)
    refuse(
        (correlation < low - ROUNDING) | (correlation > high + ROUNDING),
        _explain_range,
        correlation=correlation,
        low=low,
        high=high,
    )
    both = reference * seller + correlation * _deviations(reference, seller)
    both = np.clip(both, np.maximum(reference + seller - 1, 0.0), np.minimum(reference, seller))
    neither = np.maximum(1 - reference - (seller - both), 0.0)
    return DefaultStates(both, reference - both, seller - both, neither)


def _explain_range(correlation: float, low: float, high: float) -> str:
    # Rounded inwards, so that a bound copied from the message is accepted.
    low, high = math.ceil(low * 1e6 - 1e-7) / 1e6, math.floor(high * 1e6 + 1e-7) / 1e6
    return (
        f"correlation: {correlation:.12g} is impossible for the default probabilities of this "
        f"reference and seller. It must be from {low:.6g} to {high:.6g}. It is a correlation of "
        "defaults, which is lower than one of share prices or assets: "
        "wrongway.cds.default_correlation converts."
    )


def _bounds(reference: Floats, seller: Floats) -> tuple[Floats, Floats]:
    def root_ratio(one: Floats, other: Floats) -> Floats:
        smaller, larger = np.minimum(one, other), np.maximum(one, other)
        return np.sqrt(np.divide(smaller, larger, out=np.ones_like(larger), where=smaller > 0))

    return (
        -root_ratio(reference * seller, (1 - reference) * (1 - seller)),
        root_ratio(reference * (1 - seller), seller * (1 - reference)),
    )


def _deviations(reference: Floats, seller: Floats) -> Floats:
    return np.sqrt(reference * (1 - reference) * seller * (1 - seller))


def _checked_pair(
    reference: ArrayLike, seller: ArrayLike, **correlation: ArrayLike
) -> tuple[Floats, ...]:
    inputs = {
        "reference_probability": checked("reference_probability", reference, SHARE),
        "seller_probability": checked("seller_probability", seller, SHARE),
    } | {name: checked(name, given, CORRELATION) for name, given in correlation.items()}
    shape = common_shape(inputs)
    return tuple(np.broadcast_to(numbers, shape) for numbers in inputs.values())
