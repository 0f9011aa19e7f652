"""Default at maturity, where the position itself counts among the writer's debts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.numerics.elementary import smaller
from wrongway.numerics.jets import value_of
from wrongway.numerics.normal import normal_cdf
from wrongway.products.claim import Claim, Piece
from wrongway.vulnerable.expectation import Outcome, default_free_value, expectation
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.models.fixed_recovery import below_threshold
from wrongway.vulnerable.models.klein import firm_arguments, firm_default, threshold
from wrongway.vulnerable.models.model import FirmModel
from wrongway.vulnerable.quadrature import Default, integrate
from wrongway.vulnerable.regions import Region, outcomes_of


@dataclass(frozen=True, kw_only=True)
class VariableBoundary(FirmModel):
    """The writer defaults if its assets end below `default_boundary` plus what it owes the holder.

    All claims then share what is left (Inglis 2001), so the size of the position matters, and the
    assets and debt must be in the position's money. Without other debt or a bankruptcy cost this is
    Johnson and Stulz (1987). It is valued exactly, by quadrature.
    """

    name = "variable-boundary"

    bankruptcy_cost: ArrayLike = 0.0
    """The share of the assets that default destroys."""

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        free, law = default_free_value(claim, law, threads), law.differentiable()
        default = firm_default(law.rate, law.time, *firm_arguments(self, law))._replace(size=size)
        regions = outcomes_of(claim, law)
        loss, while_owing = integrate(regions, law, default, value_of(free), threads)
        probability = _probability(value_of(while_owing), regions, law, default, threads)
        return Outcome(free, smaller(free, loss), probability)


def _probability(
    while_owing: Any, regions: list[Region], law: Law, default: Default, threads: int | None
) -> Any:
    """The chance of default on the other debt alone, plus what owing the holder adds to it."""
    law, default = Law(*map(value_of, law)), Default(*map(value_of, default))
    k = threshold(default.assets, default.boundary, default.growth, default.deviation)
    digitals = [
        Region(
            Piece(value_of(p.low), value_of(p.high), 1.0 * (p.low < p.high)), when, value_of(far)
        )
        for p, when, far in regions
    ]
    writer = below_threshold(k, default.correlation, 1.0)
    anyway = expectation(digitals, law, writer, threads).adjustment * np.exp(law.rate * law.time)
    return np.minimum(normal_cdf(k) + np.maximum(while_owing - anyway, 0.0), 1.0)
