"""A table of firms' market data, and the model inputs that each row implies."""

import datetime
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
import polars as pl

from wrongway.calibration.firms import Firm, firm_from_equity, firm_from_spread
from wrongway.numerics.types import Floats, Ints
from wrongway.tables import Column, Rows, Table

COLUMNS = [
    Column("issuer", "text", aliases=("firm", "name", "company", "Emittent", "ticker", "id")),
    Column("equity", "number", aliases=("market cap", "equity value"), required=True),
    Column("equity_volatility", "fraction", aliases=("equity vol",), required=True),
    Column("debt", "number", aliases=("face value", "liabilities"), required=True),
    Column("maturity", "time", aliases=("debt maturity", "horizon"), required=True),
    Column("rate", "fraction", aliases=("risk-free rate", "interest rate"), required=True),
    Column("spread", "fraction", aliases=("bond spread", "credit spread")),
    Column("bankruptcy_cost", "fraction"),
]
_KLEIN = ("spread", "bankruptcy_cost")


def unused_columns(table: Table) -> list[str]:
    """Warn of one of the two columns of Klein's calibration without the other."""
    return [
        f"{table.name} has {given} but no {missing}, so the firms are fitted to their equity "
        f"alone and the spread is Merton's. Add {missing} for Klein's calibration."
        for given, missing in (_KLEIN, _KLEIN[::-1])
        if given in table and missing not in table
    ]


def credit_inputs(rows: Rows) -> dict[str, Any]:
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
    """Return the result columns. Rows with a spread and a bankruptcy cost are fitted to them."""
    given = {name: rows.numbers(name) for name in ("equity", "equity_volatility", "debt", "rate")}
    given["maturity"] = rows.years("maturity", date)
    klein = np.zeros(len(rows), dtype=bool)
    if all(name in rows for name in _KLEIN):
        klein = rows.given("spread") | rows.given("bankruptcy_cost")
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
