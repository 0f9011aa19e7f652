"""Merton (1974): equity is a call on the firm's assets, and debt is cash less a put."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, ndtr

from wrongway.inputs import plain
from wrongway.numerics.types import Floats, Real
from wrongway.structural.bond import BondValue, bond_inputs, zero_spread
from wrongway.structural.passage import LEAST_DEVIATION


@dataclass(frozen=True, kw_only=True)
class MertonValue(BondValue):
    """A bond's value, with the rest of the firm that issued it."""

    equity: Real
    """The assets less the bond."""
    put: Real
    """The shareholders' right to default: `default_free` less `value`."""
    distance_to_default: Real
    """By how many standard deviations log assets are expected to end above the debt: d2."""
    expected_recovery: Real
    """The mean share of the debt that is paid, given default."""


@dataclass(frozen=True, kw_only=True)
class Merton:
    """Lognormal assets, and one zero bond that defaults if they end below its face.

    With K the discounted face and v the deviation of log assets at maturity,

        value = K N(d2) + assets N(-d2 - v),    d2 = ln(assets/K)/v - v/2
    """

    assets: ArrayLike
    asset_volatility: ArrayLike
    debt: ArrayLike
    """The face value of the bond."""
    maturity: ArrayLike
    rate: ArrayLike

    def value(self) -> MertonValue:
        """Value the bond and the equity."""
        given = bond_inputs(self)
        assets, maturity = given["assets"], given["maturity"]
        default_free = given["debt"] * np.exp(-given["rate"] * maturity)
        v = np.maximum(given["asset_volatility"] * np.sqrt(maturity), LEAST_DEVIATION)
        distance = np.log(assets / default_free) / v - v / 2
        probability, recovery, spread = terminal_default(distance, v, maturity)
        survival = ndtr(distance)
        certain = (given["asset_volatility"] == 0) & (assets != default_free)
        return MertonValue(
            value=plain(default_free * (survival + probability * recovery)),
            default_free=plain(default_free),
            spread=plain(spread),
            default_probability=plain(probability),
            equity=plain(assets * ndtr(distance + v) * (1 - _tail_mean(-distance - v, v))),
            put=plain(default_free * probability * (1 - recovery)),
            distance_to_default=plain(np.where(certain, np.copysign(np.inf, distance), distance)),
            expected_recovery=plain(recovery),
        )


def terminal_default(distance: Floats, v: Floats, maturity: Real) -> tuple[Floats, Floats, Floats]:
    """The default probability, expected recovery and spread at a distance to default."""
    probability, recovery = ndtr(-distance), _tail_mean(distance, v)
    kept = ndtr(distance) + probability * recovery
    return probability, recovery, zero_spread(kept, probability * (1 - recovery), maturity)


def _tail_mean(d: Floats, v: Floats) -> Floats:
    """E[exp(v (z + d)) | z < -d] for a standard normal z, also where both tails underflow."""
    d, v = np.broadcast_arrays(np.minimum(d, 1e300), v)
    mean = np.empty(d.shape)
    far = d + v > 0
    near = ~far
    with np.errstate(over="ignore"):
        mean[far] = erfcx((d + v)[far] / np.sqrt(2)) / erfcx(d[far] / np.sqrt(2))
    d, v = d[near], v[near]
    mean[near] = np.exp(v * (d + v / 2)) * ndtr(-d - v) / ndtr(-d)
    return np.minimum(mean, 1)
