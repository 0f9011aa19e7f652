"""The closed form that Inglis (2001) gives for a call under a variable default boundary."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import refuse
from wrongway.market.market import Market
from wrongway.numerics.elementary import exp, larger, smaller
from wrongway.numerics.jets import Jet, in_slices, value_of
from wrongway.numerics.normal import normal_cdf
from wrongway.numerics.primitives import where
from wrongway.numerics.types import Real
from wrongway.products.claim import Claim
from wrongway.products.options import Call
from wrongway.vulnerable.expectation import Outcome, default_free_value
from wrongway.vulnerable.law import Law, law_of
from wrongway.vulnerable.models.klein import threshold
from wrongway.vulnerable.models.model import FirmModel
from wrongway.vulnerable.tangent_points import moving_loss, tangent_terms


class DesignParameters(NamedTuple):
    """Where the two tangents touch, in standard deviations of the underlying's final log price."""

    p: Real
    """For the default boundary."""
    q: Real
    """For the share that is paid in default."""


@dataclass(frozen=True, kw_only=True)
class VariableBoundaryApproximation(FirmModel):
    """The approximation of `VariableBoundary` by two tangents, for calls (Inglis 2001).

    It is exact when the debt equals the position's total strike. It is too high with more debt
    and too low with less, by over 15% as the debt nears zero. The default probability is that of
    the straightened boundary, as in the thesis.
    """

    name = "variable-boundary-approximation"

    bankruptcy_cost: ArrayLike = 0.0
    """The share of the assets that default destroys."""

    @classmethod
    def accepts(cls, product: Any, claim: Claim) -> bool:
        return isinstance(product, Call) and not claim.american

    @np.errstate(all="ignore")
    def design_parameters(
        self, call: Call, market: Market, *, quantity: ArrayLike = 1.0, ratio: ArrayLike = 1.0
    ) -> DesignParameters:
        """The optimal `p` and `q`, with which `value` values this position."""
        from wrongway.vulnerable.position import position_of
        from wrongway.vulnerable.valuation import shaped

        position = position_of(call, market, self, quantity, ratio)
        refuse(
            position.size <= 0.0,
            "quantity: {quantity:g} is owed nothing, so there is nothing to approximate. "
            "It must be above 0.",
            quantity=quantity,
        )
        law = law_of(position.market, position.product.maturity, position.product.payment_date)
        case = position.model._case(position.claim, law, position.size)
        *_, p, q = tangent_terms(*case)
        return DesignParameters(shaped(p, position.shape), shaped(q, position.shape))

    def outcome(self: Any, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        free, law = default_free_value(claim, law, threads), law.differentiable()
        case = self._case(claim, law, where(size > 0.0, size, 1.0))
        loss, probability, p, q = tangent_terms(*map(value_of, case), threads=threads)
        if any(isinstance(x, Jet) for x in case):
            (moving,) = in_slices(moving_loss, (*case, p, q), threads)
            loss = loss + (moving - value_of(moving))
        if np.any(size <= 0.0):  # Only the other debt can then sink the writer.
            _, debt, assets, _, v, _, _ = map(value_of, case)
            on_debt = normal_cdf(threshold(assets, debt, -0.5 * v * v, v))
            probability = where(size > 0.0, probability, on_debt)
        loss = loss * law.spot * exp(-law.dividend_yield * law.time)
        return Outcome(free, smaller(free, larger(0.0, loss)), probability)

    def _case(self: Any, claim: Claim, law: Law, size: Any) -> tuple[Any, ...]:
        """The arguments of `tangent_terms`: amounts per call, in units of the forward."""
        boundary = self._boundary()
        refuse(
            boundary < self.debt,
            "default_boundary: {boundary:.10g} is below the debt of {debt:.10g}, and the "
            "approximation needs them equal. Leave it empty, or use variable-boundary.",
            boundary=boundary,
            debt=self.debt,
        )
        volatility, correlation = law.writer(self.asset_volatility, self.correlation)
        forward = law.spot * exp((law.rate - law.dividend_yield) * law.time)
        root = np.sqrt(law.time)
        return (
            claim.pieces[0].anchor / forward,
            self.debt / (size * forward),
            self.assets * exp(law.rate * law.time) / (size * forward),
            law.volatility * root,
            volatility * root,
            correlation,
            1.0 - self.bankruptcy_cost,
        )
