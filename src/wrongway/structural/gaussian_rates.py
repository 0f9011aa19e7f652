"""What a Gaussian short rate does to discounting, and to assets that grow at that rate."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wrongway.inputs import refuse
from wrongway.market.short_rate import rate_loadings, vasicek_log_discount
from wrongway.numerics.types import Floats


def vasicek_discount(given: Mapping[str, Any], time: Floats) -> Floats:
    """The price of 1 paid at `time`, under a bond's short-rate fields."""
    rate, eta = given["rate"], given["rate_volatility"]
    loadings = rate_loadings(given["mean_reversion"], time)
    log = vasicek_log_discount(rate, given["long_run_rate"], eta, time, loadings)
    refuse(
        log > 300,
        "rate_volatility: {eta:g} with so little mean reversion makes discount factors overflow. "
        "Lower it, or raise mean_reversion.",
        eta=eta,
    )
    return np.asarray(np.exp(log))


def asset_variance(given: Mapping[str, Any], time: Floats) -> Floats:
    """The variance of log assets at `time`, from their own shocks and those of the rate."""
    _, integral, squares = rate_loadings(given["mean_reversion"], time)
    sigma, eta = given["asset_volatility"], given["rate_volatility"]
    cross = 2 * given["asset_rate_correlation"] * sigma * eta * integral
    return np.asarray(np.maximum(sigma**2 * time + cross + eta**2 * squares, 0))
