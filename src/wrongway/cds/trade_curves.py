"""The credit curves of the issuers and sellers that a table's trades name."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from wrongway.cds.curve_fitting import fit_curves
from wrongway.cds.quote_table import QuoteTable
from wrongway.cds.trade_columns import Trades
from wrongway.market.credit_curve import CreditCurve
from wrongway.numerics.types import Ints


@dataclass(frozen=True)
class NamedCurves:
    """The distinct curves that one column names, each on a trade's date and discounting."""

    distinct: CreditCurve
    tenors: NDArray[np.object_]
    """The tenor that ends each piece of each, or "" for a gap."""
    of_row: Ints

    def __getitem__(self, at: Ints) -> CreditCurve:
        return self.distinct[self.of_row[at]]


def named_curves(trades: Trades, column: str, at: Ints, quotes: QuoteTable) -> NamedCurves:
    """Build the curves that the rows `at` name in `column`, and fail the rows that have none."""
    rows, market = trades.rows, trades.market
    names = rows.text(column, at)
    names, at = names.filter(rows.ok[at]), at[rows.ok[at]]
    rates = np.zeros(len(at)) if trades.rate is None else trades.rate[at]
    wanted = pl.DataFrame({"name": names, "day": trades.today[at], "rate": rates})
    alike = wanted.with_row_index().select(pl.col("index").min().over(wanted.columns))
    first, request = np.unique(alike.to_series().to_numpy(), return_inverse=True)
    days = trades.today[at[first]]
    sets, lacking = quotes.find(names.gather(first).to_list(), days)
    fitted = fit_curves(
        quotes, sets, days, trades.discount(at[first]), market.roll, market.holidays
    )
    of_row = np.zeros(len(rows), dtype=np.int64)
    of_row[at] = request
    errors = [lacking.get(i) or error for i, error in enumerate(fitted.errors)]
    failed = np.array([error is not None for error in errors], dtype=bool)
    rows.fail(at[failed[request]], lambda row: f"{column}: {errors[of_row[row]]}")
    for note in quotes.staleness(sets[~failed], days[~failed]):
        market.warn(note)
    tenors = np.where(fitted.quotes < 0, "", quotes.quotes.tenor[fitted.quotes])
    return NamedCurves(fitted.curve, tenors, of_row)
