"""Closing prices by date, from arrays or from a file as its vendor wrote it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import POSITIVE, checked
from wrongway.market.dates import as_days, to_dates
from wrongway.numerics.types import Ints
from wrongway.tables import Column, Kind, Reading, Rows, Table, read_table
from wrongway.tables.reading import DateOrder, Decimal

_DATE_HEADERS = (
    *("Datum", "Data", "Fecha", "Exchange Date", "Trade Date", "Dates", "Day", "Handelstag"),
    *("Datetime", "Timestamp", "Time", "observation_date"),
)
_ADJUSTED_HEADERS = ("Adj Close", "Close Adj", "Adjusted", "Adj Price", "Bereinigter Schlusskurs")
_CLOSE_HEADERS = (
    *("Schlusskurs", "Schluss", "Zamkniecie", "Zamknięcie", "Close/Last", "Close Price"),
    *("Closing Price", "PX_LAST", "Last", "Last Price", "Zuletzt", "Price", "Kurs", "Dernier"),
    *("Clôture", "Cierre", "Último", "Chiusura", "Value"),
)
_DATE = Column("date", "date", aliases=_DATE_HEADERS)
_CLOSES = [
    Column("adjusted_close", aliases=_ADJUSTED_HEADERS),
    Column("close", aliases=_CLOSE_HEADERS),
]


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceHistory:
    """Prices by date, in any order. They are kept sorted, with one price a date."""

    dates: Any
    """Dates of any usual kind, or ISO text."""
    prices: Any
    name: str = "the history"
    """What messages call it."""
    column: str | None = None
    """The header that the prices were read from."""
    notes: tuple[str, ...] = field(default=(), repr=False)
    """How the file was read."""
    warnings: tuple[str, ...] = field(default=(), repr=False)
    """What may have been misread. An estimate passes them on."""

    def __post_init__(self) -> None:
        days = as_days("dates", self.dates)
        prices = np.asarray(checked("prices", self.prices, POSITIVE))
        if days.ndim != 1 or days.shape != prices.shape or not days.size:
            raise InputError(
                f"{self.name}: {days.size} dates and {prices.size} prices are given. "
                "Give a list of dates, and a price for each."
            )
        distinct, first, place = np.unique(days, return_index=True, return_inverse=True)
        clash = np.flatnonzero(prices != prices[first][place])
        if clash.size:
            i = clash[0]
            raise InputError(
                f"{self.name}: {to_dates(days)[i]} has two prices, {prices[first[place[i]]]:g} and "
                f"{prices[i]:g}. Give one security, with one closing price a date."
            )
        object.__setattr__(self, "dates", to_dates(distinct))
        object.__setattr__(self, "prices", prices[first])


def read_prices(
    source: Any,
    *,
    column: str | None = None,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> PriceHistory:
    """Read a price history from a file or a data frame.

    The prices are those under the header `column`. Without it they are the adjusted close, or
    else the close, or else the only other column. Rows with no price are left out, with a note.
    The other arguments are the flags of those names.
    """
    reading = Reading(sheet=sheet, decimal=decimal, date_order=date_order, encoding=encoding)
    return history_in(source, column, reading)


def history_in(source: Any, column: str | None, reading: Reading) -> PriceHistory:
    """As `read_prices`, with a command's directions for reading."""
    if hasattr(source, "reset_index") and source.index.dtype.kind in "MO":  # pandas, by date
        source = source.rename_axis("date").reset_index()
    preferred = _CLOSES if column is None else [Column(column, required=True)]
    rows = read_table(source, [_DATE, *preferred], reading, others=_other_kind)
    date = _date_column(rows.table)
    name = _price_column(rows, date, preferred)
    table, header = rows.table, rows.table.mapped[name]
    quoted = _quoted(rows, date, name)
    if not quoted.size:
        raise InputError(f"{table.name}: the column {header} holds no prices.")
    dates, prices = rows.dates(date, quoted), rows.numbers(name, quoted)
    rows.fail(
        quoted[prices <= 0],
        lambda i: f"{header}: {rows.written(name, i)} is not a price above 0. Empty the cell.",
    )
    rows.raise_first()
    notes = [f"{table.name}: {len(quoted):,} prices from the column {header}."]
    if len(quoted) < len(rows):
        notes.append(f"{table.name}: rows with no price are left out: {len(rows) - len(quoted):,}.")
    return PriceHistory(
        dates=dates,
        prices=prices,
        name=table.name,
        column=header,
        notes=tuple(notes),
        warnings=tuple(table.warnings),
    )


def _other_kind(header: str) -> Kind:
    """yfinance writes three header rows, and the first has Price above the dates."""
    return "date" if header == "Price" else "number"


def _date_column(table: Table) -> str:
    for name in ("date", "Price"):
        if name in table.mapped:
            return name
    raise InputError(
        f"{table.name}: no column of dates is among {', '.join(table.headers)}. "
        'Call it date, or give --rename "THEIRS=date".'
    )


def _price_column(rows: Rows, date: str, preferred: list[Column]) -> str:
    found = [column.name for column in preferred if column.name in rows.table.mapped]
    others = [name for name in rows.table.mapped if name != date]
    if found or len(others) == 1:
        return next((name for name in found if rows.given(name).any()), (found or others)[0])
    raise InputError(
        f"{rows.table.name}: no column of closing prices is among {', '.join(rows.table.headers)}. "
        "Call it close, or name it with --issuer-column or --underlying-column."
    )


def _quoted(rows: Rows, date: str, name: str) -> Ints:
    """The rows that claim a price: not those with FRED's full stop, nor yfinance's ticker."""
    quoted = rows.given(name).copy()
    for i in np.flatnonzero(quoted & np.isnan(rows.fork().numbers(name, default=np.nan))).tolist():
        quoted[i] = rows.written(name, i) != "."
    if len(rows) and rows.written(date, 0) == "Ticker":
        quoted[0] = False
    return np.flatnonzero(quoted)
