"""Valuing a table of default swaps. A row that cannot be valued fails alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from wrongway.cds.counterparty.standard import seller_risk
from wrongway.cds.quote_table import QuoteTable
from wrongway.cds.risk import risks
from wrongway.cds.spread_units import amounts_in, holds_money, spreads_in, upfronts_in
from wrongway.cds.standard_model import SwapValue, value
from wrongway.cds.table_market import TableMarket
from wrongway.cds.trade_columns import Trades, trades_in
from wrongway.cds.trade_curves import NamedCurves, named_curves
from wrongway.errors import InputError
from wrongway.inputs import refuse
from wrongway.market.dates import years_after
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables import Rows

DATES = ("maturity_date", "accrual_start", "settlement_date")
VALUES = (
    *("quoted_spread", "upfront", "clean_upfront", "accrued", "cash_settlement", "payer"),
    *("clean_price", "par_spread", "value", "risky_annuity"),
)
RISKS = ("spread_risk", "rate_risk", "recovery_risk", "jump_to_default")
SELLER_RISKS = ("vulnerable_premium", "credit_adjustment")
AGREEMENT = 5e-5
"""An upfront this near to that of the row's quoted spread is the same quote, rounded."""
BATCH = 20_000


def value_rows(
    rows: Rows,
    market: TableMarket,
    quotes: QuoteTable | None,
    by_tenor: bool = False,
    advance: Callable[[int], None] = lambda done: None,
) -> pl.DataFrame:
    """Return the table's columns, then the results, then `error`."""
    if by_tenor and quotes is None:
        raise InputError("Risk by tenor needs credit curves. Give --cds-quotes FILE.")
    work = _Work(trades_in(rows, market), quotes, by_tenor)
    for source, among in work.sources.items():
        for seller, sold in work.sellers.items():
            chosen = np.flatnonzero(among & sold)
            for first in range(0, len(chosen), BATCH):
                batch = chosen[first : first + BATCH]
                rows.attempt(partial(work.value, source, seller), batch)
                advance(len(batch))
    return work.frame()


class _Work:
    """A table's market inputs, and its results so far."""

    def __init__(self, trades: Trades, quotes: QuoteTable | None, by_tenor: bool) -> None:
        self.trades, self.rows, self.by_tenor = trades, trades.rows, by_tenor
        rows = trades.rows
        self.sources = _sources(trades, quotes)
        self.sellers = _sellers(trades, quotes)
        self.inputs: dict[str, Any] = {
            "quoted_spread": spreads_in(rows, "quoted_spread"),
            "seller_spread": spreads_in(rows, "seller_spread"),
        }
        for name in ("upfront", "traded_upfront"):
            self.inputs[name] = _upfronts(trades, name)
        for name in ("recovery", "seller_recovery", "correlation"):
            self.inputs[name] = rows.numbers(name, default=np.nan)
        rows.fail(
            ~self.sources["curve"] & ~rows.given("recovery"),
            "recovery: a quote needs one. Fill it in, or give --set recovery=0.4.",
        )
        rows.fail(
            self.sellers["seller_spread"] & ~rows.given("seller_recovery"),
            "seller_recovery: a seller_spread needs one. Fill it in, or give --set "
            "seller_recovery=0.4.",
        )
        self._follow(quotes, "issuer", self.sources["curve"], "curve", "recovery")
        self._follow(
            quotes, "seller", self.sellers["seller_curve"], "seller_curve", "seller_recovery"
        )
        names = ["valued_from", *DATES, *VALUES, *RISKS]
        names += ["profit"] * ("traded_upfront" in rows)
        names += SELLER_RISKS * ("correlation" in rows)
        self.results = {name: self._empty(name) for name in names}
        self.tenor_risks: dict[str, Any] = {}

    def _follow(
        self, quotes: QuoteTable | None, column: str, among: Bools, curve: str, recovery: str
    ) -> None:
        """Add the curves that `column` names to the inputs, and fill in their recoveries."""
        at = np.flatnonzero(among & self.rows.ok)
        if quotes is None or not at.size:
            return
        curves = self.inputs[curve] = named_curves(self.trades, column, at, quotes)
        at = at[self.rows.ok[at]]
        shares = self.inputs[recovery] = self.inputs[recovery].copy()
        own = np.asarray(curves.distinct.recovery)[curves.of_row[at]]
        shares[at] = np.where(np.isnan(shares[at]), own, shares[at])
        _remark(
            self.trades,
            at[np.abs(shares[at] - own) > 1e-12],
            f"{recovery} is not that of the {column}'s quotes. It sets only the payout, and the "
            "curve is built with its own.",
        )

    def _empty(self, name: str) -> Any:
        if name in DATES:
            return np.full(len(self.rows), np.datetime64("NaT", "D"))
        return np.full(len(self.rows), None if name in ("valued_from", "payer") else np.nan)

    def value(self, source: str, seller: str, at: Ints) -> None:
        """Value rows that have one kind of quote and one kind of seller."""
        inputs, swap, discount = self.inputs, self.trades.swap(at), self.trades.discount(at)
        credit = {source: inputs[source][at], "recovery": inputs["recovery"][at]}
        valued = value(swap, discount, **credit)
        if source == "quoted_spread":
            _refuse_two_quotes(valued, inputs["upfront"][at])
        risk = risks(swap, discount, **credit)
        found: dict[str, Any] = {"valued_from": source}
        found |= {name: getattr(valued, name) for name in (*DATES, *VALUES)}
        found |= {name: getattr(risk, name) for name in RISKS}
        if "profit" in self.results:
            traded = inputs["traded_upfront"][at]
            known = ~np.isnan(traded)
            found["profit"] = np.where(known, valued.profit(np.where(known, traded, 0.0)), np.nan)
        if seller:
            terms = {name: inputs[name][at] for name in (seller, "seller_recovery", "correlation")}
            exposed = seller_risk(swap, discount, **terms, **credit)
            found |= {name: getattr(exposed, name) for name in SELLER_RISKS}
        if self.by_tenor and source == "curve":
            self._keep_by_tenor(at, inputs["curve"], risk.spread_risk_by_tenor)
        for name, result in found.items():
            self.results[name][at] = result

    def _keep_by_tenor(self, at: Ints, curves: NamedCurves, changes: Any) -> None:
        tenors = curves.tenors[curves.of_row[at]]
        for tenor in set(tenors.ravel().tolist()) - {""}:
            if tenor not in self.tenor_risks:
                self.tenor_risks[tenor] = np.where(self.sources["curve"], 0.0, np.nan)
            self.tenor_risks[tenor][at] = np.sum(changes, axis=1, where=tenors == tenor)

    def frame(self) -> pl.DataFrame:
        rows, results = self.rows, dict(self.results)
        for name in ("valued_from", "payer"):
            results[name] = pl.Series(results[name].tolist(), dtype=pl.String)
        for tenor in sorted(self.tenor_risks, key=_place_on_curve):
            results[f"spread_risk_{tenor}"] = self.tenor_risks[tenor]
        # A result replaces an input of its name, and a failed row must not lose what it said.
        stated = {name: self.inputs[name] for name in ("quoted_spread", "upfront")}
        stated["valued_from"] = rows.text("valued_from", default="").replace("", None)
        stated["accrual_start"] = rows.dates("accrual_start", optional=True)
        stated["maturity_date"] = rows.fork().times("maturity", optional=True).dates
        return rows.with_results(results).with_columns(
            pl.col(name).fill_null(pl.Series(cells, nan_to_null=True))
            for name, cells in stated.items()
        )


def _sources(trades: Trades, quotes: QuoteTable | None) -> dict[str, Bools]:
    """Say which argument of `value` each row has. Its own quote goes before its issuer's curve."""
    rows = trades.rows
    if not any(name in rows for name in ("quoted_spread", "upfront")) and (
        quotes is None or "issuer" not in rows
    ):
        raise InputError(
            f"{rows.table.name}: the trades need a column quoted_spread or upfront, or a column "
            "issuer and its quotes in --cds-quotes FILE."
        )
    # In an earlier output, the quotes of a row that was valued off a curve are stale results.
    stale = (rows.text("valued_from", default="") == "curve").fill_null(False).to_numpy()
    stale = stale & rows.given("issuer") & (quotes is not None)
    _remark(
        trades,
        np.flatnonzero(stale & (rows.given("quoted_spread") | rows.given("upfront"))),
        "valued_from says curve, so quoted_spread and upfront are worked out again. To value "
        "from them, empty that cell.",
    )
    spread = rows.given("quoted_spread") & ~stale
    upfront = rows.given("upfront") & ~spread & ~stale
    curve = ~(spread | upfront)
    rows.fail(
        curve & (quotes is None or ~rows.given("issuer")),
        "quoted_spread: none is given. Fill in it or upfront, or name the issuer and give "
        "--cds-quotes FILE.",
    )
    traded = rows.dates("trade_date", optional=True)
    _remark(
        trades,
        np.flatnonzero(
            upfront & rows.ok & ~np.isnat(traded) & (traded.view(np.int64) < trades.today)
        ),
        "upfront is read as the market's quote on the valuation date. If it was paid on the "
        "trade date, add --rename upfront=traded_upfront.",
    )
    return {"quoted_spread": spread, "upfront": upfront, "curve": curve}


def _upfronts(trades: Trades, name: str) -> Floats:
    rows = trades.rows
    if not holds_money(rows, name):
        return upfronts_in(rows, name)
    trades.market.warn(
        f"{rows.table.name}: {name} is read as money, the clean amount that the buyer pays."
    )
    return amounts_in(rows, name, trades.notional)


def _sellers(trades: Trades, quotes: QuoteTable | None) -> dict[str, Bools]:
    """Say which argument of `seller_risk` each row has, or "" for a seller who cannot default."""
    rows = trades.rows
    asked, spread = rows.given("correlation"), rows.given("seller_spread")
    curve = asked & ~spread & rows.given("seller")
    rows.fail(
        spread & ~asked,
        "correlation: a seller_spread needs one. Write 0 for defaults that are independent.",
    )
    rows.fail(
        rows.given("correlation", own=True) & ~spread & ~curve,
        "seller: a correlation needs one. Name an issuer in --cds-quotes, or give seller_spread.",
    )
    if quotes is None:
        rows.fail(curve, "seller: its curve is not known. Give --cds-quotes FILE or seller_spread.")
    _remark(
        trades,
        np.flatnonzero(rows.given("seller") & ~asked & rows.ok),
        "seller is given without a correlation, so its default risk is not valued.",
    )
    return {"": ~(spread | curve), "seller_spread": spread, "seller_curve": curve}


def _refuse_two_quotes(valued: SwapValue, upfront: Any) -> None:
    refuse(
        np.abs(upfront - valued.upfront) > AGREEMENT,
        "upfront: {given:.6g} disagrees with the quoted_spread, which means {implied:.6g}. Keep "
        "one. If it was paid on the trade date, add --rename upfront=traded_upfront.",
        given=upfront,
        implied=valued.upfront,
    )


def _remark(trades: Trades, at: Ints, message: str) -> None:
    """Warn once of something that holds for the rows `at`."""
    if at.size:
        place = trades.rows.place(at[0]) + f" and {at.size - 1:,} more" * (at.size > 1)
        trades.market.warn(f"{place}: {message}" if place else message)


def _place_on_curve(tenor: str) -> tuple[float, str]:
    """Tenors by their length, and then dates."""
    return (float(years_after(None, "tenor", tenor)) if tenor[-1].isalpha() else np.inf), tenor
