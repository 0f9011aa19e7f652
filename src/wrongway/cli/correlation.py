"""wrongway correlation"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from wrongway.cli import options, terminal
from wrongway.tables.reading import Reading

_NAME = "Its name in the book. The default is its file's name."
_COLUMN = "The header of its prices, if not the adjusted close or the close."


@options.reads_tables
def correlation(
    issuer_prices: Annotated[
        str, typer.Argument(metavar="ISSUER", help="The price history of the issuer's shares.")
    ],
    underlying_prices: Annotated[
        str, typer.Argument(metavar="UNDERLYING", help="The price history of the underlying.")
    ],
    *,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="The first date to use.")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last date to use.")] = None,
    frequency: Annotated[
        str, typer.Option(help="Of returns: daily, weekly or monthly.")
    ] = "weekly",
    confidence: Annotated[float, typer.Option(help="The level of the interval.")] = 0.95,
    issuer: Annotated[str | None, typer.Option(metavar="NAME", help=_NAME)] = None,
    underlying: Annotated[str | None, typer.Option(metavar="NAME", help=_NAME)] = None,
    issuer_column: Annotated[str | None, typer.Option(metavar="HEADER", help=_COLUMN)] = None,
    underlying_column: Annotated[str | None, typer.Option(metavar="HEADER", help=_COLUMN)] = None,
    reading: Reading,
    output: options.Output = None,
) -> None:
    """Estimate the correlation of an issuer with an underlying, from two price histories.

    The output feeds `wrongway price --correlations`.
    """
    import polars as pl

    from wrongway.calibration import estimate_correlation
    from wrongway.calibration.price_history import history_in
    from wrongway.tables import parse_date

    readings = _for_each([issuer_prices, underlying_prices], reading)
    first = history_in(issuer_prices, issuer_column, readings[0])
    second = history_in(underlying_prices, underlying_column, readings[1])
    for note in (*first.notes, *second.notes):
        terminal.note(note)
    found = estimate_correlation(
        first,
        second,
        start=None if start is None else parse_date(start, "--start", reading.date_order),
        end=None if end is None else parse_date(end, "--end", reading.date_order),
        frequency=frequency.lower(),
        confidence=confidence,
    )
    for warning in found.warnings:
        terminal.warn(warning)
    issuer = issuer or Path(issuer_prices).stem
    underlying = underlying or Path(underlying_prices).stem

    if output is not None:
        row = {"issuer": issuer, "underlying": underlying, **asdict(found)}
        row |= {"issuer_column": first.column, "underlying_column": second.column}
        row["warnings"] = " ".join(row.pop("warnings")) or None
        frame = pl.DataFrame([row], schema_overrides={"warnings": pl.String})
        terminal.deliver(frame, output, inputs=[issuer_prices, underlying_prices])
        return
    terminal.say(
        f"Correlation of {issuer} with {underlying}: {found.correlation:.4f}\n"
        f"{confidence * 100:g}% confidence interval: "
        f"{found.correlation_low:.4f} to {found.correlation_high:.4f}\n"
        f"Observations: {found.observations:,} {found.frequency} returns, "
        f"from {found.start} to {found.end}\n"
        f"Volatility of {issuer} ({first.column}): {found.issuer_volatility:.2%}\n"
        f"Volatility of {underlying} ({second.column}): {found.underlying_volatility:.2%}"
    )


def _for_each(files: list[str], reading: Reading) -> list[Reading]:
    """Vendors differ, so a renaming holds for the files that have its header, if any has."""
    from wrongway.tables import Column, open_table

    if not reading.renames or "-" in files:  # Standard input can be read only once.
        return [reading] * len(files)
    wanted = [Column(header, "text") for header in reading.renames]
    tables = [open_table(file, wanted, replace(reading, renames={}, settings={})) for file in files]
    lacking = [set(reading.renames) - set(table.mapped) for table in tables]
    nowhere = set.intersection(*lacking)
    return [
        replace(
            reading, renames={a: b for a, b in reading.renames.items() if a not in own - nowhere}
        )
        for own in lacking
    ]
