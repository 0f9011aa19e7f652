"""Baule's (2021) table 3: the errors of the effective spread over 1,000 random contracts.

The paper's own draws are not known, so its experiment is repeated many times from a seed. Our
figure is the mean over the repeats, and their deviation is the printed figure's standard error.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from wrongway.market.market import Market
from wrongway.numerics.types import Floats
from wrongway.products.certificates import DiscountCertificate
from wrongway.products.options import Call, Put
from wrongway.products.product import Product
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure
from wrongway.vulnerable.models.baule import Baule
from wrongway.vulnerable.models.default_free import DefaultFree
from wrongway.vulnerable.models.fixed_recovery import FixedRecovery
from wrongway.vulnerable.models.independent import Independent
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.valuation import value

SEED = 2021
REPEATS, CONTRACTS = 50, 1000
SPREAD = 0.01

STATISTICS: Mapping[str, Callable[[Floats], Any]] = {
    "mean": lambda errors: errors.mean(axis=1),
    "rms": lambda errors: np.sqrt(np.square(errors).mean(axis=1)),
    "largest": lambda errors: np.abs(errors).max(axis=1),
}


def figures() -> Iterator[Figure]:
    draw = np.random.default_rng(SEED).uniform
    strike, volatility, correlation = (
        draw(low, high, (REPEATS, CONTRACTS)) for low, high in ((8, 12), (0.1, 0.4), (0.2, 0.8))
    )
    market = Market(spot=10.0, volatility=volatility, rate=0.03)
    products = (
        Call(strike=strike, maturity=1.0),
        Put(strike=strike, maturity=1.0),
        DiscountCertificate(cap=strike, maturity=1.0),
    )
    errors = {product.name: _errors(product, market, correlation) for product in products}
    for case in read_cases("baule_error_study.csv"):
        given = case.inputs
        repeats = STATISTICS[given["statistic"]](1000 * errors[given["product"]][given["error"]])
        yield from case.judge(
            repeats.mean(), standard_error=repeats.std(ddof=1), note="In thousandths."
        )


def _errors(product: Product, market: Market, correlation: Floats) -> dict[str, Floats]:
    """The total error, its three parts, and the errors of three simpler models."""

    def worth(model: Model) -> Floats:
        return np.asarray(value(product, market, model).value)

    credit: dict[str, Any] = {"spread": SPREAD, "correlation": correlation}
    true = worth(FixedRecovery(**credit, recovery=0.5))
    no_recovery = worth(FixedRecovery(**credit, recovery=0.0))
    no_taylor = worth(Baule(**credit, variant="no-taylor"))
    standard = worth(Baule(**credit))
    return {
        "recovery": no_recovery - true,
        "linear": no_taylor - no_recovery,
        "taylor": standard - no_taylor,
        "total": standard - true,
        "plain-delta": worth(Baule(**credit, variant="plain-delta")) - true,
        "independent": worth(Independent(spread=SPREAD)) - true,
        "default-free": worth(DefaultFree()) - true,
    }
