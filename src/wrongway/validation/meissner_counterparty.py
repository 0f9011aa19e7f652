"""Meissner's examples 5.18 to 5.21: default swaps whose seller can default."""

from collections.abc import Iterator
from typing import Any

from wrongway.cds.counterparty.correlation import default_states
from wrongway.cds.counterparty.hull_white import hull_white_approximation
from wrongway.cds.counterparty.tree import TreeValuation, value_on_tree
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discount_curve import DiscountCurve
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure


def figures() -> Iterator[Figure]:
    for case in read_cases("meissner_counterparty.toml"):
        yield from case.judge(_compute(**case.inputs))


def _compute(figure: str, notional: float = 1.0, **inputs: Any) -> Any:
    if figure == "approximation":
        return hull_white_approximation(**inputs)
    if figure == "states":
        return default_states(**inputs)
    tree = _tree(**inputs)
    if figure == "legs":
        return notional * tree.protection, notional * tree.annuity
    return tree.vulnerable_premium


def _tree(times: list[float], zero_rates: list[float], **terms: Any) -> TreeValuation:
    for name in terms.keys() & {"curve", "seller_curve"}:
        terms[name] = CreditCurve.from_period_probabilities(times=times, **terms[name])
    discount = DiscountCurve.from_zero_rates(times=times, zero_rates=zero_rates)
    return value_on_tree(times=times, rate=discount, **terms)
