"""Default at maturity below a fixed boundary, with recovery in proportion to the assets.

With G the assets' forward, v their deviation and k = ln(D*/G)/v + v/2, default has probability
N(k), and

    adjustment = B E[payoff; default] - (1 - alpha) B E[payoff V_T/D; default].

The second term is the first under the measure of the assets, which moves the underlying's mean by
rho v deviations and the threshold to k - v.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.numerics.bivariate_normal import bivariate_normal_cdfs
from wrongway.numerics.compiler import inline
from wrongway.numerics.elementary import exp, log_ratio
from wrongway.numerics.jets import value_of
from wrongway.numerics.normal import normal_cdf
from wrongway.numerics.primitives import each, where
from wrongway.numerics.rows import row_kernel
from wrongway.products.claim import Claim
from wrongway.vulnerable.expectation import Outcome, Writer, expectation
from wrongway.vulnerable.half_line import corners, half_line, promised, score, tilted, weighted
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.models.model import FirmModel
from wrongway.vulnerable.quadrature import Default
from wrongway.vulnerable.regions import regions_of


@dataclass(frozen=True, kw_only=True)
class Klein(FirmModel):
    """The writer defaults if its assets end below `default_boundary` (Klein 1996).

    The holder then receives the share (1 - bankruptcy_cost) assets/debt of what was promised. The
    position is taken to be too small to matter to the writer. With random rates this is Klein and
    Inglis (1999), and for an index note it is Perillo (2023).
    """

    name = "klein"

    bankruptcy_cost: ArrayLike = 0.0
    """The share of the assets that default destroys."""

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        writer = Writer(_closed_form, firm_arguments(self, law), firm_default)
        return expectation(regions_of(claim, law), law, writer, threads)


def firm_arguments(model: Any, law: Law) -> tuple[Any, ...]:
    """A model's inputs in the order of `firm_default`, and in the terms of the law."""
    volatility, correlation = law.writer(model.asset_volatility, model.correlation)
    return (
        model.assets,
        volatility,
        correlation,
        model._boundary(),
        model.debt,
        model.bankruptcy_cost,
    )


def firm_default(
    rate: Any,
    time: Any,
    assets: Any,
    volatility: Any,
    rho: Any,
    boundary: Any,
    debt: Any,
    alpha: Any,
) -> Default:
    """Klein's default rule, for quadrature."""
    v = volatility * np.sqrt(time)
    return Default(assets, rate * time - 0.5 * v * v, v, rho, boundary, debt, kept=1.0 - alpha)


@inline
def threshold(assets: Any, boundary: Any, growth: Any, v: Any) -> Any:
    """k, where `growth` is the mean of ln(V_T/V)."""
    return score(-log_ratio(assets, boundary) - growth, v)


@inline
def _by_assets(corner: Any, move: Any) -> Any:
    """A corner under the measure of the assets."""
    (h, k, excess), (r, v) = corner, move
    return h - r * v, k - v, excess


@row_kernel("Klein's model", outputs=4)
def _closed_form(
    spot: float, volatility: float, dividend_yield: float, rate: float, time: float,
    strike: float, side: float, level: float, slope: float, anchor: float, tilt: float,
    assets: float, asset_volatility: float, rho: float, boundary: float, debt: float, alpha: float,
) -> tuple[float, ...]:  # fmt: skip
    term = half_line(
        spot, volatility, dividend_yield, rate, time, strike, side, level, slope, anchor, tilt
    )
    v = asset_volatility * np.sqrt(time)
    k = threshold(assets, boundary, rate * time - 0.5 * v * v, v)
    shift = rho * tilt
    free, free_error = promised(term)
    two, r = corners(term, k - shift, rho), -side * rho
    chances = bivariate_normal_cdfs(two + each(_by_assets, two, (r, v)), r)
    owed, owed_error = weighted(term, chances[:2])
    paid, paid_error = weighted(tilted(term, rho * v), chances[2:])
    share = where(boundary > 0.0, (1.0 - alpha) * assets / debt * exp(rate * time + v * shift), 0.0)
    error = free_error + owed_error + value_of(share) * paid_error
    return free, owed - share * paid, normal_cdf(value_of(k - shift)), error
