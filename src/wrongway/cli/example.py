"""wrongway example"""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from wrongway.cli import terminal
from wrongway.errors import InputError

_DATE = "--date 2026-12-21"
COMMANDS = (
    "price book.csv",
    "price book.csv --compare --report report.html",
    "price book.csv --scenarios scenarios.csv",
    f"price positions.csv {_DATE} --underlyings underlyings.csv --correlations correlations.csv "
    "--cds-quotes cds-quotes.csv --discount-curve discount-curve.csv",
    f"cds trades.csv {_DATE} --cds-quotes cds-quotes.csv --discount-curve discount-curve.csv",
    "curve cds-quotes.csv --discount-curve discount-curve.csv",
    "correlation alder-bank.csv euro-index.csv",
    "firm firms.csv",
    "bond bonds.csv",
    "ratings rating-matrix.csv --spreads rating-spreads.csv --adjustment kk",
)


def example(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to write them.", show_default=False)
    ] = Path(),
) -> None:
    """Write the sample files: a book, its market data, and an input for each other command.

    All names and figures are illustrative. A file that has been changed is never overwritten.
    """
    from wrongway.tables.output import replacing

    samples = {
        folder / sample.name: sample.read_bytes()
        for sample in sorted(files("wrongway.book").joinpath("example").iterdir(), key=str)
        if sample.name.endswith(".csv")
    }
    changed = [p for p, content in samples.items() if p.exists() and p.read_bytes() != content]
    if changed:
        raise InputError(
            f"{changed[0]} exists and is not the sample, so nothing was written. "
            "Name another folder: wrongway example DIR."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in samples.items():
        with replacing(path) as temporary:
            temporary.write_bytes(content)
    here = folder == Path()
    terminal.say(
        f"Wrote {len(samples)} illustrative files to {'this folder' if here else folder}. Try:\n"
    )
    if not here:
        terminal.say(f"  cd {shlex.quote(str(folder))}")
    for command in COMMANDS:
        terminal.say(f"  wrongway {command}")
