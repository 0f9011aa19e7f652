"""Dates and tenors as people write them."""

import datetime
import re
from typing import Any

from wrongway.errors import InputError
from wrongway.tables.names import key, quoted
from wrongway.tables.reading import DateOrder

_MONTH_NAMES = (
    "jan january januar jaenner jaen",
    "feb february februar",
    "mar march mrz maer maerz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_MONTHS = {name: i for i, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_CLOCK = re.compile(
    r"(?:T|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m|uhr)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? ", re.I
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)|(\d{4})([-/.])(\d\d?)\6(\d\d?)", re.ASCII)
_NUMERIC = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY, _MONTH, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[^\W\d_]{3,9})", r"(?P<y>\d{4}|\d\d)"
_NAMED = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_DAY}[-./ ]*{_MONTH}[-./, ]*{_YEAR}",
        rf"{_MONTH}[-./ ]*{_DAY}[-./, ]+{_YEAR}",
        rf"(?P<y>\d{{4}})[-./ ]*{_MONTH}[-./ ]*{_DAY}",
    )
]
_TENOR = re.compile(
    r"(?:(\d{1,3}) ?(?:y|yrs?|years?|j|jahre?) ?)?(?:(\d{1,4}) ?(?:m|mos?|months?|monate?) ?)?"
    r"(?:(\d{1,4}) ?(?:w|wks?|weeks?|wochen?) ?)?(?:(\d{1,5}) ?(?:d|days?|tage?))?",
    re.IGNORECASE | re.ASCII,
)
FIRST_DAY_NUMBER = 20_000
"""From here on a number is not years, but a date such as 20261221 or a workbook's day number."""
_LONGEST = 60
_LAST_SHORT_YEAR = 68
"""Two-digit years run from 1969 to 2068, as in POSIX."""


def date_readings(text: str) -> dict[str, datetime.date]:
    """Return each date that `text` could be, by its order: dmy, mdy, ymd, or "any" if it is plain.

    "dotted" and "dashed" repeat the reading that the separator suggests.
    """
    if len(text) > _LONGEST:
        return {}
    text = _WEEKDAY.sub("", _CLOCK.sub("", " ".join(text.split())))
    orders: dict[str, tuple[str, str | int, str]] = {}
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = found.groups()[:4] if found[1] else found.groups()[4:]
        orders = {"any": (year, month, day)}
    elif found := _NUMERIC.fullmatch(text):
        first, mark, second, last = found.groups()
        orders = {"dmy": (last, second, first), "mdy": (last, first, second)}
        if len(first) == len(last) == 2:
            orders["ymd"] = (first, second, last)
        if mark == ".":
            orders["dotted"] = orders["dmy"]
        elif mark == "-" and "ymd" in orders:
            orders["dashed"] = orders["ymd"]
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None):
        orders = {"any": (found["y"], _MONTHS.get(key(found["m"]), 0), found["d"])}
    dates = {order: _date(*parts) for order, parts in orders.items()}
    return {order: date for order, date in dates.items() if date}


def _date(year: str, month: str | int, day: str) -> datetime.date | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number <= _LAST_SHORT_YEAR else 1900
    try:
        return datetime.date(number, int(month), int(day)) if 1800 <= number < 2400 else None
    except ValueError:
        return None


def likely_orders(readings: dict[str, datetime.date]) -> set[DateOrder]:
    """Return the orders that the writer of a numeric date may have had in mind.

    Dots mean the day first, where that gives a date. A short year comes first only before a dash.
    """
    if "dotted" in readings:
        return {"dmy"}
    orders: set[DateOrder] = {"ymd"} if "dashed" in readings else set()
    candidates: tuple[DateOrder, ...] = ("dmy", "mdy")
    return orders.union(order for order in candidates if order in readings)


def read_date(text: str, order: DateOrder | None) -> datetime.date | None:
    """Return the date in `text`, or None. With no `order`, it must leave no doubt by itself."""
    readings = date_readings(text)
    if "any" in readings:
        return readings["any"]
    if order:
        return readings.get(order)
    possible = {readings[likely] for likely in likely_orders(readings)}
    return possible.pop() if len(possible) == 1 else None


def parse_date(given: Any, name: str = "--date", order: DateOrder | None = None) -> datetime.date:
    """Return one date that a user gave as text, as a date or as a timestamp."""
    text = str(given).strip()
    date = read_date(text, None) or read_date(text, order)
    if date is None:
        doubt = likely_orders(date_readings(text))
        fault = "does not show which is the day and which the month" if doubt else "is not a date"
        raise InputError(f"{name}: {quoted(text)} {fault}. Write it like 2026-12-21.")
    return date


def parse_tenor(text: str) -> tuple[int, int] | None:
    """Return the months and days in a tenor such as 18M, 1Y6M or 2 weeks, or None."""
    found = _TENOR.fullmatch(text.strip())
    if not found or not any(found.groups()):
        return None
    years, months, weeks, days = (int(count or 0) for count in found.groups())
    return 12 * years + months, 7 * weeks + days
