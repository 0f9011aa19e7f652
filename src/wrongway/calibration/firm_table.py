"""A table of firms' market data, and the model inputs that each row implies."""

import datetime
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
import polars as pl

from wrongway.calibration.firms import Firm, firm_from_equity, firm_from_spread
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables import Column, Rows

COLUMNS = [
    Column("issuer", "text", aliases=("firm", "name", "company", "Emittent", "ticker", "id")),
    Column("equity", "number", aliases=("market cap", "equity value"), required=True),
    Column("equity_volatility", "fraction", aliases=("equity vol",), required=True),
    Column("debt", "number", aliases=("face value", "liabilities"), required=True),
    Column("maturity", "time", aliases=("debt maturity", "horizon"), required=True),
    Column("rate", "fraction", aliases=("risk-free rate", "interest rate"), required=True),
    Column("spread", "fraction", aliases=("bond spread", "credit spread")),
    Column("bankruptcy_cost", "fraction"),
    Column("calibration", "keyword", choices=("merton", "klein")),
]
_KLEIN = ("spread", "bankruptcy_cost")


def unused_columns(rows: Rows) -> list[str]:
    """Warn of columns of Klein's calibration that will not be used."""
    table = rows.table
    if "calibration" in table:
        overruled = _asks_for(rows, "merton") & rows.given("spread") & rows.given("bankruptcy_cost")
        return [
            f"{rows.place(row)}: calibration says merton, so the spread is worked out and not "
            "fitted, here and on any such row. To fit it, write klein."
            for row in np.flatnonzero(overruled)[:1]
        ]
    return [
        f"{table.name} has {given} but no {missing}, so the firms are fitted to their equity "
        f"alone and the spread is Merton's. Add {missing} for Klein's calibration."
        for given, missing in (_KLEIN, _KLEIN[::-1])
        if given in table and missing not in table
    ]


def _credit_inputs(rows: Rows) -> dict[str, Any]:
    """The inputs that a book needs beside the results, unless the table shows them by our names.

    A boundary fitted to a bankruptcy cost would be wrong without it.
    """
    table = rows.table
    carried: dict[str, Any] = {}
    for name in ("issuer", "debt", "bankruptcy_cost"):
        if name in table.settings or table.mapped.get(name, name) != name:
            text = name == "issuer"
            carried[name] = (
                rows.text(name, default="") if text else rows.numbers(name, default=np.nan)
            )
    return carried


def calibrate_firms(rows: Rows, date: datetime.date | None) -> dict[str, Any]:
    """Return the result columns. Rows with a spread and a bankruptcy cost are fitted to them.

    A row's own `calibration` goes first, so an earlier output's Merton spread is no market's.
    """
    given = {name: rows.numbers(name) for name in ("equity", "equity_volatility", "debt", "rate")}
    given["maturity"] = rows.years("maturity", date)
    klein = np.zeros(len(rows), dtype=bool)
    if all(name in rows for name in _KLEIN):
        klein = rows.given("spread") | rows.given("bankruptcy_cost")
    klein = (klein & ~_asks_for(rows, "merton")) | _asks_for(rows, "klein")
    results = {field.name: np.full(len(rows), np.nan) for field in fields(Firm)}

    def fit(calibrate: Callable[..., Firm], at: Ints, *more: str) -> None:
        def on(at: Ints) -> Firm:
            inputs: dict[str, Floats] = {name: x[at] for name, x in given.items()}
            return calibrate(**inputs, **{name: rows.numbers(name, at) for name in more})

        at, firm = rows.attempt(on, at)
        if firm is not None:
            for name, result in results.items():
                result[at] = getattr(firm, name)

    fit(firm_from_equity, np.flatnonzero(~klein))
    fit(firm_from_spread, np.flatnonzero(klein), *_KLEIN)
    return {"calibration": pl.Series(["merton", "klein"]).gather(klein.astype(int)), **results}


def with_results(rows: Rows, results: dict[str, Any]) -> pl.DataFrame:
    """Return the output. A result replaces the input `spread`, which a failed row must not lose."""
    stated = pl.Series(rows.fork().numbers("spread", default=np.nan), nan_to_null=True)
    frame = rows.with_results(_credit_inputs(rows) | results)
    return frame.with_columns(pl.col("spread").fill_null(stated))


def _asks_for(rows: Rows, calibration: str) -> Bools:
    return (rows.text("calibration", default="") == calibration).fill_null(False).to_numpy()
