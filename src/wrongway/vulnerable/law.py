"""The joint lognormal law of the underlying at maturity and the writer's assets at payment.

Under the forward measure it has six numbers: the discount factor, two forwards, two deviations
and a correlation. They are held as the constant yearly rates, volatilities and correlation that
would give the same law, so that constant inputs reach the kernels untouched, and curves, Gaussian
rates and late payment need no kernels of their own.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import refuse
from wrongway.market.short_rate import rate_loadings, vasicek_log_discount
from wrongway.numerics.elementary import clipped, larger
from wrongway.numerics.jets import Jet, lifted, value_of
from wrongway.numerics.primitives import anywhere, where

INSTANT = 1e-30
"""Stands in for zero time in an average over time."""
_SHORTEST = 1e-9  # Years. Any less, and rounding swamps a difference in time.


class Law(NamedTuple):
    """The underlying's part of the law. Its first five fields are what kernels take."""

    spot: Any
    volatility: Any
    dividend_yield: Any
    rate: Any
    time: Any
    """Years to payment, which is how long the writer can default."""
    maturity: Any
    """Years to the fixing. It is the same object as `time` unless payment is later."""
    market: Any

    def differentiable(self) -> "Law":
        """The same law with enough time for a numerical slope in it, if one is wanted."""
        if not isinstance(self.maturity, Jet) or not anywhere(self.maturity < _SHORTEST):
            return self
        paid = None if self.time is self.maturity else lifted(self.time, _SHORTEST)
        return law_of(self.market, lifted(self.maturity, _SHORTEST), paid)

    def correlation(self, correlation: Any) -> Any:
        """The terminal correlation with a writer whose risk does not move with rates."""
        if self.maturity is self.time:
            return correlation
        return correlation * np.sqrt(larger(self.maturity, INSTANT) / larger(self.time, INSTANT))

    def writer(self, asset_volatility: Any, correlation: Any) -> tuple[Any, Any]:
        """The equivalent volatility of the writer's assets, and their terminal correlation."""
        market = self.market
        if market.rate_volatility is None:
            return asset_volatility, self.correlation(correlation)
        _check_matrix(
            correlation, market.underlying_rate_correlation, market.asset_rate_correlation
        )
        maturity, time = larger(self.maturity, INSTANT), larger(self.time, INSTANT)
        a, eta = market.mean_reversion, market.rate_volatility
        spot_rate = market.underlying_rate_correlation * market.volatility * eta
        asset_rate = market.asset_rate_correlation * asset_volatility * eta
        loadings = rate_loadings(a, time)
        volatility = _volatility(asset_volatility, asset_rate, eta, time, loadings)

        # After the fixing the underlying stands still, but earlier rate shocks go on moving V.
        delay: Any = 0.0
        if self.maturity is not self.time:
            loadings, delay = rate_loadings(a, maturity), rate_loadings(a, time - maturity)[0]
        _, integral, squares = loadings
        decay = 1.0 - a * delay
        covariance = (
            correlation * market.volatility * asset_volatility * maturity
            + spot_rate * (delay * maturity + decay * integral)
            + asset_rate * integral
            + eta * eta * (delay * integral + decay * squares)
        )
        scale = self.volatility * volatility * time
        terminal = clipped(np.true_divide(covariance, scale), 1.0)
        return volatility, where(scale > 0.0, terminal, correlation)


def law_of(market: Any, maturity: Any, payment_date: Any = None) -> Law:
    """Work out the law for a checked market."""
    time = maturity if payment_date is None else payment_date
    on_curve = hasattr(market.rate, "zero_rate")
    gaussian = _has_gaussian_rates(market, on_curve)
    if not (on_curve or gaussian) and time is maturity:
        return Law(
            market.spot, market.volatility, market.dividend_yield, market.rate, time, time, market
        )

    def rate_and_loadings(t: Any) -> tuple[Any, Any]:
        loadings: Any = rate_loadings(market.mean_reversion, t) if gaussian else None
        if on_curve:
            return market.rate.zero_rate(t), loadings
        if gaussian:
            terms = (market.rate, market.long_run_rate, market.rate_volatility)
            return -vasicek_log_discount(*terms, t, loadings) / t, loadings
        return market.rate, loadings

    fixing = larger(maturity, INSTANT)
    rate, loadings = rate_and_loadings(fixing)
    volatility, dividend_yield = market.volatility, market.dividend_yield
    if gaussian:
        eta = market.rate_volatility
        spot_rate = market.underlying_rate_correlation * volatility * eta
        volatility = _volatility(volatility, spot_rate, eta, fixing, loadings)
    if time is not maturity:
        payment = larger(time, INSTANT)
        log_growth = (rate - dividend_yield) * fixing
        if gaussian:  # The forward to a later payment bears the covariance of ln S with the rate.
            delay = rate_loadings(market.mean_reversion, payment - fixing)[0]
            log_growth = log_growth - delay * loadings[0] * (
                spot_rate + 0.5 * eta * eta * loadings[0]
            )
        rate = rate_and_loadings(payment)[0]
        dividend_yield = rate - log_growth / payment
        volatility = volatility * np.sqrt(fixing / payment)
    return Law(market.spot, volatility, dividend_yield, rate, time, maturity, market)


def require_steady_rates(market: Any, subject: str) -> None:
    """Refuse random rates for a `subject` whose formulas follow a path."""
    if market.rate_volatility is not None:
        refuse(
            market.rate_volatility > 0.0,
            f"rate_volatility: {{eta:g}} cannot be used with {subject}, which needs rates that "
            "are not random. Leave the short-rate inputs empty.",
            eta=market.rate_volatility,
        )


class FlatRateWarning(UserWarning):
    """Rates that change with time were taken as constant, for a value that depends on the path."""


FLAT_RATE = (
    "rate: a barrier, american exercise or first-passage is valued at one constant rate, the zero "
    "rate to maturity. The curve's slope is left out, so this is an approximation."
)


def warn_of_slope(market: Any, maturity: Any) -> None:
    """Warn if rates that are not random differ over the life of a path-dependent position."""
    if not hasattr(market.rate, "zero_rate") and market.mean_reversion is None:
        return
    early, middle, whole = (
        value_of(law_of(market, share * value_of(maturity)).rate) for share in (0.1, 0.5, 1.0)
    )
    if anywhere(abs(early - whole) + abs(middle - whole) > 1e-9):
        warnings.warn(f"{FLAT_RATE} `simulate` follows the curve.", FlatRateWarning, stacklevel=5)


def _volatility(own: Any, with_rate: Any, eta: Any, time: Any, loadings: Any) -> Any:
    """The average volatility of a forward price: the asset's own, and the zero bond's."""
    _, integral, squares = loadings
    return np.sqrt(
        larger(0.0, own * own + (2.0 * with_rate * integral + eta * eta * squares) / time)
    )


def _has_gaussian_rates(market: Any, on_curve: bool) -> bool:
    if market.mean_reversion is market.long_run_rate is market.rate_volatility is None:
        return False
    if on_curve and market.long_run_rate is not None:
        raise InputError(
            "long_run_rate: a discount curve already says where rates are heading. "
            "Leave it out, or give the short rate as rate."
        )
    needed = ["mean_reversion", "rate_volatility"] + ([] if on_curve else ["long_run_rate"])
    for name in needed:
        if getattr(market, name) is None:
            raise InputError(
                f"{name}: it is empty, and random rates need all of {', '.join(needed)}. "
                "Give it, or leave them all empty."
            )
    return True


def _check_matrix(correlation: Any, underlying_rate: Any, asset_rate: Any) -> None:
    centre = underlying_rate * asset_rate
    radius = np.sqrt((1.0 - underlying_rate**2) * (1.0 - asset_rate**2))
    refuse(
        abs(correlation - centre) > radius + 1e-12,
        "correlation: {given:g} forms no valid correlation matrix with an "
        "underlying_rate_correlation of {underlying:g} and an asset_rate_correlation of {asset:g}. "
        "With those two it must be from {low:.6g} to {high:.6g}.",
        given=correlation,
        underlying=underlying_rate,
        asset=asset_rate,
        low=centre - radius,
        high=centre + radius,
    )
