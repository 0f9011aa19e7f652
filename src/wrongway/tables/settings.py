"""The values that `--set` gives to missing columns and empty cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables.cells import Cells, read_cells
from wrongway.tables.complaints import complaint
from wrongway.tables.conventions import Convention
from wrongway.tables.dates import date_readings, parse_date
from wrongway.tables.headers import Match, column_named
from wrongway.tables.names import quoted
from wrongway.tables.numbers import dissect, tidy
from wrongway.tables.reading import Column, Decimal, Reading
from wrongway.tables.sources.chunk import Chunk
from wrongway.tables.sources.objects import object_column


@dataclass(frozen=True)
class Setting:
    """One value, as it was written and as it was read."""

    written: str
    cell: Cells


def read_settings(
    reading: Reading, columns: Sequence[Column], conventions: Mapping[str, Convention]
) -> dict[str, Setting]:
    """Read each value by the rules for a cell. `conventions` are those of the table beside it."""
    marks = {reading.decimal, *(convention.decimal for convention in conventions.values())}
    settings: dict[str, Setting] = {}
    for name, value in reading.settings.items():
        column, divisor = column_named("--set", name, columns)
        if column.name in settings:
            raise InputError(f"--set: {column.name} is given twice. Give it once.")
        if np.ndim(value):
            raise InputError(f"--set {name}: give one value, or make it a column of the table.")
        cell = _read(Match(column, "value", divisor), value, reading, "comma" in marks)
        settings[column.name] = Setting(str(value), cell)
    return settings


def _read(match: Match, value: Any, reading: Reading, beside_commas: bool) -> Cells:
    column, written = match.column, str(value)
    decimal: Decimal = "point"
    plain = False
    if column.kind in ("date", "time") and date_readings(written):
        value = parse_date(written, f"--set {column.name}", reading.date_order)
    elif isinstance(value, str) and column.kind not in ("text", "keyword", "date"):
        plain = pl.Series([value]).cast(pl.Float64, strict=False).is_finite().any()
        if not plain or beside_commas:
            decimal = _decimal(column, value, beside_commas)
    cells = object_column("value", [value])[0].to_frame()
    convention = Convention(decimal, plain=plain and decimal == "point")
    cell = read_cells(Chunk(cells, np.zeros(1, np.int64), "--set"), match, convention)
    if cell.unreadable is not None:
        raise InputError(f"--set {complaint(written, column, convention)}")
    if not cell.given[0]:
        raise InputError(f"--set {column.name}: no value is given. Write {column.name}=VALUE.")
    return cell


def _decimal(column: Column, text: str, beside_commas: bool) -> Decimal:
    """A lone point is a decimal point, unless the table writes thousands with it."""
    parts = dissect(tidy(pl.Series([text])), column.kind).row(0, named=True)
    either = parts["as_point"] and parts["as_comma"] and parts["marked"]
    if either and ("," in parts["digits"] or beside_commas):
        whole, decimals = parts["digits"].replace(",", ".").split(".")
        raise InputError(
            f"--set {column.name}: the mark in {quoted(text)} may set off decimals or thousands. "
            f"Write {whole}{decimals} or {whole}.{decimals}0."
        )
    return "comma" if parts["as_comma"] and not parts["as_point"] else "point"
