"""Kim, Ramaswamy and Sundaresan (1993): default comes when cash flow cannot cover the coupon."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from wrongway.inputs import refuse
from wrongway.market.short_rate import CoxIngersollRoss
from wrongway.numerics.types import Floats
from wrongway.structural.bond import bond_inputs, rate_defaults
from wrongway.structural.payments import continuous_flow, parallel_spread
from wrongway.structural.solved import SolvedValue, solve_each
from wrongway.structural.two_factor import DEFAULT, Claim, TwoFactorFirm, Valuer


@dataclass(frozen=True, kw_only=True)
class KimRamaswamySundaresan:
    """A bond with a continuous coupon, under the short rate of Cox, Ingersoll and Ross.

    The firm defaults when its payout falls to the coupon, at assets of coupon * debt/payout_rate.
    Holders then get `recovery` times the default-free value of what is still promised, or the
    assets if those are less. At maturity they get the smaller of the assets and the face.
    """

    assets: ArrayLike
    asset_volatility: ArrayLike
    debt: ArrayLike
    """The face value of the bond."""
    maturity: ArrayLike
    rate: ArrayLike
    """Today's short rate."""
    coupon: ArrayLike
    """A yearly rate on the face, paid continuously. At 0 there is no early default."""
    payout_rate: ArrayLike
    """The firm's yearly cash flow, coupon included, as a share of its assets."""
    recovery: ArrayLike
    mean_reversion: ArrayLike | None = None
    long_run_rate: ArrayLike | None = None
    rate_volatility: ArrayLike | None = None
    """The short rate's volatility is this times its square root."""
    asset_rate_correlation: ArrayLike = 0.0

    def value(self, *, threads: int | None = None) -> SolvedValue:
        """Value the bond by finite differences. By default an array uses every core."""
        given = bond_inputs(self, **rate_defaults(self))
        for name in ("rate", "long_run_rate"):
            refuse(
                given[name] < 0,
                name + ": {x:g} is below 0, which this model's square-root rate cannot be. "
                "Use longstaff-schwartz for negative rates.",
                x=given[name],
            )
        refuse(
            (given["payout_rate"] == 0) & (given["coupon"] > 0),
            "payout_rate: 0 cannot cover any coupon. Give the firm's cash flow over its assets.",
        )
        return solve_each(_solve, given, threads)


def _solve(given: dict[str, float]) -> SolvedValue:
    """Value one bond. Amounts are per unit of face."""
    coupon, recovery, maturity = given["coupon"], given["recovery"], given["maturity"]
    assets = given["assets"] / given["debt"]
    boundary = coupon / given["payout_rate"] if coupon else 0.0
    firm = TwoFactorFirm(
        given=given,
        rate_model=CoxIngersollRoss,
        boundary_level=math.log(boundary / assets) if boundary else -math.inf,
        face_level=-math.log(assets),
        payout_rate=given["payout_rate"],
    )
    times, flow = continuous_flow(maturity)
    times = np.append(times, maturity)
    worth = np.append(coupon * flow, 1) * firm.rates.discount_factor(times)
    promise, discount = worth.sum(), worth[-1]

    def lost_at_boundary(times_left: Floats, prices: Floats) -> Floats:
        promised = prices + coupon * cumulative_trapezoid(prices, times_left, axis=0, initial=0)
        return np.asarray((promised - np.minimum(recovery * promised, boundary)) / prices)

    lost = Claim(at_boundary=lost_at_boundary, at_maturity=lambda x: -np.expm1(np.minimum(x, 0)))
    failed = Claim(at_boundary=DEFAULT.at_boundary, at_maturity=lambda x: np.where(x < 0, 1.0, 0))

    def measure(value: Valuer) -> Floats:
        return np.array([value(lost)[1][-1] * discount / promise, value(failed)[1][-1]])

    if assets <= boundary:
        loss, probability, error = 1 - min(recovery, assets / promise), 1.0, 0.0
    else:
        shares, error = firm.converge(measure)
        loss, probability = np.clip(shares, 0, 1)
    return SolvedValue(
        value=given["debt"] * promise * (1 - loss),
        default_free=given["debt"] * promise,
        spread=parallel_spread(times, worth, loss),
        default_probability=probability,
        grid_error=error,
    )
