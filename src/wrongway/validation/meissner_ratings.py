"""Meissner's table 5.4 and example 5.16: default rates by rating, and risk-neutral migration."""

from collections.abc import Iterator
from typing import Any

from wrongway.numerics.types import Real
from wrongway.reduced_form import DefaultTable, JarrowLandoTurnbull, TransitionMatrix
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure


def figures() -> Iterator[Figure]:
    for case in read_cases("meissner_ratings.toml"):
        yield from case.judge(_compute(**case.inputs))


def _compute(figure: str, ratings: list[str], **inputs: Any) -> Real:
    if figure == "annual_default_rates":
        years = range(1, len(inputs["cumulative"][0]) + 1)
        return DefaultTable(ratings=ratings, times=years, **inputs).unconditional
    model = JarrowLandoTurnbull(
        history=TransitionMatrix(ratings=ratings, probabilities=inputs["probabilities"]),
        spreads=dict(zip(ratings, inputs["spreads"], strict=True)) if "spreads" in inputs else None,
        recovery=inputs["recovery"],
    )
    maturity = inputs["maturity"]
    if figure == "bond_price":
        prices = model.bond_price(maturity, rate=inputs["rate"])
        return float(prices[ratings.index(inputs["rating"])])
    return model.matrix(maturity) if figure == "matrix" else model.risk_premia(maturity)
