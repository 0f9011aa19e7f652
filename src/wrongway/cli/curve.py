"""wrongway curve"""

from typing import Annotated

import typer

from wrongway.cli import market_options, options, terminal
from wrongway.tables.reading import Reading

_FORMATS = {
    "maturity_date": "",
    "hazard_rate": ".4%",
    "survival_probability": ".4%",
    "zero_spread": "bp",
}


@options.reads_tables
def curve(
    quotes: Annotated[
        str,
        typer.Argument(
            help="A table with issuer, recovery, and either tenor and spread or a column for each "
            "tenor, like 1Y and 5Y.",
            show_default=False,
        ),
    ],
    *,
    reading: Reading,
    output: options.Output = None,
    date: options.Date = None,
    discount_curve: market_options.DiscountCurve = None,
    plot: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Draw the first ten curves, as .png, .svg or .pdf."),
    ] = None,
    spread_unit: market_options.SpreadUnit = None,
    roll: market_options.Roll = "standard",
    holidays: market_options.Holidays = None,
) -> None:
    """Build credit curves from default swaps' par spreads, under the ISDA Standard Model.

    Each quote gets the hazard rate, the survival probability and the zero spread at its maturity.
    A curve that would need a negative hazard rate fails alone.
    """
    from wrongway.cds.curve_table import Curves
    from wrongway.cds.quote_table import read_quotes
    from wrongway.cds.table_market import TableMarket, holidays_in

    if plot is not None:
        from wrongway.report import charts, credit_curves

        charts.picture_format(plot)
    table = read_quotes(quotes, reading, spread_unit=spread_unit)
    terminal.tell(table.rows.table)
    market = TableMarket.of(
        table.days,
        date=date,
        discount=discount_curve,
        roll=roll,
        holidays=holidays_in(holidays or (), reading),
        reading=reading,
        warn=terminal.warn,
    )
    curves = Curves(table, market)
    inputs = [quotes, discount_curve, *(holidays or ())]
    if plot is not None:
        for warning in credit_curves.draw(curves, plot, inputs):
            terminal.warn(warning)

    mapped = table.rows.table.mapped
    labels = [mapped.get(name, name) for name in ("issuer", "tier", "date", "tenor")]
    labels += [mapped.get(name, name) for name in ("spread", "quoted_spread", "upfront")]
    formats = _FORMATS | ({"spread": "bp"} if table.tenor_columns else {})
    terminal.deliver(curves.table, output, inputs, [*labels, *_FORMATS], formats)
