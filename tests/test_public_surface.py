"""The names that programs rely on. A release may add to `public_surface.txt`, and never remove.

After adding a public name, run this file as a script to append it to that list.
"""

import contextlib
import csv
import dataclasses
import inspect
import re
import tempfile
from importlib import import_module
from pathlib import Path

import typer

import wrongway as ww
from wrongway.cli.app import COMMANDS, run

PINNED = Path(__file__).with_name("public_surface.txt")
PROTOCOL = {"accepts", "claim", "outcome", "follows_path", "has_nominal", "has_underlying"}
PROTOCOL |= {"main_strike"}
INPUT_TABLES = {
    "price": "book.columns.COLUMNS",
    "price --scenarios": "book.scenarios.COLUMNS",
    "price --volatilities": "book.market_data.surfaces.COLUMNS",
    "price --ratings": "book.market_data.spread_curves.RATING_COLUMNS",
    "price --discount-curve": "market.discount_table.COLUMNS",
    "cds": "cds.trade_columns.COLUMNS",
    "curve": "cds.quote_columns.COLUMNS",
    "firm": "calibration.firm_table.COLUMNS",
    "bond": "structural.bond_table.COLUMNS",
}
CURVES = "--cds-quotes cds-quotes.csv --discount-curve discount-curve.csv"
RUNS = [
    "price book.csv --compare --greeks --correlation-range 0 1",
    "price book.csv --scenarios scenarios.csv",
    f"cds trades.csv --date 2026-12-21 {CURVES}",
    "curve cds-quotes.csv --discount-curve discount-curve.csv",
    "correlation alder-bank.csv euro-index.csv",
    "firm firms.csv",
    "bond bonds.csv",
    "ratings rating-matrix.csv --spreads rating-spreads.csv --adjustment kk",
    "hedge --paths 100",
    "validate meissner-desk",
]


def public_objects():
    for name in ww.__all__:
        found = getattr(ww, name)
        if inspect.ismodule(found):
            yield from ((f"{name}.{inner}", getattr(found, inner)) for inner in found.__all__)
        else:
            yield name, found


def arguments(name, function):
    """A line for each: its place, if it may be given by position, and any default."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters):
        default = "" if p.default is p.empty else f"={p.default!r}"
        yield f"{name}({'' if p.kind is p.KEYWORD_ONLY else f'{place}: '}{p.name}{default})"


def python_names():
    for name, found in public_objects():
        yield name
        if not inspect.isclass(found):
            yield from arguments(name, found)
        elif not issubclass(found, Exception):
            yield from arguments(name, found)
            fields = dataclasses.fields(found) if dataclasses.is_dataclass(found) else ()
            for member in set(dir(found)) - PROTOCOL - {field.name for field in fields}:
                inner = getattr(found, member)
                if not member.startswith("_") and not inspect.ismethoddescriptor(inner):
                    yield f"{name}.{member}"
                    if inspect.isfunction(inner) or inspect.ismethod(inner):
                        yield from arguments(f"{name}.{member}", inner)


def flags():
    for name in COMMANDS:
        application = typer.Typer(add_completion=False)
        application.command()(getattr(import_module(f"wrongway.cli.{name}"), name))
        for parameter in typer.main.get_command(application).params:
            yield from (f"wrongway {name} {flag}" for flag in parameter.opts)


def columns():
    for command, place in INPUT_TABLES.items():
        module, _, name = place.rpartition(".")
        for column in getattr(import_module(f"wrongway.{module}"), name):
            yield f"wrongway {command} reads {column.name}"
            yield from (f"wrongway {command} reads {column.name}={x}" for x in column.choices or ())
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        run(["example"])
        for command in map(str.split, RUNS):
            assert run([*command, "-o", "out.csv"]) == 0
            with Path("out.csv").open() as file:
                yield from (f"wrongway {command[0]} writes {x}" for x in next(csv.reader(file)))


def surface():
    return {*python_names(), *flags(), *columns()}


def test_the_surface_is_the_pinned_one():
    pinned, found = set(PINNED.read_text().splitlines()), surface()
    assert not pinned - found, "these were released, and must keep working"
    assert not found - pinned, "pin these if they are meant to be public"


def test_every_name_has_a_docstring_and_is_in_the_reference():
    reference = (PINNED.parents[1] / "docs" / "reference.md").read_text()
    assert (
        set(re.findall(r"^\| \[`([\w.]+)`\]", reference, re.MULTILINE))
        == dict(public_objects()).keys()
    )
    assert all(inspect.getdoc(found) for _, found in public_objects())


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted({*PINNED.read_text().splitlines(), *surface()})) + "\n")
