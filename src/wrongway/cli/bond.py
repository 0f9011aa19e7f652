"""wrongway bond"""

from typing import Annotated

import typer

from wrongway.cli import options, terminal
from wrongway.tables.reading import Reading


@options.reads_tables
def bond(
    bonds: Annotated[
        str | None,
        typer.Argument(
            help="A table with model, assets, asset_volatility, debt, maturity, rate and what "
            "each model needs. Without it, the --set values make one row.",
            show_default=False,
        ),
    ] = None,
    *,
    reading: Reading,
    output: options.Output = None,
    date: options.Date = None,
    plot: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Draw the first bonds' spreads against maturity, as .png, .svg or .pdf.",
        ),
    ] = None,
) -> None:
    """Value firms' bonds under structural models.

    The models are merton, black-cox, briys-de-varenne, kim-ramaswamy-sundaresan and
    longstaff-schwartz, which also has a -floating bond and its authors' -approximation.
    """
    from wrongway.structural.bond_table import COLUMNS, first_bonds, ignored_cells, value_bonds
    from wrongway.tables import parse_date, read_table

    if plot is not None:
        from wrongway.report import bond_spreads, charts

        charts.picture_format(plot)
    today = None if date is None else parse_date(date, order=reading.date_order)
    rows = read_table(bonds, COLUMNS, reading)
    terminal.tell(rows.table)
    for remark in ignored_cells(rows):
        terminal.warn(remark)
    with terminal.progress(len(rows), "Valuing") as advance:
        results = value_bonds(rows, today, advance)
    if plot is not None:
        names, models = rows.text("id", default=""), rows.text("model")
        drawn = first_bonds(rows, today, bond_spreads.MOST_BONDS)
        curves = [(f"{names[i] or f'row {i + 1}'} ({models[i]})", b) for i, b in drawn.items()]
        for warning in bond_spreads.draw(curves, len(rows), plot, inputs=[bonds]):
            terminal.warn(warning)

    formats = {
        "value": ",.4f",
        "default_free": ",.4f",
        "spread": "bp",
        "default_probability": "percent",
    }
    labels = [rows.table.mapped.get(name, name) for name in ("id", "model") if name in rows]
    frame = rows.with_results(results)
    terminal.deliver(frame, output, inputs=[bonds], show=[*labels, *formats], formats=formats)
