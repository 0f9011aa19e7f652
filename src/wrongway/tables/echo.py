"""The input's own columns, as they go into the output.

A column that was read is written as it was understood, with decimal points and ISO dates, so that
an output can be read again. A cell that could not be read keeps its text.
"""

import polars as pl

from wrongway.tables.cells import Cells
from wrongway.tables.conventions import Convention
from wrongway.tables.headers import Match


def is_restated(given: pl.Series, match: Match, convention: Convention, verbatim: bool) -> bool:
    """Say whether a column needs `restated`, or can go out as it came."""
    is_text = given.dtype == pl.String and match.column.kind not in ("text", "keyword")
    return is_text and not (verbatim and convention.plain)


def restated(given: pl.Series, cells: Cells, match: Match, convention: Convention) -> pl.Series:
    """Return a column of text as numbers or dates if all of it is, and otherwise as clean text."""
    dates = cells.values if match.column.kind == "date" else cells.dates
    if convention.holds == "dates":
        return (given.clear(len(given)).cast(pl.Date) if dates is None else dates).alias(given.name)
    if match.column.kind == "date":
        return _or(cells.values.cast(pl.String), given)
    if convention.holds == "numbers":
        return _scaled(cells.values, match.divisor).alias(given.name)
    text = cells.values.cast(pl.String)
    if cells.in_percent is not None:
        percent = _scaled(cells.values, 100).cast(pl.String) + "%"
        text = percent.zip_with(pl.Series(cells.in_percent), text)
    if match.divisor > 1 and cells.in_percent is not None:
        text = text.set(pl.Series(~cells.in_percent), None)
    return _or(text if dates is None else _or(text, dates.cast(pl.String)), given)


def _scaled(numbers: pl.Series, factor: int) -> pl.Series:
    return numbers if factor == 1 else (numbers * factor).round_sig_figs(15)


def _or(first: pl.Series, second: pl.Series) -> pl.Series:
    return first.zip_with(first.is_not_null(), second).alias(second.name)
