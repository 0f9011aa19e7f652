"""A standard credit default swap as data, and the dates that follow from its terms."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.inputs import common_shape, refuse
from wrongway.market import quantlib
from wrongway.market.dates import (
    EPOCH,
    LAST_DAY,
    NO_DAY,
    as_days,
    as_maturities,
    to_date,
    to_dates,
)
from wrongway.numerics.types import Floats, Ints

SETTLEMENT_LAG = 3
"""Business days from a trade to its cash settlement."""
FIRST_SEMIANNUAL_ROLL = (datetime.date(2015, 12, 20) - EPOCH).days
ROLLS = ("standard", "semiannual", "quarterly")
SIDES = ("buy", "sell")


@dataclass(frozen=True, kw_only=True, eq=False)
class Swap:
    """Protection against one issuer's default, for a fixed coupon and an amount up front.

    Coupons accrue ACT/360 between the 20ths of March, June, September and December, each moved
    to the next business day. The last period includes the maturity date, which is never moved.
    On default the buyer pays the coupon accrued. Every field but `holidays` may be an array.
    """

    trade_date: Any
    maturity: Any
    """A date, or a tenor such as "5Y" or 5 that is counted from `trade_date`."""
    coupon: ArrayLike
    """A yearly rate on the notional: 0.01 is 100 bp."""
    notional: ArrayLike = 1.0
    side: Any = "buy"
    """Whether the holder did "buy" or "sell" protection."""
    roll: Any = "standard"
    """When a tenor moves to a later maturity: "semiannual", "quarterly", or "standard", which is
    quarterly for trades before 2015-12-20 and semiannual since."""
    accrual_start: Any = None
    """For a swap whose first coupon accrues from later than the last coupon date."""
    holidays: Any = ()
    """Days other than weekends that move coupons and settlement: dates, the names "target",
    "london", "new-york", "tokyo" and "zurich", or a QuantLib calendar."""


@dataclass(frozen=True, slots=True)
class Schedule:
    """The dates of an array of swaps as days since 1970, all of one shape."""

    today: Ints
    maturity: Ints
    accrual_start: Ints
    """The last coupon date on or before `today`."""
    accrues_from: Ints
    """The start of the period that tomorrow is in, which is the first that the buyer pays for."""
    next_coupon: Ints
    """Where that period ends in `coupon_days`."""
    last_payment: Ints
    settlement: Ints
    coupon_days: Ints
    """One list for all the swaps."""

    @property
    def accrued_days(self) -> Ints:
        return np.asarray(self.today + 1 - self.accrues_from)

    def coupon_periods(self) -> tuple[Ints, Ints, Floats]:
        """The last day covered, the payment day and the ACT/360 length of each coming period.

        They run along a new last axis. Swaps with fewer periods end in some of length 0.
        """
        count = np.searchsorted(self.coupon_days, self.maturity) - self.next_coupon + 1
        index = self.next_coupon[..., np.newaxis] + np.arange(np.max(count, initial=1))
        days = self.coupon_days[np.minimum(index, len(self.coupon_days) - 1)]
        maturity = self.maturity[..., np.newaxis]
        covered = np.where(days < maturity, days - 1, maturity)
        paid = np.where(days < maturity, days, self.last_payment[..., np.newaxis])
        lengths = np.diff(covered, prepend=self.accrues_from[..., np.newaxis] - 1) / 360
        return covered, paid, lengths


def schedule_of(swap: Swap, date: Any = None) -> Schedule:
    """Work out the swaps' dates as they stand on `date`, or else on their trade dates."""
    traded = as_days("trade_date", swap.trade_date)
    today = traded if date is None else as_days("date", date)
    maturity = maturity_days(traded, swap.maturity, swap.roll)
    common_shape({"trade_date": traded, "date": today, "maturity": maturity})
    refuse_later_trades(traded, today)
    first = None if swap.accrual_start is None else as_days("accrual_start", swap.accrual_start)
    return schedule_between(today, maturity, swap.holidays, first)


def refuse_later_trades(traded: Ints, today: Ints) -> None:
    """Refuse swaps that have not been traded yet."""
    refuse(
        traded > today,
        "trade_date: {traded} is after the valuation date {today}. Value it on a later date.",
        traded=to_dates(traded),
        today=to_dates(today),
    )


def refuse_matured(today: Ints, maturity: Ints) -> None:
    """Refuse swaps that have ended."""
    refuse(
        maturity <= today,
        "maturity: {maturity} is not after the valuation date {today}. No protection is left.",
        maturity=to_dates(maturity),
        today=to_dates(today),
    )


def schedule_between(
    today: Ints, maturity: Ints, holidays: Any, first_accrual: Ints | None = None
) -> Schedule:
    """Work out the dates of swaps that are valued `today` and end at `maturity`."""
    refuse_matured(today, maturity)
    business = quantlib.BusinessDays(holidays)
    first = int(np.min(today, initial=LAST_DAY))
    days = business.quarter_days(first, int(np.max(maturity, initial=first)))
    start = days[_rank(days, today, "right") - 1]
    following = np.minimum(_rank(days, today + 1, "right"), _rank(days, maturity, "left"))
    accrues_from = days[following - 1]
    if first_accrual is not None:
        common_shape({"accrual_start": first_accrual, "the other dates": accrues_from})
        refuse(
            first_accrual > today + 1,
            "accrual_start: {start} is after protection would begin, on {step_in}. The standard "
            "model has no forward-starting swaps.",
            start=to_dates(first_accrual),
            step_in=to_dates(today + 1),
        )
        start = np.maximum(start, first_accrual)
        accrues_from = np.maximum(accrues_from, first_accrual)
    last_payment = _once_each(maturity, lambda day: business.advance(day, 0))
    settlement = _once_each(today, lambda day: business.advance(day, SETTLEMENT_LAG))
    dates = np.broadcast_arrays(
        today, maturity, start, accrues_from, following, last_payment, settlement
    )
    return Schedule(*dates, coupon_days=days)  # type: ignore[misc]


def maturity_days(traded: Ints, given: Any, roll: Any, name: str = "maturity") -> Ints:
    """Return maturities as days, with each tenor counted from its trade date."""
    ends = as_maturities(name, given)
    rule = choice("roll", roll, ROLLS)
    shape = common_shape({"trade_date": traded, name: ends.day, "roll": rule})
    if not (ends.is_tenor.any() and traded.size):
        return np.broadcast_to(ends.day, shape)
    quarters = np.rint(ends.months / 3).astype(np.int64)
    refuse(
        (np.abs(ends.months - 3 * quarters) > 1e-6) | (ends.extra_days > 0),
        name + ": {tenor} is not a whole number of quarters. Write a tenor like 6M, or a date.",
        tenor=np.asarray(given),
    )
    semiannual = np.where(rule == 0, traded >= FIRST_SEMIANNUAL_ROLL, rule == 1)
    # All trades between two roll days end alike, so QuantLib is asked once for each kind.
    rolls = quantlib.roll_days(int(traded.min()), int(traded.max()))
    width = int(quarters.max()) + 1
    kinds = ((_rank(rolls, traded, "right") - 1) * width + quarters) * 2 + semiannual

    def maturity_of(kind: int) -> int:
        period, count = divmod(kind // 2, width)
        return quantlib.standard_maturity(rolls[period], 3 * count, semiannual=bool(kind % 2))

    days = np.where(ends.is_tenor, _once_each(kinds, maturity_of), ends.day)
    refuse(
        (days == NO_DAY) | (days > LAST_DAY),
        lambda tenor, day: f"{name}: no {tenor} contract trades on {to_date(day)}. Give a date.",
        tenor=np.asarray(given),
        day=traded,
    )
    return days


def choice(name: str, given: Any, words: tuple[str, ...]) -> Ints:
    """Return the place in `words` of each word that is given."""
    array = np.asarray(given)
    places = np.full(array.shape, -1)
    for place, word in enumerate(words):
        places[array == word] = place
    allowed = f"{', '.join(words[:-1])} or {words[-1]}"
    refuse(places < 0, name + ": {word} is not allowed. It must be " + allowed + ".", word=array)
    return places


def _rank(days: Ints, given: Ints, side: Any) -> Ints:
    """`searchsorted`, by a table over the days that are spanned when that is quicker."""
    if np.size(given) < 1000:
        return np.asarray(np.searchsorted(days, given, side))
    first = given.min()
    return np.asarray(np.searchsorted(days, np.arange(first, given.max() + 1), side)[given - first])


def _once_each(keys: Ints, function: Callable[[int], int]) -> Ints:
    """Apply `function` to whole numbers from a short range, calling it once for each value."""
    if not np.size(keys):
        return keys
    first = int(np.min(keys))
    table = np.bincount(np.ravel(keys - first))
    present = np.flatnonzero(table)
    table[present] = [function(key) for key in (present + first).tolist()]
    return np.asarray(table[keys - first])
