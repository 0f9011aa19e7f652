"""The Kettunen-Ksendzovsky-Meissner (2003) default swap on the Libor Market Model.

Forward rates, the reference's default curve and the seller's each follow a one-factor Libor Market
Model, with rate shocks independent of credit shocks. Along a path the swap is the tree of
`tree.py`, so the four default states are weighed and not drawn, which removes their noise. The
premium is the one at which the mean value over all paths is zero. A mean of each path's own fair
premium would have no limit.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.counterparty.correlation import period_states
from wrongway.cds.counterparty.paths import evolve_curves, value_paths
from wrongway.cds.counterparty.settlement import (
    Receipt,
    Settlement,
    default_loss,
    fair_premium,
    seller_of,
)
from wrongway.cds.periods import Periods, contract_shape, previous
from wrongway.errors import InputError
from wrongway.inputs import RANGES, SPREAD, chosen, one_number, refuse
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discounting import one_discount_curve
from wrongway.market.libor_market import STEP, forward_volatilities
from wrongway.market.periods import LENGTH, whole_steps
from wrongway.numerics.estimates import Estimate, check_sampling, estimate_means
from wrongway.numerics.types import Floats

CloseOut: TypeAlias = Literal["mark-to-market", "par-spread"]
DefaultTiming: TypeAlias = Literal["uniform", "period-end"]
CreditState: TypeAlias = Literal["hazard", "probability"]
CreditShocks: TypeAlias = Literal["independent", "shared"]

PILOT_PATHS = 2048
"""Enough for a first premium so near that Newton's method needs two passes over all paths."""
MOST_PERIODS = 1000


@dataclass(frozen=True, kw_only=True)
class SimulatedValuation:
    """A simulated default swap, for its buyer and per unit of notional."""

    vulnerable_premium: Estimate
    """The fair premium from this seller."""
    value: Estimate | None
    """The value of a swap that pays `coupon`, if one is given."""
    clipped_share: float
    """The share of simulated periods whose default probabilities did not allow the correlation,
    or exceeded 1. The nearest possible probabilities were used there."""


def value_by_simulation(
    *,
    maturity: float,
    curve: CreditCurve,
    rate: Any,
    seller_curve: CreditCurve | None = None,
    correlation: float | None = None,
    caplet_volatility: ArrayLike = 0.0,
    reference_volatility: ArrayLike = 0.0,
    seller_volatility: ArrayLike = 0.0,
    coupon: float | None = None,
    step: float = 0.25,
    reference_coupon: float = 0.0,
    coupon_frequency: float = 2,
    settlement: Settlement = "net",
    close_out: CloseOut = "mark-to-market",
    default_timing: DefaultTiming = "uniform",
    credit_state: CreditState = "hazard",
    credit_shocks: CreditShocks = "independent",
    paths: int = 100_000,
    seed: int = 0,
    threads: int | None = None,
) -> SimulatedValuation:
    """Value one default swap with a premium every `step` years. See also `value_on_tree`.

    Args:
        caplet_volatility: Black volatility of the forward rates: one for all, or one for each
            period but the first. `reference_volatility` and `seller_volatility` are the same
            for the two default curves.
        reference_coupon: The reference bond's yearly coupon, which has just been paid.
        coupon_frequency: That bond's coupons a year.
        default_timing: Where in its period a default falls. A mark to market after the seller's
            default alone is always settled at the period's end.
        credit_state: What is lognormal. "hazard" is q / ((1 - q) step) for a period's default
            probability q, and keeps today's curves. "probability", the authors' choice, is q
            itself, which drifts off those curves and can pass 1.
        credit_shocks: Whether one shock moves both default curves, or each has its own.
        seed: The same seed gives the same result, on any number of `threads`.
    """
    chosen("close_out", close_out, get_args(CloseOut))
    chosen("default_timing", default_timing, get_args(DefaultTiming))
    chosen("credit_state", credit_state, get_args(CreditState))
    chosen("credit_shocks", credit_shocks, get_args(CreditShocks))
    discount = one_discount_curve(rate)
    seller, rho = seller_of(seller_curve, correlation)
    rho = one_number("correlation", rho)
    paid = [] if coupon is None else [one_number("coupon", coupon, SPREAD)]
    if contract_shape(discount, {"curve": curve, "seller_curve": seller}):
        raise InputError("A simulation takes one issuer's curve at a time. Pick it as curve[i].")
    step = one_number("step", step, STEP)
    count = whole_steps("maturity", one_number("maturity", maturity, LENGTH), step, MOST_PERIODS)
    periods = Periods.ending_at(step * np.arange(1, count + 1), discount, ())

    as_hazard = credit_state == "hazard"
    curves = _todays_curves(periods, curve, seller, rho, as_hazard)
    volatilities = {
        "caplet_volatility": caplet_volatility,
        "reference_volatility": reference_volatility,
        "seller_volatility": seller_volatility,
    }
    deviations = math.sqrt(step) * np.array(
        [forward_volatilities(name, given, count) for name, given in volatilities.items()]
    )
    losses, loss_fall = _losses(periods, curve, reference_coupon, coupon_frequency)
    options = (as_hazard, default_timing == "uniform", close_out == "mark-to-market")
    terms = (losses, loss_fall, step, *map(int, options))
    receipt = Receipt.under(settlement, seller.recovery)

    def simulate(premiums: list[float], paths: int) -> list[Estimate]:
        """The value at each premium, and then the share of periods that were clipped."""

        def sample(shocks: Floats) -> Floats:
            width = shocks.shape[-1]
            fixings = np.repeat(curves[..., np.newaxis], width, axis=-1)
            protection, annuity = np.zeros((2, count, width))
            evolve_curves(fixings, deviations, shocks, *terms, protection, annuity, np.empty(width))
            rows = np.zeros((len(premiums) + 1, width))
            for premium, row in zip(premiums, rows, strict=False):
                sums = row, rows[-1], np.ones(width)
                value_paths(fixings, protection, annuity, *terms, rho, *receipt, premium, *sums)
            rows[-1] /= count * len(premiums)
            return rows

        shocks = (2 if credit_shocks == "shared" else 3, count - 1)
        return estimate_means(sample, shocks, paths=paths, seed=seed, threads=threads)

    def solve(start: float, paths: int, tolerance: float) -> SimulatedValuation:
        latest: list[Estimate] = []

        def values(premium: Floats, nudged: Floats) -> tuple[Floats, Floats]:
            latest[:] = simulate([float(premium), float(nudged), *paid], paths)
            return np.asarray(latest[0].value), np.asarray(latest[1].value)

        premium, slope = fair_premium(values, np.asarray(start), tolerance)
        error = latest[0].standard_error / -float(slope) if slope < 0 else 0.0
        return SimulatedValuation(
            vulnerable_premium=Estimate(float(premium), error),
            value=latest[2] if paid else None,
            clipped_share=latest[-1].value,
        )

    check_sampling(paths, seed)
    pilot = solve(0.0, PILOT_PATHS, 1e-12).vulnerable_premium
    # A Newton step this short leaves an error that is nothing beside the sampling error.
    short = 0.05 * pilot.standard_error * math.sqrt(PILOT_PATHS / paths)
    return solve(pilot.value, paths, short + 1e-12)


def _todays_curves(
    periods: Periods,
    reference: CreditCurve,
    seller: CreditCurve,
    correlation: float,
    as_hazard: bool,
) -> Floats:
    """The step times each lognormal quantity, by curve and period."""
    interest = previous(periods.discount_factors, 1.0) / periods.discount_factors - 1
    refuse(
        interest < -1e-15,
        "rate: the forward rate to {end:g} years is {rate:.4g}. The Libor Market Model "
        "is lognormal, so it must be 0 or more. value_on_tree allows negative rates.",
        end=periods.ends,
        rate=interest / periods.lengths,
    )
    defaults = np.array([periods.default_probabilities(name) for name in (reference, seller)])
    period_states(defaults[0], defaults[1], correlation)
    credit = (
        defaults / np.maximum(1 - defaults, 1e-100) if as_hazard else defaults * periods.lengths
    )
    return np.vstack([np.maximum(interest, 0.0), credit])


def _losses(
    periods: Periods, reference: CreditCurve, coupon: float, frequency: float
) -> tuple[Floats, float]:
    """The loss on default at each period's start, and how far interest lowers it by the end."""
    coupon = one_number("reference_coupon", coupon, RANGES["coupon"])
    frequency = one_number("coupon_frequency", frequency)
    starts = previous(periods.ends, 0.0)
    since_coupon = starts - np.floor(starts * frequency + 1e-9) / frequency
    at_start = default_loss(reference.recovery, coupon * since_coupon)
    at_end = default_loss(reference.recovery, coupon * (since_coupon + periods.lengths))
    return at_start, float(at_start[0] - at_end[0])
