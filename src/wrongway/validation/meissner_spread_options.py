"""Meissner's examples 5.5 to 5.7: options on a credit spread."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Real
from wrongway.reduced_form import HullWhiteSpread, LognormalSpread, LognormalYields, SpreadOption
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure


def figures() -> Iterator[Figure]:
    for case in read_cases("meissner_spread_options.toml"):
        yield from case.judge(_compute(**case.inputs))


def _compute(model: str, node: int = 0, **inputs: Any) -> Real:
    """The option's value, or if the case has none, the spread `node` levels above the middle."""
    terms = {f.name: inputs.pop(f.name) for f in fields(SpreadOption) if f.name in inputs}
    if model == "lognormal-spread":
        return LognormalSpread(**inputs).value(SpreadOption(**terms))
    if model == "lognormal-yields":
        return LognormalYields(**inputs).value(SpreadOption(**terms))
    tree = _yearly_tree(**inputs)
    if "pays_on" in terms:
        return tree.value(SpreadOption(**terms))
    spreads = tree.spreads(terms["maturity"])
    return float(spreads[len(spreads) // 2 + node])


def _yearly_tree(
    zero_spreads: list[float], forward_rates: list[float], **inputs: Any
) -> HullWhiteSpread:
    times = range(1, len(forward_rates) + 1)
    curve = DiscountCurve.from_forward_rates(times=times, forward_rates=forward_rates)
    return HullWhiteSpread(spread=dict(enumerate(zero_spreads, 1)), rate=curve, step=1, **inputs)
