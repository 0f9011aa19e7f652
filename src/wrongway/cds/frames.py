"""The Python forms of `wrongway cds` and `wrongway curve`."""

import warnings
from collections.abc import Mapping
from typing import Any

from wrongway.cds.curve_table import Curves
from wrongway.cds.quote_table import read_quotes, read_quotes_beside
from wrongway.cds.table_market import TableMarket, holidays_in
from wrongway.cds.trade_columns import own_days, own_holidays, read_trades
from wrongway.cds.trade_table import value_rows
from wrongway.errors import InputError
from wrongway.tables import Reading
from wrongway.tables.reading import DateOrder, Decimal
from wrongway.tables.sources.frames import is_pandas, to_pandas, with_index, without_index


def value_trades(
    trades: Any,
    discount_curve: Any = None,
    *,
    cds_quotes: Any = None,
    date: Any = None,
    spread_unit: str | None = None,
    roll: str = "standard",
    holidays: Any = (),
    by_tenor: bool = False,
    settings: Mapping[str, Any] | None = None,
    renames: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> Any:
    """Value a table of default swaps, and return it with the results and an `error` column.

    A table is a path or a data frame. A pandas frame comes back as one, and any other as Polars.
    A named pandas index is read like a column.

    Args:
        discount_curve: A curve, a flat continuous rate, or a table of a curve. Without it, each row
            needs a `rate`.
        cds_quotes: The table of quotes for the issuers and sellers that the trades name.
        date: The valuation date. Without it, each row is valued on its `trade_date`.
        spread_unit: "bp" or "percent", for spreads and coupons that do not state their unit.
        by_tenor: Whether to add the spread risk of each quoted tenor.
        settings: A value for each column that is missing or has empty cells.
        renames: Our name for each of the table's headers.
        sheet: With `decimal`, `date_order` and `encoding`, as the flags of those names.
    """
    said: list[str] = []
    forms: Any = {"decimal": decimal, "date_order": date_order, "encoding": encoding}
    reading = Reading(settings=settings or {}, renames=renames or {}, sheet=sheet, **forms)
    shown = with_index(trades)
    rows = read_trades(shown, reading, spread_unit)
    said += rows.table.warnings
    quotes = None
    if cds_quotes is not None:
        quotes = read_quotes_beside(with_index(cds_quotes, "issuer"), rows, reading, spread_unit)
        said += quotes.rows.table.warnings
    if stated := holidays_in(own_holidays(rows), reading):
        if not isinstance(holidays, tuple | list) or holidays:
            raise InputError("holidays: the table has a column of them too. Give one or the other.")
        holidays = stated
    market = TableMarket.of(
        own_days(rows),
        date=date,
        discount=with_index(discount_curve),
        roll=roll,
        holidays=holidays,
        reading=reading,
        warn=said.append,
    )
    frame = value_rows(rows, market, quotes, by_tenor)
    _warn(said)
    return without_index(rows.table.like_source(frame), shown, trades)


def build_curves(
    quotes: Any,
    discount_curve: Any = None,
    *,
    date: Any = None,
    spread_unit: str | None = None,
    roll: str = "standard",
    holidays: Any = (),
    settings: Mapping[str, Any] | None = None,
    renames: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> Curves:
    """Bootstrap a table of quotes, in long form or with a column for each tenor.

    The arguments are those of `value_trades`. Without `discount_curve` the table needs a
    `zero_rate`, and without `date` each curve starts on the date of its quotes.
    """
    forms: Any = {"decimal": decimal, "date_order": date_order, "encoding": encoding}
    reading = Reading(settings=settings or {}, renames=renames or {}, sheet=sheet, **forms)
    shown = with_index(quotes, "issuer")
    table = read_quotes(shown, reading, spread_unit=spread_unit)
    said = list(table.rows.table.warnings)
    market = TableMarket.of(
        table.days,
        date=date,
        discount=with_index(discount_curve),
        roll=roll,
        holidays=holidays,
        reading=reading,
        warn=said.append,
    )
    curves = Curves(table, market)
    if is_pandas(quotes):
        result = to_pandas(shown.iloc[table.quotes.row], curves.table, [])
        curves.table = without_index(result, shown, quotes)
    _warn(said)
    return curves


def _warn(said: list[str]) -> None:
    for message in said:
        warnings.warn(message, stacklevel=3)
