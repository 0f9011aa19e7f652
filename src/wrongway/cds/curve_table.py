"""The credit curves of a quote table, and the table that reports them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from wrongway.cds.curve_fitting import Fitted, fit_curves
from wrongway.cds.quote_table import QuoteTable, folded, no_curve
from wrongway.cds.swap import maturity_days, refuse_matured
from wrongway.cds.table_market import TableMarket
from wrongway.errors import InputError, RowError
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import DAYS_A_YEAR, NO_DAY, to_date, to_dates
from wrongway.numerics.types import Bools, Ints
from wrongway.tables import key

RESULTS = ("hazard_rate", "survival_probability", "default_probability", "zero_spread")


class _NoCurveError(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # A KeyError's would be in quotes.


class Curves(Mapping[str, CreditCurve]):
    """Credit curves by issuer. Where an issuer has quotes of several dates, names end in the date.

    Only the curves that could be built are listed. Asking for another raises its error.
    """

    table: Any
    """A row for each quote, with the curve at its maturity: the output of `wrongway curve`."""
    errors: dict[str, str]
    """Why each curve that is missing could not be built."""

    def __init__(self, quotes: QuoteTable, market: TableMarket) -> None:
        """Bootstrap every set of quotes on the valuation date, or else on its own."""
        self._file = file = quotes.rows.table.name
        if market.day is None:
            quotes.require_dates()
        if market.discount is not None and quotes.has_rates:
            market.warn(f"{file}: its zero rates are not used, because a discount curve is given.")
        sets = np.arange(len(quotes.names))
        self._days = days = quotes.days if market.day is None else np.full(len(sets), market.day)
        fitted = fit_curves(quotes, sets, days, market.discount, market.roll, market.holidays)
        for note in quotes.staleness(sets, days):
            market.warn(note)
        self._fitted, self._names = fitted, _dated_names(quotes)
        self._places = {folded(name): place for place, name in enumerate(self._names)}
        self.errors = {name: e for name, e in zip(self._names, fitted.errors, strict=True) if e}
        self.table = _with_inputs(quotes, _results(quotes, fitted, days, market.roll))

    def __getitem__(self, name: str) -> CreditCurve:
        place = self._places.get(folded(str(name)))
        if place is None:
            raise _NoCurveError(no_curve(str(name), self._file, self._names))
        if error := self._fitted.errors[place]:
            raise _NoCurveError(error)
        curve, quoted = self._fitted.curve[place], self._fitted.quotes[place] >= 0
        return CreditCurve(
            times=curve.times[quoted],
            hazard_rates=curve.hazard_rates[quoted],
            recovery=curve.recovery,
            date=to_date(self._days[place]),
        )

    def __iter__(self) -> Iterator[str]:
        return (name for name, e in zip(self._names, self._fitted.errors, strict=True) if not e)

    def __len__(self) -> int:
        return self._fitted.errors.count(None)

    def __repr__(self) -> str:
        return f"<Curves: {len(self):,} built, {len(self.errors):,} failed>"


def _dated_names(quotes: QuoteTable) -> list[str]:
    counts = Counter(map(folded, quotes.names))
    dates = np.where(quotes.days == NO_DAY, "", to_dates(quotes.days).astype(str))
    return [
        f"{name} {date}".strip() if counts[folded(name)] > 1 else name
        for name, date in zip(quotes.names, dates, strict=True)
    ]


def _results(table: QuoteTable, fitted: Fitted, days: Ints, roll: str) -> list[pl.Series]:
    """Read each curve at its quotes' maturities. A gap in long form is read off it too."""
    sets = table.set_of_row[table.quotes.row]
    errors = np.array(fitted.errors, dtype=object)[sets]
    good, ends = _maturities(table, days[sets], roll, errors)
    years, curves = (ends - days[sets[good]]) / DAYS_A_YEAR, fitted.curve[sets[good]]
    found = {"maturity_date": to_dates(ends), "time": years}
    found |= {name: getattr(curves, name)(years) for name in RESULTS}
    among = pl.Series(np.cumsum(good) - 1).set(pl.Series(~good), None)
    results = [pl.Series(name, column).gather(among) for name, column in found.items()]
    return [*results, pl.Series("error", errors.tolist(), pl.String)]


def _maturities(
    table: QuoteTable, days: Ints, roll: str, errors: NDArray[np.object_]
) -> tuple[Bools, Ints]:
    """Mark the quotes that get results, and return their maturities. Add to `errors` for others."""
    quotes = table.quotes
    while True:
        good = np.array([error is None for error in errors], dtype=bool)
        try:
            ends = maturity_days(days[good], quotes.tenor[good], roll, "tenor")
            refuse_matured(days[good], ends)
            return good, ends
        except RowError as error:
            refused = np.flatnonzero(error.bad)
            for i, quote in zip(refused.tolist(), np.flatnonzero(good)[refused], strict=True):
                errors[quote] = f"{table.rows.place(quotes.row[quote])}, {error.explain(i)}"


def _with_inputs(table: QuoteTable, results: list[pl.Series]) -> pl.DataFrame:
    """Put the input's columns first. Those of tenors give way to `tenor` and a decimal `spread`."""
    quotes, mapped, gone = table.quotes, table.rows.table.mapped, set()
    if table.tenor_columns:
        tenors = pl.Series("tenor", quotes.tenor.tolist(), pl.String)
        results = [tenors, pl.Series("spread", quotes.spread, nan_to_null=True), *results]
        gone = {mapped.get(name) for name in (*table.tenor_columns, "spread_unit")}
    elif key(mapped.get("tenor", "")) == key("maturity_date"):
        results = [column for column in results if column.name != "maturity_date"]
    replaced = {key(column.name) for column in results}
    kept = [
        column.gather(quotes.row)
        for column in table.rows.with_results({})
        if column.name not in gone and key(column.name) not in replaced
    ]
    return pl.DataFrame([*kept, *results])
