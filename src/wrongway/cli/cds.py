"""wrongway cds"""

from typing import Annotated

import typer

from wrongway.cli import market_options, options, terminal
from wrongway.tables.reading import Reading

_FORMATS = {
    "maturity_date": "",
    "par_spread": "bp",
    "clean_price": ".4f",
    "clean_upfront": ",.2f",
    "accrued": ",.2f",
    "cash_settlement": ",.2f",
    "payer": "",
}
_RISK_FORMAT = "z,.2f"


@options.reads_tables
def cds(
    trades: Annotated[
        str | None,
        typer.Argument(
            help="A table with trade_date, maturity, coupon, notional, and either quoted_spread "
            "or upfront with a recovery, or an issuer. Without it, the --set values make one row.",
            show_default=False,
        ),
    ] = None,
    *,
    reading: Reading,
    output: options.Output = None,
    date: options.Date = None,
    discount_curve: market_options.DiscountCurve = None,
    cds_quotes: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Quotes of the issuers and sellers that trades name."),
    ] = None,
    by_tenor: Annotated[
        bool, typer.Option("--by-tenor", help="Add the spread risk of each quoted tenor.")
    ] = False,
    spread_unit: market_options.SpreadUnit = None,
    roll: market_options.Roll = "standard",
    holidays: market_options.Holidays = None,
) -> None:
    """Value credit default swaps under the ISDA Standard Model.

    The settlement amounts are the protection buyer's, and payer says who pays. The value and the
    risks are the holder's. A trade with a correlation and a seller or seller_spread also gets its
    vulnerable premium and its credit adjustment.
    """
    from wrongway.cds.quote_table import read_quotes_beside
    from wrongway.cds.table_market import TableMarket, holidays_in
    from wrongway.cds.trade_columns import own_days, own_holidays, read_trades
    from wrongway.cds.trade_table import RISKS, value_rows

    rows, quotes = read_trades(trades, reading, spread_unit), None
    terminal.tell(rows.table)
    if cds_quotes is not None:
        quotes = read_quotes_beside(cds_quotes, rows, reading, spread_unit)
        terminal.tell(quotes.rows.table)
    market = TableMarket.of(
        own_days(rows),
        date=date,
        discount=discount_curve,
        roll=roll,
        holidays=holidays_in([*(holidays or ()), *own_holidays(rows)], reading),
        reading=reading,
        warn=terminal.warn,
    )
    with terminal.progress(len(rows), "Valuing") as advance:
        frame = value_rows(rows, market, quotes, by_tenor, advance)

    labels = [rows.table.mapped[n] for n in ("id", "issuer", "side") if n in rows.table.mapped]
    risks = ["value", *RISKS, "profit", "vulnerable_premium", "credit_adjustment"]
    tenors = [name for name in frame.columns if by_tenor and name.startswith("spread_risk_")]
    formats = dict.fromkeys([*risks, *tenors], _RISK_FORMAT) | {"vulnerable_premium": "bp"}
    title, shown = "Value and risks, for the holder", [*labels[:1], *risks]
    if output is None:
        settlement = "Settlement: a positive amount is paid by the protection buyer"
        terminal.print_table(frame[[*labels, *_FORMATS]], settlement, _FORMATS)
        terminal.say()
        if tenors:
            off_curves = frame.filter(valued_from="curve")[[*labels[:1], *tenors]]
            named = off_curves.rename({name: name.removeprefix("spread_risk_") for name in tenors})
            styles = dict.fromkeys(named.columns, _RISK_FORMAT)
            terminal.print_table(named, "Spread risk by tenor, for the holder", styles)
            terminal.say()
    inputs = [trades, discount_curve, cds_quotes, *(holidays or ())]
    terminal.deliver(frame, output, inputs, shown, formats, title)
