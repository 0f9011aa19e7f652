"""How swaps' values move with spreads, rates, the recovery, and a default."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.pricer import Pricer, flat
from wrongway.cds.standard_model import Position, curve_rows, position_of
from wrongway.cds.swap import Swap, schedule_between
from wrongway.inputs import refuse
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import DAYS_A_YEAR
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Floats, Ints, Real

BASIS_POINT = 1e-4
RECOVERY_POINT = 0.01
FRACTIONS = (1.0, 1e-2, 1e-4, 1e-6)
"""Of a bump. One that no curve can fit is tried smaller, and its effect is scaled back up."""
STRAIGHT = 0.02
"""So is a bump of one quote that moves the survival over a piece by a larger share than this.
Far out on a distressed curve, 1 bp would otherwise measure the curvature and not the slope."""
LEAST_SURVIVAL = 1e-7
"""The quotes beyond it say next to nothing, and are left out when a curve is fitted again."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SwapRisks:
    """Changes in the holder's clean value at cash settlement, in money.

    In each bump the hazard rates are fitted again to the spreads, which are otherwise held.
    """

    spread_risk: Real
    """For a rise of 1 bp in the quoted spread, or in every par spread of the curve."""
    rate_risk: Real
    """For a rise of 1 bp in every continuous zero rate."""
    recovery_risk: Real
    """For a rise of 0.01 in the recovery."""
    jump_to_default: Real
    """For a default now: the payout, less the clean upfront that is given up."""
    _by_tenor: Callable[[], Floats] = field(repr=False)

    @cached_property
    def spread_risk_by_tenor(self) -> Floats:
        """For a rise of 1 bp in one par spread alone. The last axis runs along the curve's times.

        A gap in a curve has none, and a swap valued from its own quote has just the one.
        """
        return self._by_tenor()


def risks(
    swap: Swap,
    rate: Any,
    *,
    quoted_spread: ArrayLike | None = None,
    upfront: ArrayLike | None = None,
    curve: CreditCurve | None = None,
    recovery: ArrayLike | None = None,
    date: Any = None,
) -> SwapRisks:
    """Measure the risks of swaps. The arguments are those of `value`."""
    held = position_of(swap, rate, quoted_spread, upfront, curve, recovery, date)
    market = _Quote(held) if curve is None else _Curves(held, curve, swap.holidays)
    size = held.sign * held.notional
    base = market.upfront(0.0, 0.0, 0.0)

    def change(what: str, spread: Real = 0.0, rate: float = 0.0, recovery: float = 0.0) -> Floats:
        found = np.full(len(base), np.nan)
        for part in FRACTIONS:
            missing = ~np.isfinite(found)
            if missing.any():
                bumped = market.upfront(part * spread, part * rate, part * recovery)
                found[missing] = ((bumped - base) / part)[missing]
        refuse(
            ~np.isfinite(found).reshape(held.shape),
            f"{what}: survival on this curve is so small that no curve fits the bumped quotes. "
            "Leave out its longest tenors, or value the swap from its own quote.",
        )
        return np.asarray(size * found)

    def by_tenor() -> Floats:
        bumps = BASIS_POINT * np.eye(market.width)
        columns = [change("spread_risk_by_tenor", spread=bump) for bump in bumps]
        return np.stack(columns, axis=-1).reshape(*held.shape, market.width) + 0.0

    return SwapRisks(
        spread_risk=held.shaped(change("spread_risk", spread=BASIS_POINT)),
        rate_risk=held.shaped(change("rate_risk", rate=BASIS_POINT)),
        recovery_risk=held.shaped(change("recovery_risk", recovery=RECOVERY_POINT)),
        jump_to_default=held.shaped(size * (1 - held.recovery - held.upfront)),
        _by_tenor=by_tenor,
    )


class _Quote:
    """Revalues swaps from their own quoted spreads."""

    width = 1

    def __init__(self, held: Position) -> None:
        self.held = held

    def upfront(self, spread: Real, rate: float, recovery: float) -> Floats:
        """The upfront after these bumps, or NaN where no hazard rate fits."""
        held = self.held
        if not (np.any(spread) or rate or recovery):
            return held.upfront
        share = _raised(held.recovery, recovery)
        _, hazards, legs = held.pricer.shifted(rate).fit(share, held.par_spread + spread, 0.0)
        return np.where(np.isfinite(hazards[:, 0]), legs.upfront(held.coupon, share), np.nan)


class _Curves:
    """Revalues swaps off curves that are fitted again to the par spreads at their own points."""

    def __init__(self, held: Position, curve: CreditCurve, holidays: Any) -> None:
        self.held, self.width = held, curve.times.shape[-1]
        rows, ages = curve_rows(curve, held.schedule, held.shape)
        today = flat(held.schedule.today, held.shape)
        # Swaps that share a curve, a date and a flat rate share one set of quotes.
        rates, rate = np.unique(held.pricer.shifts, return_inverse=True)
        days, day = np.unique(today, return_inverse=True)
        kinds = (_kinds(curve)[rows] * len(days) + day) * len(rates) + rate
        _, first, self.rows = np.unique(kinds, return_index=True, return_inverse=True)
        curves = curve[np.unravel_index(rows[first], curve.shape)] if curve.shape else curve
        shape = (len(first), self.width)
        times, hazards = (
            flat(x, shape).reshape(shape) for x in (curves.times, curves.hazard_rates)
        )
        self.recovery = flat(curves.recovery, shape[:1])
        left = np.rint((times - ages[first, np.newaxis]) * DAYS_A_YEAR).astype(np.int64)
        left = np.maximum(left, 0)
        left[:, -1] = np.where(left[:, -1] > 0, left[:, -1], int(DAYS_A_YEAR))
        start = today[first, np.newaxis]
        schedule = schedule_between(start, start + np.maximum(left, 1), holidays)
        curved = isinstance(held.discount, DiscountCurve)
        discount = held.discount if curved else held.pricer.shifts[first]
        self.quoted = Pricer.of(schedule, discount, shape[:1], self.width)
        each = np.repeat(np.arange(len(first)), self.width)
        legs = self.quoted.singly().legs(times, hazards, each, ages[first][each])
        spreads = legs.par_spread(self.recovery[each]).reshape(shape)
        self.lengths = np.diff(left, prepend=0) / DAYS_A_YEAR
        losses = hazards * self.lengths
        reached = np.exp(losses - np.cumsum(losses, axis=1)) > LEAST_SURVIVAL
        self.spreads = np.where((self.lengths > 0) & reached, spreads, np.nan)
        self.hazards = hazards

    def upfront(self, spread: Real, rate: float, recovery: float) -> Floats:
        """The upfront after these bumps, or NaN where no curve fits up to the swap's maturity.

        `spread` is one number for every quote, or one for each.
        """
        held = self.held
        quoted = self.quoted.shifted(rate)
        times, hazards, _ = quoted.fit(_raised(self.recovery, recovery), self.spreads + spread, 0.0)
        hazards[np.isinf(hazards)] = np.nan
        if np.ndim(spread):
            bent = np.abs(hazards - self.hazards) * self.lengths > STRAIGHT
            hazards[bent & ~np.isnan(self.spreads)] = np.nan
        legs = held.pricer.shifted(rate).legs(times, hazards, self.rows, np.zeros(len(self.rows)))
        return legs.upfront(held.coupon, _raised(held.recovery, recovery))


def _kinds(curve: CreditCurve) -> Ints:
    """Number the flattened curves so that equal ones, as `curves[issuers]` gives, are alike."""
    points = [curve.times, curve.hazard_rates, np.asarray(curve.recovery)[..., np.newaxis]]
    each = np.ascontiguousarray(np.concatenate(points, axis=-1))
    as_bytes = each.view(f"V{each.itemsize * each.shape[-1]}").ravel()
    return np.unique(as_bytes, return_inverse=True)[1]


def _raised(recovery: Floats, bump: float) -> Floats:
    """Raise recoveries. One that would leave no loss becomes NaN, and so fits nothing."""
    return np.where(recovery + bump < 1, recovery + bump, np.nan)
