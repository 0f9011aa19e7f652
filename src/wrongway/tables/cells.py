"""One column of one chunk, turned into values of its kind."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from wrongway.numerics.types import Bools
from wrongway.tables.conventions import Convention
from wrongway.tables.dates import FIRST_DAY_NUMBER, parse_tenor, read_date
from wrongway.tables.headers import Match
from wrongway.tables.names import key
from wrongway.tables.numbers import GUARDED, dissect, evaluate, tidy
from wrongway.tables.reading import Column
from wrongway.tables.sources.chunk import Chunk

_NO_WORD = ("", "-", "--", "n/a", "N/A")


@dataclass(frozen=True)
class Cells:
    """A column's values. A cell that is empty or unreadable is null in every series."""

    values: pl.Series
    """Floats, text or dates. Of a time column, the cells that are years."""
    unreadable: Bools | None = None
    in_percent: Bools | None = None
    dates: pl.Series | None = None
    """Of a time column, the cells that are dates. Tenors are `months` and `days`."""
    months: pl.Series | None = None
    days: pl.Series | None = None

    @cached_property
    def given(self) -> Bools:
        """Marks the cells that are not empty."""
        if not self.values.null_count():
            return np.ones(len(self.values), bool)
        given = np.zeros(len(self.values), bool) if self.unreadable is None else self.unreadable
        for part in (self.values, self.dates, self.months):
            if part is not None and part.count():
                given = given | part.is_not_null().to_numpy()
        return given

    def filled(self, single: "Cells") -> "Cells":
        """Return these cells with the one cell of `single` in place of each empty one."""
        empty = ~self.given
        if not empty.any():
            return self
        mask = pl.Series(empty)
        parts: dict[str, Any] = {}
        for name in ("values", "dates", "months", "days"):
            own, filling = getattr(self, name), getattr(single, name)
            if filling is not None and filling.count():
                own = filling.clear(len(empty)) if own is None else own
                parts[name] = filling.new_from_index(0, len(empty)).zip_with(mask, own)
        if single.in_percent is not None and single.in_percent[0]:
            parts["in_percent"] = empty if self.in_percent is None else empty | self.in_percent
        return replace(self, **parts)


def no_cells(column: Column, height: int) -> Cells:
    """Return a column that is all empty."""
    types = {"text": pl.String, "keyword": pl.String, "date": pl.Date}
    return Cells(pl.Series(dtype=types.get(column.kind, pl.Float64)).clear(height))


def read_cells(chunk: Chunk, match: Match, convention: Convention) -> Cells:
    """Read one column."""
    column = match.column
    given = chunk.cells[match.header]
    if given.null_count() == len(given):
        return no_cells(column, len(given))
    if given.dtype.is_nested() or given.dtype in (pl.Binary, pl.Duration, pl.Time):
        return replace(no_cells(column, len(given)), unreadable=given.is_not_null().to_numpy())
    if column.kind == "text":
        return Cells(_words(given))
    if column.kind == "keyword":
        return _keywords(given, column)
    if column.kind == "date":
        return _dates(given, convention)
    if column.kind == "time":
        return _times(chunk, match, convention)
    return _numbers(chunk, match, convention)


def _words(given: pl.Series) -> pl.Series:
    if given.dtype.is_float():
        return given.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    words = given.cast(pl.String).str.strip_chars()
    if words.str.starts_with('="').any():
        words = words.str.replace(GUARDED, "${1}")
    if not (words.str.len_bytes() <= 3).any():
        return words
    return words.set(words.is_in(_NO_WORD).fill_null(False), None)


def _each(text: pl.Series, read: Callable[[str], Any], dtype: type[pl.DataType]) -> pl.Series:
    """Apply a Python function once to each distinct cell."""
    distinct = text.unique().drop_nulls()
    values = pl.Series([read(cell) for cell in distinct], dtype=dtype)
    if dtype == text.dtype and values.equals(distinct):
        return text
    return text.replace_strict(distinct, values, default=None, return_dtype=dtype)


def _lost(text: pl.Series, *values: pl.Series) -> Bools | None:
    """Mark the cells that had something in them, but gave no value."""
    if sum(part.count() for part in values) == text.count():
        return None
    lost: Bools = text.is_not_null().to_numpy()
    for part in values:
        lost = lost & part.is_null().to_numpy()
    return lost


def _keywords(given: pl.Series, column: Column) -> Cells:
    others = column.choices if isinstance(column.choices, Mapping) else {}
    known = {_signed_key(other): choice for choice, spelt in others.items() for other in spelt}
    known |= {_signed_key(choice): choice for choice in column.choices}

    def read(word: str) -> str | None:
        return known.get(_signed_key(word)) if known else re.sub(r"[\s_-]+", "-", word.lower())

    words = _tidied(given, _words)
    keywords = _each(words, read, pl.String)
    return Cells(keywords, _lost(words, keywords))


def _signed_key(word: str) -> str:
    """Fold a word, but keep -1 apart from 1, BBB+ from BBB-, and one symbol from another."""
    sign = "-" if word.startswith(("-", "\u2212")) else ""
    notch = word[-1] if word.endswith(("+", "-")) else ""
    return sign + key(word) + notch if key(word) else word


def _numbers(chunk: Chunk, match: Match, convention: Convention) -> Cells:
    given, text = chunk.cells[match.header], chunk.text(match.header)
    percent = None
    if text is None and not given.dtype.is_numeric():
        return Cells(no_cells(match.column, len(given)).values, given.is_not_null().to_numpy())
    if text is None:
        numbers, unreadable = _floats(given, match.divisor), None
    elif convention.plain and (plain := chunk.plain(match.header, text)) is not None:
        numbers, unreadable = _floats(plain, match.divisor), None
    else:
        text = tidy(text)
        numbers, percent = _written_numbers(text, match, convention)
        unreadable = _lost(text, numbers)
    if (stored := chunk.stored.get(match.header)) is not None:
        # A cell that shows as 20% holds 0.2, whatever the header says.
        true = stored["number"].zip_with(
            stored["percent"], _floats(stored["number"], match.divisor)
        )
        numbers = numbers.zip_with(true.is_null(), true)
        percent = stored["percent"].to_numpy() | (False if percent is None else percent)
    if match.divisor > 1:
        percent = numbers.is_not_null().to_numpy()
        if text is not None and match.column.kind == "price":
            percent = percent & ~dissect(text, "price")["money"].to_numpy()
    return Cells(numbers, unreadable, percent)


def _floats(numbers: pl.Series, divisor: int) -> pl.Series:
    if numbers.dtype in (pl.Float32, pl.Decimal):
        numbers = numbers.cast(pl.String)  # So that 0.2 stays 0.2, not 0.200000003.
    numbers = numbers.cast(pl.Float64)
    if math.isnan(numbers.sum()):
        numbers = numbers.fill_nan(None)
    if divisor > 1:
        shifted = (numbers.cast(pl.String) + f"e-{math.log10(divisor):.0f}").cast(
            float, strict=False
        )
        return shifted.zip_with(shifted.is_not_null(), numbers / divisor)
    return numbers


def _written_numbers(
    text: pl.Series, match: Match, convention: Convention
) -> tuple[pl.Series, Bools]:
    distinct = text.unique().drop_nulls()
    parts = dissect(distinct, match.column.kind)
    numbers = evaluate(parts, convention.decimal or "point", match.divisor)
    if convention.mixed:
        numbers = numbers.set(parts["as_point"] & parts["as_comma"] & parts["marked"], None)
    table = pl.DataFrame({"text": distinct, "number": numbers, "divisor": parts["divisor"]})
    found = text.rename("text").to_frame().join(table, "text", "left", maintain_order="left")
    return found["number"], found["divisor"].is_not_null().to_numpy()


def _date_reader(convention: Convention) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        trusted = not convention.dates_mixed or read_date(text, None)
        return read_date(text, convention.date_order) if trusted else None

    return read


def _dates(given: pl.Series, convention: Convention) -> Cells:
    if given.dtype == pl.Date:
        return Cells(given)
    if given.dtype == pl.Datetime:
        return Cells(given.dt.date())
    text = _tidied(given, _tidy_words)
    dates = _each(text, _date_reader(convention), pl.Date)
    return Cells(dates, _lost(text, dates))


def _tidy_words(given: pl.Series) -> pl.Series:
    return tidy(_words(given))


def _tidied(given: pl.Series, clean: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """Clean a column with few distinct cells, most often without a pass over the others."""
    if given.dtype == pl.String and clean(distinct := given.unique()).equals(distinct):
        return given
    return clean(given)


def _times(chunk: Chunk, match: Match, convention: Convention) -> Cells:
    given = chunk.cells[match.header]
    nothing = no_cells(match.column, len(given)).values
    if given.dtype.is_temporal():
        return Cells(nothing, dates=_dates(given, convention).values)
    if convention.holds == "dates":
        only = _dates(given, convention)
        return Cells(nothing, only.unreadable, dates=only.values)
    years = _numbers(chunk, match, convention)
    too_large = years.values >= FIRST_DAY_NUMBER
    if not too_large.any() and (given.dtype.is_numeric() or convention.plain):
        return years
    text = _tidied(given, _tidy_words)
    is_tenor = _each(text, lambda cell: parse_tenor(cell) is not None, pl.Boolean)
    numbers = years.values.set((too_large | is_tenor).fill_null(False), None)
    rest = text.set(numbers.is_not_null(), None)
    dates = _each(rest, _date_reader(convention), pl.Date)
    months, days = (
        _each(rest, lambda cell, i=i: (parse_tenor(cell) or (None, None))[i], pl.Float64)  # type: ignore[misc]
        for i in range(2)
    )
    return Cells(numbers, _lost(rest, dates, months), dates=dates, months=months, days=days)
