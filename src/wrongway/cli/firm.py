"""wrongway firm"""

from typing import Annotated

import typer

from wrongway.cli import options, terminal
from wrongway.tables.reading import Reading


@options.reads_tables
def firm(
    firms: Annotated[
        str | None,
        typer.Argument(
            help="A table with equity, equity_volatility, debt, maturity and rate. "
            "Without it, the --set values make one row.",
            show_default=False,
        ),
    ] = None,
    *,
    reading: Reading,
    output: options.Output = None,
    date: options.Date = None,
) -> None:
    """Find firms' assets and asset volatility from their equity.

    A row with a spread and a bankruptcy_cost also gets the default boundary that fits them.
    The output feeds `wrongway price --issuers`.
    """
    from wrongway.calibration.firm_table import (
        COLUMNS,
        calibrate_firms,
        unused_columns,
        with_results,
    )
    from wrongway.tables import parse_date, read_table

    rows = read_table(firms, COLUMNS, reading)
    terminal.tell(rows.table)
    for warning in unused_columns(rows):
        terminal.warn(warning)
    today = None if date is None else parse_date(date, order=reading.date_order)
    results = calibrate_firms(rows, today)
    formats = {
        "assets": "money",
        "asset_volatility": "percent",
        "default_boundary": "money",
        "distance_to_default": ".4g",
        "default_probability": "percent",
        "spread": "bp",
        "expected_recovery": "percent",
    }
    frame = with_results(rows, results)
    terminal.deliver(frame, output, inputs=[firms], show=["issuer", *results], formats=formats)
