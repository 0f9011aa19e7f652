"""Baule's (2021) table 4: what estimating a correlation from two years of share prices costs.

The issuer's shares are a call on its assets, and their weekly returns stand in for those of the
assets. Where the correlation reverts to a mean, the estimate is judged against its average over
the two years: against the long-run mean, the errors would be up to a third larger than printed.

The paper's own draws are not known, so its experiment is repeated from a seed. Our figure is the
mean over the repeats, and their deviation gives the printed figure's standard error.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from wrongway.calibration.correlations import sample_correlation
from wrongway.market.market import Market
from wrongway.numerics.types import Floats
from wrongway.products.certificates import DiscountCertificate
from wrongway.products.options import Call, Put
from wrongway.validation.baule_error_study import CONTRACTS, SEED, SPREAD, STATISTICS
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import STANDARD_ERRORS, Figure
from wrongway.vulnerable.models.baule import Baule
from wrongway.vulnerable.models.default_free import DefaultFree
from wrongway.vulnerable.valuation import value

REPEATS = 25
WEEKS, WEEK = 104, 1 / 52
RATE, DRIFT, ASSET_VOLATILITY, LEVERAGE = 0.03, 0.12, 0.1197, 0.8
CORRELATION_REVERSION, CORRELATION_VOLATILITY = 1.0, 0.085


def figures() -> Iterator[Figure]:
    errors = functools.cache(_Experiment().errors)
    for case in read_cases("baule_estimation_study.csv"):
        given = case.inputs
        error = errors(given["regime"], given["correlation"])[given["error"]]
        repeats = STATISTICS[given["statistic"]](error)
        ours = repeats.std(ddof=1) / np.sqrt(REPEATS)
        claims: dict[str, Any] = {"standard_error": ours * np.sqrt(REPEATS + 1)}
        if "exact" in case.claims:  # It is the mean over 1,000 repeats.
            claims = {"tolerance": STANDARD_ERRORS * ours}
        unit = "" if given["error"] == "correlation" else "In thousandths."
        yield from case.judge(repeats.mean(), note=unit, **claims)


class _Experiment:
    """The draws, which every column of the table shares. Weeks run along the last axis."""

    def __init__(self) -> None:
        rng, runs = np.random.default_rng(SEED), (REPEATS, CONTRACTS)
        self.strike, self.volatility = rng.uniform(8, 12, runs), rng.uniform(0.1, 0.4, runs)
        self.asset_shocks, self.own_shocks = rng.standard_normal((2, *runs, WEEKS))
        self.share_returns = _share_returns(self.asset_shocks)
        self.wander = _wander(rng.standard_normal((WEEKS, *runs)))

    def errors(self, regime: str, mean: float) -> dict[str, Floats]:
        """The error of the estimate, and a thousand times that of each product's value."""
        path = np.clip(mean + self.wander, -1, 1) if regime == "stochastic" else np.array([mean])
        # The underlying's drift and volatility do not change a sample correlation.
        returns = path * self.asset_shocks + np.sqrt(1 - path**2) * self.own_shocks
        estimate, true = sample_correlation(self.share_returns, returns), path.mean(axis=-1)
        market = Market(spot=10.0, volatility=self.volatility, rate=RATE)
        errors = {"correlation": estimate - true}
        for product in (
            Call(strike=self.strike, maturity=1.0),
            Put(strike=self.strike, maturity=1.0),
            DiscountCertificate(cap=self.strike, maturity=1.0),
        ):
            estimated, right = (
                value(product, market, Baule(spread=SPREAD, correlation=correlation)).value
                for correlation in (estimate, true)
            )
            errors[product.name] = 1000 * np.subtract(estimated, right)
        return errors


def _share_returns(shocks: Floats) -> Floats:
    """Log returns on a one-year call on the assets, struck at the debt."""
    growth = (DRIFT - ASSET_VOLATILITY**2 / 2) * WEEK + ASSET_VOLATILITY * WEEK**0.5 * shocks
    assets = np.exp(np.cumulative_sum(growth, axis=-1, include_initial=True))
    firm = Market(spot=assets, volatility=ASSET_VOLATILITY, rate=RATE)
    return np.diff(np.log(value(Call(strike=LEVERAGE, maturity=1.0), firm, DefaultFree()).value))


def _wander(shocks: Floats) -> Floats:
    """The correlation less its long-run mean, at the start of each week."""
    wander = np.zeros_like(shocks)
    for week in range(1, WEEKS):
        pulled = (1 - CORRELATION_REVERSION * WEEK) * wander[week - 1]
        wander[week] = pulled + CORRELATION_VOLATILITY * WEEK**0.5 * shocks[week]
    return np.ascontiguousarray(np.moveaxis(wander, 0, -1))
