"""The input's own columns, as they go into the output.

A column that was read is written as it was understood, with decimal points and ISO dates, so that
an output can be read again. A cell that could not be read keeps its text.
"""

import polars as pl

from wrongway.tables.cells import Cells
from wrongway.tables.conventions import Convention
from wrongway.tables.headers import Match
from wrongway.tables.numbers import dissect, tidy
from wrongway.tables.sources.chunk import Chunk


def is_restated(chunk: Chunk, match: Match, convention: Convention, verbatim: bool) -> bool:
    """Say whether a column needs `restated`, or can go out as it came."""
    if match.column.kind in ("text", "keyword"):
        return False
    if chunk.cells[match.header].dtype == pl.String:
        return not (verbatim and convention.plain)
    # A workbook's 104% is stored as 1.04, which alone would be read as money, or as 1.04%.
    return match.header in chunk.stored and (match.column.kind == "price" or match.divisor > 1)


def with_points(given: pl.Series) -> pl.Series:
    """Rewrite the numbers in a column that was not read: 1.234,50 EUR becomes 1234.50 EUR."""
    if given.dtype != pl.String:
        return given
    is_number = dissect(tidy(given), "price")["as_comma"].fill_null(False)
    digits = given.str.replace_all(r"([0-9])\.([0-9])", "${1}${2}").str.replace(",", ".")
    return digits.zip_with(is_number, given)


def restated(given: pl.Series, cells: Cells, match: Match, convention: Convention) -> pl.Series:
    """Return a column of text as numbers or dates if all of it is, and otherwise as clean text."""
    dates = cells.values if match.column.kind == "date" else cells.dates
    if convention.holds == "dates":
        return (given.clear(len(given)).cast(pl.Date) if dates is None else dates).alias(given.name)
    if match.column.kind == "date":
        return _or(cells.values.cast(pl.String), given)
    may_mix_units = match.column.kind == "price" and match.divisor > 1 and not convention.plain
    if convention.holds == "numbers" and not may_mix_units:
        return _scaled(cells.values, match.divisor).alias(given.name)
    text = cells.values.cast(pl.String)
    if cells.in_percent is not None:
        percent = _scaled(cells.values, 100).cast(pl.String) + "%"
        text = percent.zip_with(pl.Series(cells.in_percent), text)
    if match.divisor > 1 and cells.in_percent is not None:
        # Money under a header in % must keep its own unit.
        as_written = with_points(given) if convention.decimal == "comma" else given
        text = text.zip_with(pl.Series(cells.in_percent), as_written.cast(pl.String))
    return _or(text if dates is None else _or(text, dates.cast(pl.String)), given)


def _scaled(numbers: pl.Series, factor: int) -> pl.Series:
    return numbers if factor == 1 else (numbers * factor).round_sig_figs(15)


def _or(first: pl.Series, second: pl.Series) -> pl.Series:
    return first.zip_with(first.is_not_null(), second.cast(pl.String)).alias(second.name)
