"""Correlated default at maturity, with a fixed share recovered.

The writer defaults when a standard normal, correlated with the underlying, falls below a threshold
k. Then adjustment = (1 - R) B E[payoff; default], a sum of bivariate normal terms.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import NON_NEGATIVE, checked, common_shape
from wrongway.numerics.elementary import larger, log_ratio
from wrongway.numerics.normal import normal_cdf, normal_quantile
from wrongway.numerics.rows import row_kernel
from wrongway.products.claim import Claim
from wrongway.vulnerable.expectation import Outcome, Writer, expectation
from wrongway.vulnerable.half_line import half_line, promised, promised_below, score
from wrongway.vulnerable.law import INSTANT, Law
from wrongway.vulnerable.models.model import Model, Spread, implied_default
from wrongway.vulnerable.quadrature import Default
from wrongway.vulnerable.regions import regions_of


@dataclass(frozen=True, kw_only=True)
class FixedRecovery(Model):
    """The writer defaults at maturity with the probability that its spread implies.

    The holder then receives `recovery` times what was promised (Baule, Entrop and Wilkens 2008).
    """

    name = "fixed-recovery"

    spread: Spread
    """Zero-coupon credit spread to the product's maturity: 0.01 is 100 bp."""
    correlation: ArrayLike
    """Between the returns on the writer's assets and on the underlying."""
    recovery: ArrayLike

    @classmethod
    def from_assets(
        cls,
        *,
        assets: ArrayLike,
        asset_volatility: ArrayLike,
        debt: ArrayLike,
        rate: ArrayLike,
        correlation: ArrayLike,
        recovery: ArrayLike,
    ) -> Self:
        """A writer that defaults if its assets, which grow at `rate`, end below its debt."""
        given = {"assets": assets, "asset_volatility": asset_volatility, "debt": debt}
        given |= {"rate": rate, "recovery": recovery}
        firm = {name: checked(name, x) for name, x in given.items()}
        shape = common_shape({**firm, "correlation": checked("correlation", correlation)})

        def spread(time: Any) -> Any:
            time = larger(time, INSTANT)
            v = firm["asset_volatility"] * np.sqrt(time)
            mean = log_ratio(firm["assets"], firm["debt"]) + firm["rate"] * time - 0.5 * v * v
            return -np.log1p((firm["recovery"] - 1.0) * normal_cdf(score(-mean, v))) / time

        # Near its debt, a firm's spread to a close date passes any that a market would quote.
        vars(spread)["allowed"] = NON_NEGATIVE
        if shape:  # So that the shape of the firms is checked against that of the positions.
            correlation = np.broadcast_to(correlation, shape)
        return cls(spread=spread, correlation=correlation, recovery=recovery)

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        _, share, probability = implied_default(self.spread, self.recovery, law.time)
        lost = larger(1.0 - self.recovery, 1e-300)
        threshold = normal_quantile(share / lost, (lost - share) / lost)
        writer = below_threshold(threshold, law.correlation(self.correlation), lost)
        free, loss, _ = expectation(regions_of(claim, law), law, writer, threads)
        return Outcome(free, loss, probability)


def below_threshold(threshold: Any, correlation: Any, lost: Any) -> Writer:
    """A writer on whom the share `lost` is lost, with probability N(threshold)."""
    return Writer(_closed_form, (threshold, correlation, lost), _default)


@row_kernel("the fixed-recovery model", outputs=4)
def _closed_form(
    spot: float, volatility: float, dividend_yield: float, rate: float, time: float,
    strike: float, side: float, level: float, slope: float, anchor: float, tilt: float,
    k: float, rho: float, lost: float,
) -> tuple[float, ...]:  # fmt: skip
    term = half_line(
        spot, volatility, dividend_yield, rate, time, strike, side, level, slope, anchor, tilt
    )
    free, free_error = promised(term)
    in_default, error = promised_below(term, k - rho * tilt, rho)
    return free, lost * in_default, 0.0, free_error + error


def _default(rate: Any, time: Any, k: Any, rho: Any, lost: Any) -> Default:
    return Default(1.0, -k, 1.0, rho, 1.0, 1.0, lost=lost)
