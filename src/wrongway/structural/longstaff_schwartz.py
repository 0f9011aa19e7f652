"""Longstaff and Schwartz (1995): a flat default boundary under Vasicek's short rate."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from wrongway.market.periods import coupon_times
from wrongway.market.short_rate import Vasicek, rate_loadings
from wrongway.numerics.types import Floats
from wrongway.structural.bond import bond_inputs, rate_defaults
from wrongway.structural.gaussian_rates import vasicek_discount
from wrongway.structural.payments import continuous_flow, parallel_spread
from wrongway.structural.solved import SolvedValue, solve_each
from wrongway.structural.two_factor import DEFAULT, Claim, TwoFactorFirm, Valuer


@dataclass(frozen=True, kw_only=True)
class LongstaffSchwartzTerms:
    """The firm and the rates, which the model's bonds have in common."""

    assets: ArrayLike
    asset_volatility: ArrayLike
    debt: ArrayLike
    """The face value of the bond."""
    maturity: ArrayLike
    rate: ArrayLike
    """Today's short rate."""
    recovery: ArrayLike
    """The share of each payment that is still made after default: one minus the writedown."""
    default_boundary: ArrayLike | None = None
    """The firm defaults when its assets first touch it. The default is `debt`."""
    coupon: ArrayLike = 0.0
    """A yearly rate on the face."""
    mean_reversion: ArrayLike | None = None
    long_run_rate: ArrayLike | None = None
    rate_volatility: ArrayLike | None = None
    asset_rate_correlation: ArrayLike = 0.0

    def _checked(self) -> dict[str, Floats]:
        given = bond_inputs(self, default_boundary=self.debt, **rate_defaults(self))
        vasicek_discount(given, given["maturity"])
        return given


@dataclass(frozen=True, kw_only=True)
class LongstaffSchwartz(LongstaffSchwartzTerms):
    """A zero or fixed-coupon bond that defaults at a flat boundary, under Vasicek rates.

    A payment due at t is worth

        P(t) (1 - (1 - recovery) Q(t))

    of its amount, where P is the default-free zero bond, and Q the probability of a touch by t
    under the forward measure. The value includes accrued interest.
    """

    coupon_frequency: ArrayLike = 1.0
    """Equal coupons a year, counted back from maturity."""

    def value(self, *, threads: int | None = None) -> SolvedValue:
        """Value the bond by finite differences. By default an array uses every core."""
        return solve_each(_solve_fixed, self._checked(), threads)


@dataclass(frozen=True, kw_only=True)
class LongstaffSchwartzFloating(LongstaffSchwartzTerms):
    """A bond that pays the short rate plus `coupon` on its face, continuously.

    The short rate and the face together are always worth par without default. So a default
    loses 1 - recovery of par, and as much of the margin that is still to come.
    """

    def value(self, *, threads: int | None = None) -> SolvedValue:
        """Value the bond by finite differences. By default an array uses every core."""
        return solve_each(_solve_floating, self._checked(), threads)


def fixed_payments(given: dict[str, float]) -> tuple[Floats, Floats]:
    """The times of a fixed-coupon bond's payments, and their default-free values per face."""
    maturity, frequency = given["maturity"], given["coupon_frequency"]
    times = coupon_times(maturity, frequency) if given["coupon"] else np.array([maturity])
    amounts = np.full(len(times), given["coupon"] / frequency)
    amounts[-1] += 1
    return times, amounts * vasicek_discount(given, times)


def _solve_fixed(given: dict[str, float]) -> SolvedValue:
    times, worth = fixed_payments(given)

    def measure(value: Valuer) -> Floats:
        touched = _at(times, *value(DEFAULT))
        return np.array([worth @ touched / worth.sum(), touched[-1]])

    return _result(given, times, worth, *_firm(given).converge(measure))


def _solve_floating(given: dict[str, float]) -> SolvedValue:
    maturity, a, b = given["maturity"], given["mean_reversion"], given["long_run_rate"]
    times, flow = continuous_flow(maturity)
    times = np.append(times, maturity)
    prices = vasicek_discount(given, times)
    margin = given["coupon"] * flow * prices[:-1]
    loading = rate_loadings(a, times[:-1])[0]
    convexity = (given["rate_volatility"] * loading) ** 2 / 2
    forwards = given["rate"] + (b - given["rate"]) * a * loading - convexity
    worth = np.append(margin + forwards * flow * prices[:-1], prices[-1])
    par = Claim(at_boundary=lambda _, zero_prices: 1 / zero_prices)

    def measure(value: Valuer) -> Floats:
        touched = _at(times, *value(DEFAULT))
        exposed = value(par)[1][-1] * prices[-1] + margin @ touched[:-1]
        return np.array([exposed / worth.sum(), touched[-1]])

    return _result(given, times, worth, *_firm(given).converge(measure))


def _firm(given: dict[str, float]) -> TwoFactorFirm:
    ratio = given["default_boundary"] / given["assets"]
    level = math.log(ratio) if ratio else -math.inf
    return TwoFactorFirm(given=given, rate_model=Vasicek, boundary_level=level)


def _at(times: Floats, maturities: Floats, probabilities: Floats) -> Floats:
    return np.asarray(CubicSpline(np.sqrt(maturities), probabilities)(np.sqrt(times)))


def _result(
    given: dict[str, float], times: Floats, worth: Floats, shares: Floats, error: float
) -> SolvedValue:
    """`shares` are that of the default-free value which a default hits, and its probability."""
    loss = (1 - given["recovery"]) * max(shares[0], 0)
    return SolvedValue(
        value=given["debt"] * worth.sum() * (1 - loss),
        default_free=given["debt"] * worth.sum(),
        spread=parallel_spread(times, worth, loss),
        default_probability=np.clip(shares[1], 0, 1),
        grid_error=error,
    )
