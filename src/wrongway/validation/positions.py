"""Published figures for one vulnerable position each, whose inputs are a book's columns."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from typing import Any

from wrongway.market.market import Market
from wrongway.numerics.types import Real
from wrongway.products import PRODUCTS
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure
from wrongway.vulnerable.models import MODELS
from wrongway.vulnerable.valuation import Valuation, value

MEASURES: Mapping[str, Callable[[Valuation, float], Real]] = {
    "value": lambda found, spot: found.value,
    "reduction_percent": lambda found, spot: 100 * found.credit_adjustment / found.default_free,
    "default_percent": lambda found, spot: 100 * found.default_probability,
    "margin_percent_of_spot": lambda found, spot: 100 * found.credit_adjustment / spot,
}
"""What a table may print. A margin is the adjustment when nothing is recovered."""


def position_figures(name: str) -> Iterator[Figure]:
    """Value each case of a data file, and judge the `measure` that its source prints."""
    for case in read_cases(name):
        given = case.inputs
        kinds = PRODUCTS[given["product"]], Market, MODELS[given["model"]]
        found = value(*(_built(kind, given) for kind in kinds))
        yield from case.judge(MEASURES[given["measure"]](found, given["spot"]))


def _built(kind: Any, given: Mapping[str, Any]) -> Any:
    return kind(**{field.name: given[field.name] for field in fields(kind) if field.name in given})
