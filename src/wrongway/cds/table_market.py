"""What holds for every row of a table of trades or quotes: the date, discounting and holidays."""

import datetime
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from wrongway.cds.swap import ROLLS
from wrongway.errors import InputError
from wrongway.inputs import chosen
from wrongway.market.dates import NO_DAY, as_days, to_date
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.discount_table import read_discount_curve
from wrongway.market.discounting import as_discount
from wrongway.market.quantlib import CENTRES, BusinessDays
from wrongway.numerics.types import Ints
from wrongway.tables import Column, Reading, parse_date, read_table
from wrongway.tables.dates import date_readings


@dataclass(frozen=True)
class TableMarket:
    """The inputs that are given beside a table."""

    day: int | None
    """The valuation date. Without one, each row is valued on its own date."""
    discount: DiscountCurve | float | None
    """Without it, the table must have rates of its own."""
    roll: str
    holidays: Any
    warn: Callable[[str], None]

    @classmethod
    def of(
        cls,
        dated_on: Ints,
        *,
        date: Any,
        discount: Any,
        roll: str,
        holidays: Any,
        reading: Reading,
        warn: Callable[[str], None],
    ) -> Self:
        """Check the inputs for a table whose rows are of `dated_on`, and read any files."""
        day = None
        if date is not None:
            date = parse_date(date, order=reading.date_order) if isinstance(date, str) else date
            day = int(as_days("date", date))
        days = np.unique(dated_on[dated_on != NO_DAY]) if day is None else np.array([day])
        if isinstance(discount, str | os.PathLike) or hasattr(discount, "columns"):
            start = to_date(days[0]) if len(days) == 1 else None
            discount = read_discount_curve(
                discount, date=start, reading=reading.conventions(), tell=warn
            )
        elif discount is not None:
            discount = as_discount(discount)
            if isinstance(discount, np.ndarray):
                raise InputError("discount_curve: give one rate, or make the rates a column rate.")
        dated = discount.date if isinstance(discount, DiscountCurve) else None
        if dated and days.size and dated < (last := to_date(days[-1])):
            warn(f"The discount curve is of {dated}. Its forward rates are used up to {last}.")
        calendar = BusinessDays(holidays).calendar
        return cls(day, discount, chosen("roll", roll, ROLLS), calendar, warn)


def holidays_in(flags: Iterable[str], reading: Reading) -> list[datetime.date | str]:
    """Return the dates and centres that are listed, with each file's dates in place of its name."""
    found: list[datetime.date | str] = []
    for flag in flags:
        if flag not in CENTRES and Path(flag[:255]).is_file():
            column = Column("date", "date", aliases=("holiday", "holidays", "Datum"), required=True)
            rows = read_table(flag, [column], reading.conventions())
            found += rows.dates("date").tolist()
            rows.raise_first()
            continue
        for word in filter(None, map(str.strip, flag.split(","))):
            dated = date_readings(word)
            found.append(parse_date(word, "--holidays", reading.date_order) if dated else word)
    return found
