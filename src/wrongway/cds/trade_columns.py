"""The columns of a table of default swaps, and the terms that they state."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wrongway.cds.quote_columns import CURRENCY, ISSUER, RECOVERY
from wrongway.cds.spread_units import LEAST_COUPON, SPREAD_UNIT, check_unit, spreads_in, with_unit
from wrongway.cds.swap import ROLLS, Swap, maturity_days, refuse_later_trades
from wrongway.cds.table_market import TableMarket
from wrongway.errors import InputError
from wrongway.inputs import RATE, checked
from wrongway.market.dates import FIRST_DAY, NO_DAY, as_days, spell_ends, to_dates
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.discount_table import doubt_rates
from wrongway.numerics.types import Floats, Ints, Real
from wrongway.tables import Column, Reading, Rows, key, read_table
from wrongway.tables.names import listed, quoted

_SIDES = {
    "buy": ("buyer", "bought", "b", "buy-protection", "protection-buyer", "Kauf"),
    "sell": ("seller", "sold", "s", "sell-protection", "protection-seller", "Verkauf"),
}
_STANDARD = {
    "day_count": ("ACT/360", "Actual/360", "A360"),
    "frequency": ("3M", "P3M", "quarterly", "Q", "4"),
}
"""Terms that a trade may state, but only as those of the standard contract."""

COLUMNS = [
    Column("id", "text", aliases=("trade_id", "deal_id", "trade")),
    ISSUER,
    Column("side", "keyword", aliases=("buy_sell", "protection", "direction"), choices=_SIDES),
    Column("notional", aliases=("nominal", "notional_amount", "Nennwert"), required=True),
    Column("trade_date", "date", aliases=("date", "traded", "Handelstag")),
    Column("valuation_date", "date", aliases=("as_of", "as_of_date")),
    Column("maturity", "time", aliases=("maturity_date", "end_date", "Fälligkeit")),
    Column("tenor", "time", aliases=("term", "Laufzeit")),
    Column("coupon", "fraction", aliases=("running_coupon", "fixed_rate", "Kupon"), required=True),
    Column("quoted_spread", "fraction", aliases=("spread", "conventional_spread", "cds_spread")),
    Column("upfront", "fraction", aliases=("points_upfront",)),
    RECOVERY,
    Column("traded_upfront", "fraction"),
    Column("valued_from", "keyword", choices=("quoted_spread", "upfront", "curve")),
    Column("rate", "fraction", aliases=("zero_rate", "discount_rate")),
    Column("roll", "keyword", choices=ROLLS),
    Column("accrual_start", "date", aliases=("start_date", "effective_date")),
    Column("holidays", "text", aliases=("coupon_holidays",)),
    SPREAD_UNIT,
    CURRENCY,
    *(Column(name, "text") for name in _STANDARD),
    Column("seller", "text", aliases=("protection_seller", "seller_curve", "counterparty")),
    Column("seller_spread", "fraction", aliases=("counterparty_spread",)),
    Column("seller_recovery", "fraction", aliases=("counterparty_recovery",)),
    Column("correlation", "fraction", aliases=("default_correlation", "seller_correlation")),
]


def read_trades(source: Any, reading: Reading, spread_unit: str | None = None) -> Rows:
    """Read a table of trades, and refuse one from which nothing could be valued."""
    rows = read_table(source, COLUMNS, with_unit(reading, spread_unit))
    table = rows.table
    if "maturity" not in rows and "tenor" not in rows:
        raise InputError(f"{table.name} has no maturity. Add a column, or give --set maturity=5Y.")
    check_unit(rows, ["coupon"], LEAST_COUPON)
    check_unit(rows, ["quoted_spread"])
    check_unit(rows, ["seller_spread"])
    doubt_rates(rows, "rate")
    currencies = sorted(set(rows.fork().text("currency", default="").str.to_uppercase()) - {""})
    if len(currencies) > 1 and "rate" not in rows:
        table.warnings.append(
            f"{table.name}: its trades are in {listed(currencies)}, and one curve discounts them "
            "all. Value each currency with its own curve."
        )
    return rows


def own_days(rows: Rows) -> Ints:
    """Return the day that each row is valued on if no date is given, or `NO_DAY`."""
    stated = _days(rows, "valuation_date")
    return np.where(stated == NO_DAY, _days(rows, "trade_date"), stated)


def own_holidays(rows: Rows) -> list[str]:
    """Return the holidays that the table states, which must be those of all its trades."""
    stated = sorted(set(rows.text("holidays", default="").fill_null("")))
    if len(stated) > 1:
        raise InputError(
            f"{rows.table.name}, holidays: it is both {quoted(stated[0])} and {quoted(stated[1])}, "
            "but one calendar serves a run. Split the table, or remove the column."
        )
    return [words for words in stated if words]


def _days(rows: Rows, name: str) -> Ints:
    return rows.dates(name, optional=True).view(np.int64)


@dataclass(frozen=True)
class Trades:
    """The contracts of a table's rows. What stands for a failed row means nothing."""

    rows: Rows
    market: TableMarket
    today: Ints
    maturity: Ints
    accrual_start: Ints
    coupon: Floats
    notional: Floats
    side: NDArray[Any]
    rate: Floats | None
    """Each row's flat rate, where the market has no discounting."""

    def swap(self, at: Ints) -> Swap:
        """Return the swaps of some rows, as if they were traded on their valuation dates."""
        return Swap(
            trade_date=to_dates(self.today[at]),
            maturity=to_dates(self.maturity[at]),
            coupon=self.coupon[at],
            notional=self.notional[at],
            side=self.side[at],
            accrual_start=to_dates(self.accrual_start[at]),
            holidays=self.market.holidays,
        )

    def discount(self, at: Ints) -> DiscountCurve | Real | None:
        return self.market.discount if self.rate is None else self.rate[at]


def trades_in(rows: Rows, market: TableMarket) -> Trades:
    """Work out each row's contract, and fail those that do not state a standard one."""
    traded, today = _dates(rows, market.day)
    maturity = _maturities(rows, traded, market.roll)
    coupon = spreads_in(rows, "coupon", default=None)
    rows.fail(
        (coupon >= 1) & ~rows.in_percent("coupon") & ~rows.given("spread_unit"),
        lambda i: (
            f"coupon: {coupon[i]:g} means {100 * coupon[i]:g}% a year. Write its unit, "
            "like 1% or 100 bp."
        ),
    )
    for name in _STANDARD:
        _refuse_other_terms(rows, name)
    return Trades(
        rows=rows,
        market=market,
        today=today,
        maturity=maturity,
        accrual_start=np.maximum(_days(rows, "accrual_start"), FIRST_DAY),
        coupon=coupon,
        notional=rows.numbers("notional"),
        side=rows.text("side", default="buy").fill_null("").to_numpy(),
        rate=_rates(rows, market),
    )


def _dates(rows: Rows, day: int | None) -> tuple[Ints, Ints]:
    """Return the trade dates and the valuation dates. Each stands in for the other."""
    today = own_days(rows) if day is None else np.full(len(rows), day)
    if day is None:
        if "trade_date" not in rows and "valuation_date" not in rows:
            raise InputError(
                f"{rows.table.name}: the valuation date is not known. Give --date, or a column "
                "trade_date."
            )
        rows.fail(today == NO_DAY, "trade_date: the cell is empty. Fill it, or give --date.")
    traded = _days(rows, "trade_date")
    traded = np.where(traded == NO_DAY, today, traded)
    rows.attempt(lambda at: as_days("trade_date", to_dates(traded[at])))
    rows.attempt(lambda at: as_days("valuation_date", to_dates(today[at])))
    rows.attempt(lambda at: refuse_later_trades(traded[at], today[at]))
    return traded, today


def _maturities(rows: Rows, traded: Ints, roll: str) -> Ints:
    """Return each row's `maturity`, or else its `tenor`, as a day."""
    rolls = rows.text("roll", default=roll).fill_null("").to_numpy()
    by_tenor = ~rows.given("maturity") & (rows.given("tenor") | ("maturity" not in rows))
    ends = np.empty(len(rows), dtype=object)
    for name, at in (("maturity", np.flatnonzero(~by_tenor)), ("tenor", np.flatnonzero(by_tenor))):
        ends[at] = spell_ends(*rows.times(name, at))
    days = np.full(len(rows), NO_DAY)
    at, found = rows.attempt(lambda at: maturity_days(traded[at], ends[at], rolls[at]))
    if found is not None:
        days[at] = found
    return days


def _refuse_other_terms(rows: Rows, name: str) -> None:
    words, standard = rows.text(name, default=""), {"", *map(key, _STANDARD[name])}
    others = [word for word in words.drop_nulls().unique() if key(word) not in standard]
    rows.fail(
        words.is_in(others).fill_null(False).to_numpy(),
        lambda i: (
            f"{name}: {quoted(words[i])} is not the standard contract's "
            f"{_STANDARD[name][0]}, and no other is valued."
        ),
    )


def _rates(rows: Rows, market: TableMarket) -> Floats | None:
    if market.discount is not None:
        if "rate" in rows:
            market.warn(f"{rows.table.name}: rate is not used, because a discount curve is given.")
        return None
    if "rate" not in rows:
        raise InputError(
            f"{rows.table.name}: the trades need interest rates. Give --discount-curve FILE, a "
            "column rate, or one rate for all with --set rate=0.03."
        )
    rates = rows.numbers("rate")
    rows.attempt(lambda at: checked("rate", rates[at], RATE))
    return rates
