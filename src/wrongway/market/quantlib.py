"""Everything that is asked of QuantLib: calendars, schedules and the rate bootstrap.

No other module imports QuantLib, and this one is imported only when it is needed. Days count
from 1970. QuantLib's one global evaluation date is always left as it was found.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import QuantLib as ql

from wrongway.errors import InputError
from wrongway.market.dates import NO_DAY, as_days
from wrongway.market.rate_conventions import RateConventions
from wrongway.numerics.types import Floats, Ints

_SERIAL_OF_1970 = 25569
_EVALUATION_DATE = threading.Lock()
_DAY_COUNTS = {
    "ACT/360": ql.Actual360,
    "ACT/365F": ql.Actual365Fixed,
    "30/360": lambda: ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": lambda: ql.Thirty360(ql.Thirty360.European),
}
CENTRES = {
    "target": ql.TARGET,
    "london": ql.UnitedKingdom,
    "new-york": lambda: ql.UnitedStates(ql.UnitedStates.Settlement),
    "tokyo": ql.Japan,
    "zurich": ql.Switzerland,
}


class BusinessDays:
    """Weekdays, less any holidays."""

    def __init__(self, holidays: Any = ()) -> None:
        """`holidays` are dates, names from `CENTRES`, or both; or a QuantLib calendar."""
        if isinstance(holidays, ql.Calendar):
            self.calendar = holidays
            return
        # Holidays added to one of QuantLib's own calendars would show in the caller's too.
        self.calendar = own = ql.BespokeCalendar("wrongway")
        own.addWeekend(ql.Saturday)
        own.addWeekend(ql.Sunday)
        listed = holidays if np.iterable(holidays) and not isinstance(holidays, str) else [holidays]
        for holiday in listed:
            centre = CENTRES.get(str(holiday).strip().lower().replace(" ", "-"))
            if centre:
                self.calendar = ql.JointCalendar(self.calendar, centre())
                continue
            try:
                own.addHoliday(_date(int(as_days("holidays", holiday))))
            except InputError:
                raise InputError(
                    f"holidays: {holiday} is not a date like 2026-12-25, or one of "
                    f"{', '.join(CENTRES)}."
                ) from None

    def advance(self, day: int, count: int) -> int:
        """The day `count` business days later. With 0, the first one on or after `day`."""
        return _day(self.calendar.advance(_date(day), count, ql.Days))

    def quarter_days(self, first: int, last: int) -> Ints:
        """The coupon dates of default swaps, moved to business days, from before `first` to `last`.

        They are the 20th of March, June, September and December.
        """
        return _twentieths(first, last, self.calendar)


def roll_days(first: int, last: int) -> Ints:
    """The quarterly 20ths, on whatever weekday they fall, from before `first` to `last`."""
    return _twentieths(first, last, ql.NullCalendar())


def standard_maturity(trade_day: int, months: int, *, semiannual: bool) -> int:
    """The day on which a default swap of a whole number of quarters ends, or `NO_DAY`."""
    rule = ql.DateGeneration.CDS2015 if semiannual else ql.DateGeneration.CDS
    try:
        end = ql.cdsMaturity(_date(trade_day), ql.Period(months, ql.Months), rule)
    except RuntimeError:  # beyond QuantLib's last date
        return NO_DAY
    return NO_DAY if end == ql.Date() else _day(end)


def bootstrap_rates(
    day: int,
    deposits: Mapping[tuple[int, int], float],
    swaps: Mapping[tuple[int, int], float],
    conventions: RateConventions,
) -> tuple[Ints, Floats]:
    """The days and discount factors that reprice quotes, which are keyed by months and days."""
    calendar, rule, lag = ql.WeekendsOnly(), ql.ModifiedFollowing, conventions.spot_lag
    deposit_count = _DAY_COUNTS[conventions.deposit_day_count]()
    fixed_count = _DAY_COUNTS[conventions.swap_day_count]()
    period = ql.Period(12 // conventions.swap_frequency, ql.Months)
    # On one curve the floating leg is worth par, whatever its index.
    index = ql.IborIndex("wrongway", period, 0, ql.Currency(), calendar, rule, False, deposit_count)
    with _evaluation_date(_date(day)):
        try:
            helpers = [
                ql.DepositRateHelper(rate, _period(*key), lag, calendar, rule, False, deposit_count)
                for key, rate in deposits.items()
            ]
            for key, rate in swaps.items():
                terms = (
                    rate,
                    _period(*key),
                    calendar,
                    period.frequency(),
                    rule,
                    fixed_count,
                    index,
                )
                tail = (ql.QuoteHandle(), ql.Period(0, ql.Days), ql.YieldTermStructureHandle(), lag)
                pillar = (ql.Pillar.MaturityDate, ql.Date(), False, False)
                helpers.append(ql.SwapRateHelper(*terms, *tail, *pillar))
            exact = ql.IterativeBootstrap(1e-15)
            curve = ql.PiecewiseLogLinearDiscount(_date(day), helpers, ql.Actual365Fixed(), exact)
            dates, factors = zip(*curve.nodes(), strict=True)
        except RuntimeError as error:
            raise InputError(
                f"No discount curve fits these quotes. Check them. QuantLib says: {error}"
            ) from None
    return np.array([_day(date) for date in dates]), np.array(factors)


def is_curve(given: Any) -> bool:
    """Whether `given` is a QuantLib yield curve, or a handle to one."""
    return isinstance(given, ql.YieldTermStructure | ql.YieldTermStructureHandle)


def sample_curve(curve: Any) -> tuple[Ints, Floats]:
    """A QuantLib curve's discount factor on every day of its range, for at most 100 years."""
    try:
        first = _day(curve.referenceDate())
        days = np.arange(first, min(_day(curve.maxDate()), first + 36525) + 1)
        return days, np.array([curve.discount(_date(day)) for day in days.tolist()])
    except RuntimeError as error:
        raise InputError(f"The QuantLib curve cannot be read: {error}") from None


@contextmanager
def _evaluation_date(date: Any) -> Iterator[None]:
    """Set QuantLib's evaluation date for a while."""
    settings = ql.Settings.instance()
    with _EVALUATION_DATE:
        before = settings.evaluationDate
        # An unset date follows the clock, and reads as today. Only then is setting it to what it
        # reads a change, of which a curve that moves with it is told.
        was_unset: list[bool] = []
        moving = ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual365Fixed())
        observer = ql.Observer(lambda: was_unset.append(True))
        observer.registerWith(moving)
        settings.evaluationDate = before
        observer.unregisterWith(moving)
        settings.evaluationDate = date
        try:
            yield
        finally:
            settings.evaluationDate = ql.Date() if was_unset else before


def _twentieths(first: int, last: int, calendar: Any) -> Ints:
    start, end, quarter = _date(first - 100), _date(last), ql.Period(ql.Quarterly)
    rules = (ql.Following, ql.Following, ql.DateGeneration.CDS, False)
    return np.array([_day(date) for date in ql.Schedule(start, end, quarter, calendar, *rules)])


def _period(months: int, days: int) -> Any:
    if months:
        return ql.Period(months, ql.Months)
    return ql.Period(days // 7, ql.Weeks) if days % 7 == 0 else ql.Period(days, ql.Days)


def _date(day: int) -> Any:
    return ql.Date(int(day) + _SERIAL_OF_1970)


def _day(date: Any) -> int:
    return int(date.serialNumber()) - _SERIAL_OF_1970
