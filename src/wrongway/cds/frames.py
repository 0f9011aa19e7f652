"""The Python forms of `wrongway cds` and `wrongway curve`."""

import warnings
from collections.abc import Mapping
from typing import Any

from wrongway.cds.curve_table import Curves
from wrongway.cds.quote_table import read_quotes
from wrongway.cds.table_market import TableMarket
from wrongway.cds.trade_columns import read_trades, trade_days
from wrongway.cds.trade_table import value_rows
from wrongway.tables import Reading
from wrongway.tables.sources.frames import is_pandas, to_pandas


def value_trades(
    trades: Any,
    discount: Any = None,
    *,
    quotes: Any = None,
    date: Any = None,
    spread_unit: str | None = None,
    roll: str = "standard",
    holidays: Any = (),
    by_tenor: bool = False,
    settings: Mapping[str, Any] | None = None,
    renames: Mapping[str, str] | None = None,
) -> Any:
    """Value a table of default swaps, and return it with the results and an `error` column.

    A table is a path or a data frame. A pandas frame comes back as one, and any other as Polars.

    Args:
        discount: A curve, a flat continuous rate, or a table of a curve. Without it, each row
            needs a `rate`.
        quotes: The table of quotes for the issuers and sellers that the trades name.
        date: The valuation date. Without it, each row is valued on its `trade_date`.
        spread_unit: "bp" or "percent", for spreads and coupons that do not state their unit.
        by_tenor: Whether to add the spread risk of each quoted tenor.
        settings: A value for each column that is missing or has empty cells.
        renames: Our name for each of the table's headers.
    """
    said: list[str] = []
    reading = Reading(settings=settings or {}, renames=renames or {})
    rows = read_trades(trades, reading, spread_unit)
    said += rows.table.warnings
    if quotes is not None:
        recovery = reading.settings.get("recovery")
        quotes = read_quotes(quotes, Reading(), spread_unit=spread_unit, recovery=recovery)
        said += quotes.rows.table.warnings
    market = TableMarket.of(
        trade_days(rows),
        date=date,
        discount=discount,
        roll=roll,
        holidays=holidays,
        reading=reading,
        warn=said.append,
    )
    frame = value_rows(rows, market, quotes, by_tenor)
    _warn(said)
    return rows.table.like_source(frame)


def build_curves(
    quotes: Any,
    discount: Any = None,
    *,
    date: Any = None,
    spread_unit: str | None = None,
    roll: str = "standard",
    holidays: Any = (),
    settings: Mapping[str, Any] | None = None,
    renames: Mapping[str, str] | None = None,
) -> Curves:
    """Bootstrap a table of quotes, in long form or with a column for each tenor.

    The arguments are those of `value_trades`. Without `discount` the table needs a `zero_rate`,
    and without `date` each curve starts on the date of its quotes.
    """
    reading = Reading(settings=settings or {}, renames=renames or {})
    table = read_quotes(quotes, reading, spread_unit=spread_unit)
    said = list(table.rows.table.warnings)
    market = TableMarket.of(
        table.days,
        date=date,
        discount=discount,
        roll=roll,
        holidays=holidays,
        reading=reading,
        warn=said.append,
    )
    curves = Curves(table, market)
    if is_pandas(quotes):
        curves.table = to_pandas(quotes.iloc[table.quotes.row], curves.table, [])
    _warn(said)
    return curves


def _warn(said: list[str]) -> None:
    for message in said:
        warnings.warn(message, stacklevel=3)
