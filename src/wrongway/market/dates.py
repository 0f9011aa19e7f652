"""Dates and tenors as arrays of whole numbers: days since 1970, and months."""

import datetime
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wrongway.errors import InputError
from wrongway.inputs import refuse
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables.dates import parse_tenor as whole_tenor

DateLike: TypeAlias = str | datetime.date | np.datetime64
Dates: TypeAlias = NDArray[np.datetime64]

DAYS_A_YEAR = 365.0
"""Time is ACT/365F throughout."""
EPOCH = datetime.date(1970, 1, 1)
FIRST_DAY = (datetime.date(1950, 1, 1) - EPOCH).days
LAST_DAY = (datetime.date(2197, 12, 31) - EPOCH).days
"""A little inside the span of QuantLib's calendars."""
NO_DAY = np.iinfo(np.int64).min
"""What NumPy's missing date is as a whole number."""

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?=$|[T ])")
_DECIMAL_YEARS = re.compile(r"(\d{0,3}[.,]\d+) ?(?:Y|YRS?|YEARS?)")


def as_days(name: str, given: Any) -> Ints:
    """Return dates of any usual kind, or ISO text, as days since 1970."""
    array = np.asarray(given)
    if array.dtype.kind == "M":
        days = array.astype("datetime64[D]", copy=False).view(np.int64)
    else:
        distinct, index = _distinct(array)
        days = np.asarray(np.array([_day(item) for item in distinct], dtype=np.int64)[index])
    if days.size and not FIRST_DAY <= days.min() <= days.max() <= LAST_DAY:
        refuse(
            (days < FIRST_DAY) | (days > LAST_DAY),
            name + ": {given} is not a date from 1950 to 2197. Write it like 2026-12-21.",
            given=array,
        )
    return days


def as_date(name: str, given: Any) -> datetime.date:
    """Return one date of any usual kind as a `datetime.date`."""
    days = as_days(name, given)
    if days.ndim:
        raise InputError(f"{name}: give one date, not an array of them.")
    return to_date(int(days))


def to_date(day: int) -> datetime.date:
    """Return the date that is `day` days after 1970-01-01."""
    return EPOCH + datetime.timedelta(days=int(day))


def to_dates(days: Ints) -> Dates:
    """Return days since 1970 as NumPy dates."""
    return np.asarray(days, dtype=np.int64).view("datetime64[D]")


def parse_tenor(text: str) -> tuple[float, float] | None:
    """Return the months and days in a tenor such as 5Y, 1.5Y, 1Y6M, 2W or ON, or None."""
    upper = text.strip().upper()
    if years := _DECIMAL_YEARS.fullmatch(upper):
        return 12 * float(years[1].replace(",", ".")), 0.0
    return whole_tenor("1D" if upper in ("ON", "O/N") else upper)


def spell_ends(years: Floats, dates: Dates, months: Floats, days: Floats) -> NDArray[np.object_]:
    """Return a table's cells of years, dates and tenors in one spelling: 6M, 5Y, 2031-12-20."""
    dated = ~np.isnat(dates)
    length = np.nan_to_num(np.where(np.isnan(years), months, 12 * years))
    # A complex number holds both parts of a tenor, so that one sort finds the distinct ones.
    tenors, index = np.unique(length + 1j * np.nan_to_num(days), return_inverse=True)
    spelled = np.array([_spell(tenor.real, tenor.imag) for tenor in tenors], dtype=object)[index]
    distinct, index = np.unique(dates[dated], return_inverse=True)
    spelled[dated] = distinct.astype(str).astype(object)[index]
    return spelled


def _spell(months: float, days: float) -> str:
    if days:
        return (f"{months:g}M" if months else "") + (f"{days:g}D" if days % 7 else f"{days / 7:g}W")
    return (
        f"{months:g}M" if months % 1 == 0 and (months % 12 or not months) else f"{months / 12:g}Y"
    )


@dataclass(frozen=True, slots=True)
class Maturities:
    """Ends of contracts or curve points, each given as a date or as a tenor."""

    day: Ints
    """`NO_DAY` where a tenor was given."""
    months: Floats
    extra_days: Floats
    """The weeks and days of a tenor."""

    @property
    def is_tenor(self) -> Bools:
        return np.asarray(self.day == NO_DAY)


def as_maturities(name: str, given: Any) -> Maturities:
    """Read dates, tenors such as "5Y", numbers of years, or a mixture of them."""
    array = np.asarray(given)
    if array.dtype.kind == "M":
        nothing = np.zeros(array.shape)
        return Maturities(as_days(name, array), nothing, nothing)
    if array.dtype.kind in "fiu":
        day, extra_days = np.full(array.shape, NO_DAY), np.zeros(array.shape)
        months = np.asarray(12.0 * array)
    else:
        distinct, index = _distinct(array)
        days = [_day(item) for item in distinct]
        tenors = np.array([_tenor(item) for item in distinct]).reshape(-1, 2)
        tenors[np.not_equal(days, NO_DAY)] = 0.0
        day = np.asarray(np.array(days, dtype=np.int64)[index])
        months, extra_days = np.asarray(tenors[index, 0]), np.asarray(tenors[index, 1])
    refuse(
        ~((months >= 0) & (months <= 1200))
        | ((day != NO_DAY) & ((day < FIRST_DAY) | (day > LAST_DAY))),
        name + ": {given} is neither a date nor a tenor of up to 100 years. "
        "Write it like 2031-12-20, 5Y or 6M.",
        given=array,
    )
    return Maturities(day, months, extra_days)


def years_after(date: datetime.date | None, name: str, given: Any) -> Floats:
    """Return the years from `date` to each date or tenor. Numbers are years already.

    With no `date`, a month is a twelfth of a year.
    """
    array = np.asarray(given)
    if array.dtype.kind in "fiu":
        return array.astype(np.float64)
    ends = as_maturities(name, array)
    if date is None:
        if not ends.is_tenor.all():
            raise InputError(f"{name}: dates need the date that they are counted from. Give date.")
        return np.asarray(ends.months / 12 + ends.extra_days / DAYS_A_YEAR)
    whole = np.floor(ends.months + 1e-9)
    tenor_end = months_after(np.datetime64(date, "D"), whole) + ends.extra_days
    days = np.where(ends.is_tenor, tenor_end, ends.day) - (date - EPOCH).days
    return np.asarray(days / DAYS_A_YEAR + (ends.months - whole) / 12)


def months_after(dates: Any, months: Any) -> Ints:
    """Return the day, since 1970, that is whole `months` later, or the last of a shorter month."""
    month = dates.astype("datetime64[M]")
    later = month.astype(np.int64) + np.asarray(months, dtype=np.int64)
    first, following = (
        np.asarray(m).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for m in (later, later + 1)
    )
    return np.asarray(np.minimum(first + (dates - month).astype(np.int64), following - 1))


def period_lengths(years: Floats) -> Floats:
    """Return the lengths of the periods that end at `years`, the first of which starts at 0."""
    lengths = np.diff(years, prepend=0.0)
    refuse(
        ~(lengths > 0),
        "times: {years:g} is not after the time before it. They must rise from above 0.",
        years=years,
    )
    return lengths


def _distinct(array: NDArray[Any]) -> tuple[list[Any], Ints]:
    """Return the distinct items, and each element's index among them."""
    items = array.ravel().tolist()
    places = {item: place for place, item in enumerate(dict.fromkeys(items))}
    index = np.fromiter(map(places.__getitem__, items), np.int64, len(items))
    return list(places), index.reshape(array.shape)


def _day(item: Any) -> int:
    """Return one date as days since 1970, or `NO_DAY` if it is not a date."""
    if hasattr(item, "to_date"):  # QuantLib's
        item = item.to_date()
    if isinstance(item, datetime.date | np.datetime64):
        item = str(item)
    match = _ISO_DATE.match(item.strip()) if isinstance(item, str) else None
    try:
        return (datetime.date.fromisoformat(match[0]) - EPOCH).days if match else NO_DAY
    except ValueError:
        return NO_DAY


def _tenor(item: Any) -> tuple[float, float]:
    """Return one tenor, or number of years, as months and days. NaN marks anything else."""
    try:
        return 12.0 * float(item), 0.0
    except (TypeError, ValueError):
        return parse_tenor(str(item)) or (np.nan, np.nan)
