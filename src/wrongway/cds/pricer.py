"""Swaps' dates and discounting, packed once for the compiled legs."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wrongway.cds import legs as kernels
from wrongway.cds.swap import Schedule
from wrongway.inputs import refuse
from wrongway.market.dates import DAYS_A_YEAR, EPOCH, to_dates
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Floats, Ints, Real


@dataclass(frozen=True, slots=True)
class Legs:
    """What swaps' cash flows are worth today, per unit of notional."""

    protection: Floats
    """Of 1 paid on default."""
    annuity: Floats
    """Of a coupon of 1 a year, less the accrued amount that the buyer is handed back."""
    settlement_discount: Floats
    """Of 1 paid at cash settlement."""

    def upfront(self, coupon: Real, recovery: Real) -> Floats:
        """The clean amount that the buyer pays at cash settlement."""
        worth = (1 - recovery) * self.protection - coupon * self.annuity
        return np.asarray(worth / self.settlement_discount)

    def par_spread(self, recovery: Real) -> Floats:
        """The coupon at which the upfront is 0."""
        return np.asarray((1 - recovery) * self.protection / self.annuity)


def days_since(start: Any, today: Ints, what: str) -> Ints:
    """Return how old a curve that starts on the date `start`, or on no date, is `today`."""
    if start is None:
        return np.zeros_like(today)
    age = np.asarray(today - (start - EPOCH).days)
    refuse(
        age < 0,
        f"date: the {what} starts on {start}, after the valuation date {{today}}. "
        "Give a curve of that date or an earlier one.",
        today=to_dates(today),
    )
    return age


@dataclass(frozen=True, slots=True)
class Pricer:
    """Rows of contracts. A row is one swap, or the quoted swaps of one credit curve."""

    contracts: Ints
    coupon_days: Ints
    rates: Floats
    shifts: Floats
    """Each row's addition to the forward rates."""

    @classmethod
    def of(
        cls,
        schedule: Schedule,
        discount: DiscountCurve | Real,
        shape: tuple[int, ...],
        width: int | None = None,
    ) -> Self:
        """Pack an array of swaps of this `shape`, or of rows of `width` swaps on a further axis."""
        if isinstance(discount, DiscountCurve):
            ends = np.append(discount.times[1:-1] * DAYS_A_YEAR, np.inf)
            rates, shifts = np.column_stack([ends.round(9), discount.forward_rates]), np.zeros(())
            origin = schedule.today - days_since(discount.date, schedule.today, "discount curve")
        else:
            rates, shifts, origin = np.array([[np.inf, 0.0]]), np.asarray(discount), schedule.today
        columns = {
            kernels.TODAY: schedule.today,
            kernels.MATURITY: schedule.maturity,
            kernels.ACCRUES_FROM: schedule.accrues_from,
            kernels.NEXT_COUPON: schedule.next_coupon,
            kernels.LAST_PAYMENT: schedule.last_payment,
            kernels.SETTLEMENT: schedule.settlement,
            kernels.RATES_START: origin,
        }
        contracts = np.empty((*shape, *([width] if width else []), len(columns)), dtype=np.int64)
        for place, column in columns.items():
            contracts[..., place] = column
        contracts = contracts.reshape(-1, width or 1, len(columns))
        return cls(contracts, schedule.coupon_days, rates, flat(shifts, shape))

    def shifted(self, amount: Real) -> Self:
        """The same contracts with every zero rate raised by `amount`."""
        return replace(self, shifts=self.shifts + amount)

    def singly(self) -> Self:
        """The same contracts, one to a row."""
        _, width, columns = self.contracts.shape
        swaps = self.contracts.reshape(-1, 1, columns)
        return replace(self, contracts=swaps, shifts=np.repeat(self.shifts, width))

    def legs(self, times: Floats, hazards: Floats, curves: Ints, ages: Floats) -> Legs:
        """Value each swap off its row `curves[i]` of credit curves, `ages[i]` years old."""
        found = np.empty((len(self.contracts), 3))
        swaps = self.contracts.reshape(-1, self.contracts.shape[-1])
        kernels.value_legs(swaps, *self._market(), curves, ages, times, hazards, found)
        return Legs(*found.T)

    def fit(self, recovery: Real, coupons: Real, upfronts: Real) -> tuple[Floats, Floats, Legs]:
        """Return the times and hazard rates that reprice each row, and its last swap's legs.

        A rate may be negative, or infinite where none fits.
        """
        shape = rows, width = self.contracts.shape[:2]
        quotes = [
            np.ascontiguousarray(np.broadcast_to(np.reshape(x, (-1, width)), shape))
            if np.ndim(x)
            else np.full(shape, x)
            for x in (coupons, upfronts)
        ]
        times, hazards, found = np.empty(shape), np.empty(shape), np.full((rows, 3), np.nan)
        losses = flat(1 - recovery, (rows,))
        kernels.fit_hazards(self.contracts, *self._market(), losses, *quotes, times, hazards, found)
        return times, hazards, Legs(*found.T)

    def _market(self) -> tuple[Ints, Floats, Floats, Floats]:
        steps = np.empty((len(self.coupon_days) + len(self.rates), 4))
        return self.coupon_days, self.rates, self.shifts, steps


def flat(given: Any, shape: tuple[int, ...]) -> Any:
    """Return `given`, broadcast to `shape`, as one contiguous row."""
    return np.ascontiguousarray(np.broadcast_to(given, shape)).reshape(-1)
