"""CSV, TSV and JSON."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

import polars as pl

from wrongway.tables.sources.chunk import unique_headers

_FORMULA = r"^(?:[\t\r]|\s*[=+\-@])"
_HARMLESS = r"^\s*(?:-+ ?%?|[-+][0-9.,' ]*[0-9](?:[eE][-+]?[0-9]+)? ?(?:%|bp|€|[A-Z]{3})?)\s*$"
_BATCH_ROWS = 16_384
"""Polars takes twice as long with its default of 1,024."""


@contextmanager
def delimited_writer(file: BinaryIO, separator: str) -> Iterator[Callable[[pl.DataFrame], None]]:
    """Write UTF-8 with decimal points, and with nothing that a spreadsheet would run."""
    is_first = True

    def write(frame: pl.DataFrame) -> None:
        nonlocal is_first
        safe = pl.DataFrame([_defused(flat(column)) for column in frame.iter_columns()])
        safe.columns = unique_headers(_defused(pl.Series(frame.columns, dtype=pl.String)).to_list())
        safe.write_csv(file, separator=separator, include_header=is_first, batch_size=_BATCH_ROWS)
        is_first = False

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
    # Comparisons are far quicker than a pattern, and clear almost every column.
    low = (column < "0") | ((column >= "=") & (column < "A"))
    if column.filter(low).cast(pl.Float64, strict=False).is_finite().sum() == low.sum():
        return column
    risky = column.str.contains(_FORMULA).fill_null(False)
    risky &= ~column.str.contains(_HARMLESS).fill_null(False)
    return ("'" + column).zip_with(risky, column).alias(column.name)


@contextmanager
def json_writer(file: BinaryIO) -> Iterator[Callable[[pl.DataFrame], None]]:
    """Write a list of objects, one to a line."""
    joint = b"\n"

    def write(frame: pl.DataFrame) -> None:
        nonlocal joint
        if frame.height:
            file.write(joint + _json_lines(frame).rstrip("\n").replace("\n", ",\n").encode())
            joint = b",\n"

    file.write(b"[")
    yield write
    file.write(b"\n]\n")


def _json_lines(frame: pl.DataFrame) -> str:
    """JSON has no infinity, and Polars would write null. It goes out as the text "inf"."""
    columns = [
        column if column.dtype.is_nested() and "Binary" not in str(column.dtype) else flat(column)
        for column in frame.iter_columns()
    ]
    lines = pl.DataFrame(columns).write_ndjson()
    infinite = [c for c in columns if c.dtype.is_float() and c.is_infinite().any()]
    if not infinite:
        return lines
    rows = [json.loads(line) for line in lines.split("\n")[:-1]]
    for column in infinite:
        for row in column.is_infinite().arg_true():
            rows[row][column.name] = str(column[row])
    return "\n".join(json.dumps(row, ensure_ascii=False, separators=(",", ":")) for row in rows)
