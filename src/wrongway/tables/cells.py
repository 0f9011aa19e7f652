"""One column of one chunk, turned into values of its kind."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from wrongway.numerics.types import Bools
from wrongway.tables.conventions import Convention
from wrongway.tables.dates import date_readings, parse_tenor, read_date
from wrongway.tables.headers import Match
from wrongway.tables.names import key, listed, quoted, suggestion
from wrongway.tables.numbers import dissect, evaluate, tidy
from wrongway.tables.reading import Column
from wrongway.tables.sources.chunk import Chunk

_NO_WORD = ("", "-", "--", "n/a", "N/A")
_FIRST_COMPACT_DATE = 1e7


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

    @property
    def given(self) -> Bools:
        """Marks the cells that are not empty."""
        given = np.zeros(len(self.values), bool) if self.unreadable is None else self.unreadable
        for part in (self.values, self.dates, self.months):
            if part is not None:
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
        return _keywords(_words(given), column)
    if column.kind == "date":
        return _dates(given, convention)
    if column.kind == "time":
        return _times(chunk, match, convention)
    return _numbers(chunk, match, convention)


def _words(given: pl.Series) -> pl.Series:
    if given.dtype.is_float():
        return given.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    words = given.cast(pl.String).str.strip_chars()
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


def _keywords(words: pl.Series, column: Column) -> Cells:
    others = column.choices if isinstance(column.choices, Mapping) else {}
    known = {key(other): choice for choice, spelt in others.items() for other in spelt}
    known |= {key(choice): choice for choice in column.choices}

    def read(word: str) -> str | None:
        return known.get(key(word)) if known else re.sub(r"[\s_-]+", "-", word.lower())

    keywords = _each(words, read, pl.String)
    return Cells(keywords, _lost(words, keywords))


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
    text = _each_tidy(_words(given))
    dates = _each(text, _date_reader(convention), pl.Date)
    return Cells(dates, _lost(text, dates))


def _each_tidy(text: pl.Series) -> pl.Series:
    """Tidy a column with few distinct cells, most often without a pass over the others."""
    distinct = text.unique()
    return text if tidy(distinct).equals(distinct) else tidy(text)


def _times(chunk: Chunk, match: Match, convention: Convention) -> Cells:
    given = chunk.cells[match.header]
    nothing = no_cells(match.column, len(given)).values
    if given.dtype.is_temporal():
        return Cells(nothing, dates=_dates(given, convention).values)
    if convention.holds == "dates":
        only = _dates(given, convention)
        return Cells(nothing, only.unreadable, dates=only.values)
    years = _numbers(chunk, match, convention)
    compact = (years.values > _FIRST_COMPACT_DATE).fill_null(False)
    if years.unreadable is None and not compact.any():
        return years
    text = _each_tidy(_words(given))
    numbers = years.values.set(compact, None)
    rest = text.set(numbers.is_not_null(), None)
    dates = _each(rest, _date_reader(convention), pl.Date)
    months, days = (
        _each(rest, lambda cell, i=i: (parse_tenor(cell) or (None, None))[i], pl.Float64)  # type: ignore[misc]
        for i in range(2)
    )
    return Cells(numbers, _lost(rest, dates, months), dates=dates, months=months, days=days)


def complaint(text: str, column: Column, convention: Convention) -> str:
    """Say why a cell is unreadable, and what to write instead."""
    start = f"{column.name}: {quoted(text)}"
    if text == "#UNCOMPUTED":
        return (
            f"{column.name}: the formula has no stored result. Recalculate the workbook and save."
        )
    if text.startswith("#"):
        return f"{start} is a spreadsheet's error. Mend the formula, or empty the cell."
    if column.kind == "text":
        return f"{start} is not text."
    if column.kind == "keyword":
        near = suggestion(text, column.choices)
        return f"{start} is not known.{near} It must be one of {listed(column.choices)}."
    if column.kind in ("date", "time") and date_readings(text):
        return (
            f"{start} does not fit the order of day and month in the other dates, or they "
            "disagree. Write dates like 2026-12-21, or give --date-order."
        )
    if column.kind == "date":
        return f"{start} is not a date. Write it like 2026-12-21."
    if len(text) < 40 and _is_number(text, column):
        return (
            f"{start} does not fit the column's decimal {convention.decimal}, or its cells "
            "disagree. Write all numbers the same way, or give --decimal."
        )
    if column.kind == "time":
        return f"{start} is not a time. Write years (1.5), a date (2026-12-21) or a tenor (18M)."
    if column.kind in ("number", "ratio") and re.search(r"%|\d ?bp", text):
        return f"{start} is a percentage. Write the amount itself."
    examples = {"fraction": "0.2 or 20%", "price": "98.5 or 98.5%", "ratio": "0.01 or 100:1"}
    return f"{start} is not a number. Write it like {examples.get(column.kind, '1234.5')}."


def _is_number(text: str, column: Column) -> bool:
    foreign = r"%|bp" if column.kind in ("number", "ratio", "time") else r"€|eur"
    shape = r"\D{0,5}(?:\d{1,3}(?:[.,' ]\d{3})+|\d*)[.,]\d+ ?(?:%|bp|€|eur|pkt\.)?"
    return bool(re.fullmatch(shape, text, re.I)) and not re.search(foreign, text, re.I)
