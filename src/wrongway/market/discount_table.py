"""A discount curve from a user's file: discount factors, zero rates, or rate quotes."""

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import RATE, checked
from wrongway.market.dates import DateLike, as_date, spell_ends, to_date, years_after
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Floats
from wrongway.tables import Column, Reading, Rows, read_table

_INSTRUMENTS = {
    "deposit": ("deposits", "depo", "cash", "money-market", "mm", "m"),
    "swap": ("swaps", "irs", "s"),
    "overnight-swap": ("overnight-swaps", "ois", "overnight", "rfr", "sofr", "estr", "sonia"),
}
_COMPOUNDING = {"continuous": np.inf, "annual": 1.0, "semiannual": 2.0, "quarterly": 4.0}
_CONVENTIONS = ("currency", "deposit_day_count", "swap_day_count", "swap_frequency", "spot_lag")
UNUSUAL_RATE = 0.2

COLUMNS = [
    Column("curve_date", "date", aliases=("valuation_date", "trade_date", "as_of", "as_of_date")),
    Column("date", "date", aliases=("maturity_date", "end_date", "Datum")),
    Column("tenor", "time", aliases=("maturity", "time", "term", "years", "pillar", "Laufzeit")),
    Column("discount_factor", aliases=("df", "discount", "factor", "Diskontfaktor")),
    Column("zero_rate", "fraction", aliases=("zero", "spot_rate", "zero_coupon_rate")),
    Column("compounding", "keyword", choices=list(_COMPOUNDING)),
    Column("rate", "fraction", aliases=("quote", "par_rate")),
    Column("instrument", "keyword", aliases=("type", "kind"), choices=_INSTRUMENTS),
    Column("currency", "text", aliases=("ccy",)),
    *(Column(name, "text") for name in _CONVENTIONS[1:]),
]


def read_discount_curve(
    source: Any,
    *,
    date: DateLike | None = None,
    reading: Reading | None = None,
    tell: Callable[[str], None] = lambda note: None,
) -> DiscountCurve:
    """Read a curve from a table, a data frame or a Markit XML rate file.

    With a `date`, the curve's time 0 is on it: an older curve keeps its forward rates. `tell` is
    given each warning.
    """
    start = None if date is None else as_date("date", date)
    if isinstance(source, str | Path) and Path(source).suffix.lower() == ".xml":
        name, curve = str(source), _from_markit(Path(source))
    else:
        rows = read_table(source, COLUMNS, reading or Reading())
        doubt_rates(rows, "zero_rate")
        doubt_rates(rows, "rate")
        for warning in rows.table.warnings:
            tell(warning)
        name, curve = rows.table.name, _from_rows(rows, start)
    if start is None or start == curve.date:
        return curve
    moved = curve.seen_from(start)
    tell(f"{name}: the curve is of {curve.date}. Its forward rates are used from {start}.")
    return moved


def doubt_rates(rows: Rows, name: str) -> None:
    """Warn of bare interest rates that are in range, but were more likely meant as percentages."""
    rates = rows.fork().numbers(name, default=np.nan)
    sizes = np.where(rows.in_percent(name), 0.0, np.nan_to_num(np.abs(rates)))
    if UNUSUAL_RATE < sizes.max(initial=0.0) <= RATE.high:
        rate, header = rates[sizes.argmax()], rows.table.mapped.get(name, name)
        rows.table.warnings.append(
            f"{rows.table.name}: a {header} of {rate:g} is read as {100 * rate:g}% a year. If "
            f'{rate:g}% was meant, write that, or head the column "{header} (%)".'
        )


def _from_rows(rows: Rows, date: datetime.date | None) -> DiscountCurve:
    name = rows.table.name
    if not len(rows) or not ("date" in rows or "tenor" in rows):
        raise InputError(f"{name}: a discount curve needs rows with a date or a tenor.")
    quoted = "discount_factor" not in rows and "zero_rate" not in rows
    if quoted and not all(column in rows for column in ("instrument", "tenor", "rate")):
        raise InputError(
            f"{name}: a discount curve needs a column discount_factor or zero_rate; or, for market "
            "quotes, the columns instrument (deposit, swap or overnight-swap), tenor and rate."
        )
    dates = rows.dates("date", optional=True)
    distinct = np.unique(dates[~np.isnat(dates)])
    # Beside tenors, a date that never changes is the curve's own.
    by_tenor = "tenor" in rows and (quoted or len(distinct) <= 1)
    own = rows.dates("curve_date", optional=True)
    if by_tenor and len(distinct) == 1 and "curve_date" not in rows:
        own = dates
    stated = np.unique(own[~np.isnat(own)])
    rows.raise_first()
    if len(stated) > 1:
        raise InputError(f"{name}: it has curves of {stated[0]} and {stated[1]}. Keep one.")
    start = as_date("curve_date", stated[0]) if len(stated) else None
    if quoted:
        return _from_quotes(rows, start or date)
    ends: Any
    if by_tenor:
        times = rows.times("tenor")
        years, dates = times.years, times.dates
        ends = spell_ends(*times)
    else:
        years, ends = np.full(len(rows), np.nan), rows.dates("date")
    column = "discount_factor" if "discount_factor" in rows else "zero_rate"
    values = rows.numbers(column)
    rows.raise_first()
    if start is None and column == "discount_factor" and not np.isnat(dates).any():
        first = dates.argmin()
        start = to_date(dates[first].astype(np.int64)) if values[first] == 1 else None
    start = start or date
    if start is None and not np.isnat(dates).all():
        raise InputError(
            f"{name}: the day that its dates are counted from is not known. Give --date, a column "
            "curve_date, or a first row with a discount factor of 1."
        )
    build = _from_factors if column == "discount_factor" else _from_zero_rates
    points = np.flatnonzero(np.isnan(years))
    at, counted = rows.attempt(lambda at: years_after(start, "tenor", ends[at]), points)
    rows.raise_first()
    years = years.copy()
    if counted is not None:
        years[at] = counted
    _, curve = rows.attempt(lambda at: build(rows, at, years[at], values[at], start))
    rows.raise_first()
    assert curve is not None
    return curve


def _from_factors(
    rows: Rows, at: Any, years: Floats, factors: Floats, date: datetime.date | None
) -> DiscountCurve:
    return DiscountCurve(times=years, discount_factors=factors, date=date)


def _from_zero_rates(
    rows: Rows, at: Any, years: Floats, rates: Floats, date: datetime.date | None
) -> DiscountCurve:
    checked("zero_rate", rates, RATE)
    words = rows.text("compounding", at, default="continuous").fill_null("continuous")
    periods = np.array([_COMPOUNDING[word] for word in words])
    with np.errstate(invalid="ignore", divide="ignore"):
        continuous = np.where(periods == np.inf, rates, periods * np.log1p(rates / periods))
    return DiscountCurve.from_zero_rates(times=years, zero_rates=continuous, date=date)


def _from_quotes(rows: Rows, date: datetime.date | None) -> DiscountCurve:
    name = rows.table.name
    if date is None:
        raise InputError(f"{name}: rate quotes need a date. Give --date, or a column curve_date.")
    kinds, rates, times = rows.text("instrument"), rows.numbers("rate"), rows.times("tenor")
    rows.attempt(lambda at: checked("rate", rates[at], RATE))
    rows.raise_first()
    quotes: dict[str, Any] = {}
    tenors = spell_ends(*times)
    for row, (kind, tenor, rate) in enumerate(zip(kinds, tenors, rates, strict=True)):
        if quotes.setdefault(kind.replace("-", "_") + "s", {}).setdefault(tenor, rate) != rate:
            raise InputError(f"{rows.place(row)}, tenor: {tenor} is quoted twice. Keep one quote.")
    for column in _CONVENTIONS:
        words = sorted(set(rows.text(column, default="")) - {""})
        if len(words) > 1:
            raise InputError(f"{name}, {column}: it is both {words[0]} and {words[1]}. Keep one.")
        quotes[column] = words[0] if words else None
    try:
        return DiscountCurve.from_quotes(date=date, **quotes)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _from_markit(path: Path) -> DiscountCurve:
    """Read the daily rate file that is published for the ISDA Standard Model."""
    try:
        root = ElementTree.parse(path).getroot()
        quotes: dict[str, Any] = {
            ours: {
                point.findtext("tenor"): float(point.findtext("parrate", ""))
                for point in root.iterfind(f"{theirs}/curvepoint")
            }
            for theirs, ours in {
                "deposits": "deposits",
                "swaps": "swaps",
                "ois": "overnight_swaps",
            }.items()
        }
        date, spot = (
            as_date("effectiveasof", root.findtext("effectiveasof")),
            root.findtext("*/spotdate"),
        )
        return DiscountCurve.from_quotes(
            date=date,
            spot_lag=int(np.busday_count(date, as_date("spotdate", spot))) if spot else None,
            currency=root.findtext("currency"),
            deposit_day_count=root.findtext("deposits/daycountconvention"),
            swap_day_count=root.findtext("swaps/fixeddaycountconvention"),
            swap_frequency=root.findtext("swaps/fixedpaymentfrequency"),
            **quotes,
        )
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a Markit rate file: {error}") from None
