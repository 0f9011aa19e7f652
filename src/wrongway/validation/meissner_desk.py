"""Meissner's examples 5.1 to 5.4: the hedging range, the binomial tree and a sampled price."""

import math
from collections.abc import Iterator
from typing import Any

from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Real
from wrongway.reduced_form import binomial_defaults, hedging_range
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure


def figures() -> Iterator[Figure]:
    for case in read_cases("meissner_desk.toml"):
        yield from case.judge(_compute(**case.inputs))


def _compute(figure: str, **inputs: Any) -> Real:
    if figure == "next_price":
        return _euler_step(**inputs)
    return (_tree if "premiums" in inputs else _hedge)(**inputs)[figure]


def _euler_step(spot: float, drift: float, volatility: float, step: float, draw: float) -> float:
    """One sampled step of a lognormal price, by the first-order scheme."""
    return spot * (1 + drift * step + volatility * draw * math.sqrt(step))


def _hedge(premium: float = 0.0, **spreads: float) -> dict[str, Real]:
    hedge = hedging_range(**spreads)
    return {
        "lower": hedge.lower,
        "upper": hedge.upper,
        "buyer_profit": hedge.buyer_profit(premium),
        "seller_profit": hedge.seller_profit(premium),
    }


def _tree(forward_rates: list[float], premiums: list[float], recovery: float) -> dict[str, Real]:
    times = range(1, len(premiums) + 1)
    curve = DiscountCurve.from_forward_rates(
        times=times, forward_rates=forward_rates, compounding="simple"
    )
    tree = binomial_defaults(times=times, premiums=premiums, recovery=recovery, rate=curve)
    return {
        "last_default_probability": tree.default_probabilities[-1],
        "last_premium": tree.remaining_premiums[-1],
        "upfront": tree.upfront,
    }
