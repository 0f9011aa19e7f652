"""Meissner's examples 5.10 to 5.15 and 5.17: bonds, options and swaps under Jarrow-Turnbull."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

import numpy as np

from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Real
from wrongway.reduced_form import JarrowTurnbull, Lattice
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure

_YEARS = (1.0, 2.0)


def figures() -> Iterator[Figure]:
    for case in read_cases("meissner_jarrow_turnbull.toml"):
        inputs = dict(case.inputs)
        figure = inputs.pop("figure")
        computed = _FIGURES[figure](**inputs) if figure in _FIGURES else _swap(**inputs)[figure]
        yield from case.judge(computed)


def _second_default_probability(
    discount_factors: list[float],
    first_default_probability: float,
    second_price: float,
    recovery: float,
) -> Real:
    curve = DiscountCurve(times=_YEARS, discount_factors=discount_factors)
    first_year = JarrowTurnbull(
        times=1, default_probabilities=first_default_probability, recovery=recovery, rate=curve
    )
    prices = [float(first_year.bond_price(1)), second_price]
    issuer = JarrowTurnbull.from_bond_prices(
        times=_YEARS, prices=prices, recovery=recovery, rate=curve, recovery_of="face"
    )
    return float(np.asarray(issuer.default_probabilities)[1])


def _bond_option(
    kind: Literal["call", "put"],
    strike: float,
    lattice: list[list[float]],
    up_probability: float,
    **credit: Any,
) -> Real:
    rates = Lattice.binomial(discount_factors=lattice, up_probability=up_probability, step=1)
    issuer = JarrowTurnbull(times=_YEARS, rate=rates, recovery_of="face", **credit)
    return issuer.bond_option(kind, strike=strike, maturity=1, bond_maturity=2)


def _option_by_bond_prices(default_free: float, price: float, discount_factor: float) -> Real:
    curve = DiscountCurve(times=1, discount_factors=discount_factor)
    writer = JarrowTurnbull.from_bond_prices(times=1, prices=price, recovery=0, rate=curve)
    return writer.vulnerable_option(default_free=default_free, maturity=1).value


def _unit_notional_option(
    default_free: float, default_probability: float, maturity: float, **inputs: Any
) -> Real:
    writer = JarrowTurnbull(times=maturity, default_probabilities=default_probability, **inputs)
    return writer.vulnerable_option(
        default_free=default_free, maturity=maturity, method="unit-notional"
    ).value


def _swap(
    par_rates: list[float], fixed_rate: float, default_probabilities: list[float]
) -> dict[str, Real]:
    curve = DiscountCurve.from_par_rates(times=_YEARS, par_rates=par_rates)
    factors = np.asarray(curve.discount_factor(_YEARS))
    counterparty = JarrowTurnbull(
        times=_YEARS, default_probabilities=default_probabilities, recovery=0, rate=curve
    )
    swap = counterparty.vulnerable_swap("receive-fixed", fixed_rate=fixed_rate, method="walk-away")
    return {
        "discount_factors": factors,
        "last_forward_rate": factors[0] / factors[1] - 1,
        "fixed_leg": fixed_rate * factors.sum(),
        "default_free_swap": swap.default_free,
        "walk_away_swap": swap.value,
    }


_FIGURES: Mapping[str, Callable[..., Real]] = {
    "second_default_probability": _second_default_probability,
    "bond_option": _bond_option,
    "option_by_bond_prices": _option_by_bond_prices,
    "unit_notional_option": _unit_notional_option,
}
