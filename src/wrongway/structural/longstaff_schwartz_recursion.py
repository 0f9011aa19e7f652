"""Longstaff and Schwartz's (1995) own recursion for their default probability."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import ndtr

from wrongway.errors import InputError
from wrongway.inputs import plain, refuse
from wrongway.market.short_rate import rate_loadings
from wrongway.numerics.types import Floats
from wrongway.structural.bond import BondValue, zero_spread
from wrongway.structural.gaussian_rates import asset_variance, vasicek_discount
from wrongway.structural.longstaff_schwartz import LongstaffSchwartzTerms
from wrongway.structural.passage import LEAST_DEVIATION


@dataclass(frozen=True, kw_only=True)
class LongstaffSchwartzApproximation(LongstaffSchwartzTerms):
    """A zero bond by the published recursion, for comparison with work that used it.

    The recursion treats log assets as a Markov process without the rate, which they are not
    (Collin-Dufresne and Goldstein 2001). With a random rate, more steps do not bring it to the
    model's value: over 20 years its default probability can be 36% too high.
    """

    steps: int = 200

    def value(self) -> BondValue:
        """Value the bond with the approximate default probability."""
        if not (hasattr(self.steps, "__index__") and 1 <= self.steps <= 5000):
            raise InputError(f"steps: {self.steps!r} is not allowed. Give a whole number to 5000.")
        given = self._checked()
        refuse(
            given["coupon"] != 0,
            "coupon: the approximation values zero bonds only. Use longstaff-schwartz.",
        )
        probability = np.empty(given["assets"].shape)
        for i in range(probability.size):
            bond = {name: float(x.flat[i]) for name, x in given.items()}
            probability.flat[i] = _recursion(bond, self.steps)
        refuse(
            ~(abs(probability - 0.5) <= 0.5 + 1e-9),
            "model: the approximation gives a default probability of {p:g} here, which is "
            "impossible. Use longstaff-schwartz.",
            p=probability,
        )
        probability = np.clip(probability, 0, 1)
        default_free = given["debt"] * vasicek_discount(given, given["maturity"])
        loss = (1 - given["recovery"]) * probability
        return BondValue(
            value=plain(default_free * (1 - loss)),
            default_free=plain(default_free),
            spread=plain(zero_spread(1 - loss, loss, given["maturity"])),
            default_probability=plain(probability),
        )


def forward_mean(given: dict[str, float], times: Floats) -> Floats:
    """The mean growth of log assets by `times`, under the forward measure of the maturity."""
    a, b = given["mean_reversion"], given["long_run_rate"]
    sigma, eta = given["asset_volatility"], given["rate_volatility"]
    loading, integral, squares = rate_loadings(a, times)
    later = rate_loadings(a, given["maturity"] - times)[0]
    shared = given["asset_rate_correlation"] * sigma * eta
    # The change of measure takes off the covariance of log assets with the rate's integral.
    covariance = shared * (integral + later * loading) + eta**2 * (squares + later * loading**2 / 2)
    return np.asarray((b - sigma**2 / 2) * times + (given["rate"] - b) * loading - covariance)


def _recursion(given: dict[str, float], steps: int) -> float:
    """Sum the q that solve P(below at t_i) = q_i + sum of q_j P(below | touch at t_j), j < i."""
    ratio = given["default_boundary"] / given["assets"]
    if not 0 < ratio < 1:
        return float(ratio >= 1)
    times = given["maturity"] * (np.arange(1, steps + 1) / steps)
    mean, variance = forward_mean(given, times), asset_variance(given, times)
    least = LEAST_DEVIATION**2
    below = ndtr((np.log(ratio) - mean) / np.sqrt(np.maximum(variance, least)))
    between = np.sqrt(np.maximum(variance[:, None] - variance, least))
    stays = ndtr((mean - mean[:, None]) / between)
    return float(solve_triangular(stays, below, lower=True, unit_diagonal=True).sum())
