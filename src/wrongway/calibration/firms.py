"""A firm's assets and their volatility, from its equity and the volatility of that."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wrongway.calibration.klein_boundary import solve_klein
from wrongway.calibration.merton_assets import solve_merton
from wrongway.inputs import POSITIVE, VOLATILITY, Range, checked, common_shape, plain, refuse
from wrongway.numerics.types import Floats, Real
from wrongway.structural.bond import BOND_RANGES
from wrongway.structural.merton import terminal_default

_RANGES = {
    "equity": Range(POSITIVE.low, POSITIVE.high, "above 0: no assets make equity worth less"),
    # Shares of a nearly insolvent firm are that volatile. The limit falls on its assets instead.
    "equity_volatility": Range(0.0, 1000.0, "from 0 to 1000"),
    "maturity": Range(BOND_RANGES["maturity"].low, 200.0, "above 0 and at most 200 years"),
}


@dataclass(frozen=True, kw_only=True)
class Firm:
    """The inputs of `Klein` that fit a firm's market data, and the credit risk they imply."""

    assets: Real
    asset_volatility: Real
    default_boundary: Real
    distance_to_default: Real
    """By how many standard deviations log assets are expected to end above the boundary."""
    default_probability: Real
    """Risk-neutral, at the debt's maturity."""
    spread: Real
    expected_recovery: Real
    """The mean share of the debt that is paid, given default."""


def firm_from_equity(
    *,
    equity: ArrayLike,
    equity_volatility: ArrayLike,
    debt: ArrayLike,
    maturity: ArrayLike,
    rate: ArrayLike,
    threads: int | None = None,
) -> Firm:
    """Find the assets on which equity is a call struck at the debt (Merton 1974).

    `equity` is the market value of all shares, and `debt` the face of one zero bond that stands
    for all liabilities, in the same money unit. There is one solution for any positive equity.
    """
    given = _checked(
        equity=equity, equity_volatility=equity_volatility, debt=debt, maturity=maturity, rate=rate
    )
    years, root = given["maturity"], np.sqrt(given["maturity"])
    owed = given["debt"] * np.exp(-given["rate"] * years)
    distance, deviation = solve_merton(
        given["equity"], given["equity_volatility"] * root, owed, threads
    )
    refuse(
        np.isnan(distance),
        "equity: {equity:g} is too small beside a debt of {debt:g} for the assets to be found. "
        "Give both in the same money unit.",
        **given,
    )
    probability, recovery, spread = terminal_default(distance, deviation, years)
    return _firm(
        given,
        assets=given["equity"] + owed * np.exp(-spread * years),
        asset_volatility=np.where(given["equity_volatility"] > 0, deviation / root, 0.0),
        default_boundary=given["debt"].copy(),
        distance_to_default=np.where(given["equity_volatility"] > 0, distance, np.inf),
        default_probability=probability,
        spread=spread,
        expected_recovery=recovery,
    )


def firm_from_spread(
    *,
    equity: ArrayLike,
    equity_volatility: ArrayLike,
    debt: ArrayLike,
    maturity: ArrayLike,
    rate: ArrayLike,
    spread: ArrayLike,
    bankruptcy_cost: ArrayLike,
) -> Firm:
    """Find the assets and the default boundary that also fit a bond spread (Klein 1996).

    The firm defaults if its assets end below the boundary, which is at most the debt, and its
    creditors then lose `bankruptcy_cost` of them. There is one solution, or none if the spread is
    wider than a boundary at the debt explains.
    """
    given = _checked(
        equity=equity,
        equity_volatility=equity_volatility,
        debt=debt,
        maturity=maturity,
        rate=rate,
        spread=spread,
        bankruptcy_cost=bankruptcy_cost,
    )
    refuse(given["debt"] == 0, "debt: 0 cannot have a spread. Give the face value of the debt.")
    years, root = given["maturity"], np.sqrt(given["maturity"])
    owed = given["debt"] * np.exp(-given["rate"] * years)
    fit = solve_klein(
        given["equity"] / owed,
        given["equity_volatility"] * root,
        given["spread"] * years,
        given["bankruptcy_cost"],
    )
    refuse(
        fit.certain,
        "spread: {spread:g} with a bankruptcy cost of {bankruptcy_cost:g} leaves creditors no more "
        "than a certain default would, so it places no boundary. "
        "Lower the spread, or raise the cost.",
        **given,
    )
    refuse(
        ~fit.found,
        "spread: no default boundary up to the debt gives {spread:g} with an equity volatility of "
        "{equity_volatility:g} and a bankruptcy cost of {bankruptcy_cost:g}. "
        "Lower the spread, or raise one of those.",
        **given,
    )
    return _firm(
        given,
        assets=owed * fit.assets,
        asset_volatility=fit.deviation / root,
        default_boundary=given["debt"] * fit.boundary,
        distance_to_default=fit.distance,
        default_probability=fit.probability,
        spread=given["spread"].copy(),
        expected_recovery=fit.recovery,
    )


def _checked(**given: ArrayLike) -> dict[str, Floats]:
    numbers = {name: checked(name, x, _RANGES.get(name)) for name, x in given.items()}
    shape = common_shape(numbers)
    return {name: np.broadcast_to(x, shape) for name, x in numbers.items()}


def _firm(given: dict[str, Floats], **results: Floats) -> Firm:
    refuse(
        results["asset_volatility"] > VOLATILITY.high,
        lambda x: VOLATILITY.explain("equity_volatility", x),
        x=given["equity_volatility"],
    )
    return Firm(**{name: plain(result) for name, result in results.items()})
