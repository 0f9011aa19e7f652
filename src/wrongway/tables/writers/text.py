"""CSV, TSV and JSON."""

import io
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

import polars as pl

from wrongway.tables.sources.chunk import unique_headers

_FORMULA = r"^(?:[\t\r]|\s*[=+\-@])"
_HARMLESS = r"^\s*(?:-+ ?%?|[-+][0-9.,' ]*[0-9](?:[eE][-+]?[0-9]+)? ?(?:%|bp|€|[A-Z]{3})?)\s*$"


@contextmanager
def delimited_writer(file: BinaryIO, separator: str) -> Iterator[Callable[[pl.DataFrame], None]]:
    """Write UTF-8 with decimal points, and with nothing that a spreadsheet would run."""

    def write(frame: pl.DataFrame) -> None:
        safe = pl.DataFrame([_defused(flat(column)) for column in frame.iter_columns()])
        safe.columns = unique_headers(_defused(pl.Series(frame.columns, dtype=pl.String)).to_list())
        safe.write_csv(file, separator=separator, include_header=file.tell() == 0)

    yield write


def flat(column: pl.Series) -> pl.Series:
    """Return a column of a type that fits in a cell: lists, bytes and the like become text."""
    if isinstance(column.dtype, pl.Categorical | pl.Enum):
        return column.cast(pl.String)
    if column.dtype == pl.Binary:
        return column.bin.encode("hex")
    if column.dtype == pl.Duration:
        return column.dt.to_string()
    if column.dtype.is_nested():
        cells = [
            cell if cell is None else json.dumps(cell, default=str) for cell in column.to_list()
        ]
        return pl.Series(column.name, cells, dtype=pl.String)
    return column


def _defused(column: pl.Series) -> pl.Series:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if column.dtype != pl.String or column.null_count() == len(column):
        return column
    least, greatest = str(column.min()), str(column.max())
    if least >= "A" or (least >= "0" and greatest < ":"):
        return column
    if column.cast(pl.Float64, strict=False).is_finite().sum() == column.count():
        return column
    risky = column.str.contains(_FORMULA).fill_null(False)
    if not risky.any():
        return column
    risky &= ~column.str.contains(_HARMLESS).fill_null(False)
    return ("'" + column).zip_with(risky, column).alias(column.name)


@contextmanager
def json_writer(file: BinaryIO) -> Iterator[Callable[[pl.DataFrame], None]]:
    """Write a list of objects, one to a line."""
    out = io.BufferedWriter(file)
    joint = b"\n"

    def write(frame: pl.DataFrame) -> None:
        nonlocal joint
        if frame.height:
            columns = [c if c.dtype.is_nested() else flat(c) for c in frame.iter_columns()]
            lines = pl.DataFrame(columns).write_ndjson().rstrip("\n").replace("\n", ",\n")
            out.write(joint + lines.encode())
            joint = b",\n"

    out.write(b"[")
    yield write
    out.write(b"\n]\n")
    out.detach()
