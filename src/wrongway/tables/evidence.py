"""What one column's cells show of how it is written."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from wrongway.tables.dates import FIRST_DAY_NUMBER, date_readings, likely_orders, parse_tenor
from wrongway.tables.numbers import dissect, tidy
from wrongway.tables.reading import DateOrder, Decimal, Kind
from wrongway.tables.sources.chunk import Chunk

_MARKS: tuple[Decimal, ...] = ("point", "comma")
_COULD_BE_THOUSANDS = r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$"
_SKIMMED_ROWS = 50


class Example(NamedTuple):
    """A cell to show in a message."""

    place: str
    text: str


@dataclass
class Evidence:
    """The first cell of each telling form in one column."""

    header: str
    kind: Kind
    numbers: dict[str, Example] = field(default_factory=dict)
    """By the marks that it can be read with: point, comma or either."""
    dates: dict[frozenset[DateOrder], Example] = field(default_factory=dict)
    """By the orders that it can be read in."""
    forms: set[str] = field(default_factory=set)
    """Which of numbers, percent, dates, tenors and other there are."""
    plain: bool = True
    skimmed: bool = False
    """Some plain numbers were passed over, after one that surely had a decimal point."""
    dotted_dates: bool = False
    doubtful_dates: bool = False
    """Some date would be another day in another order."""

    @property
    def marks(self) -> set[Decimal]:
        """The decimal marks that some cell surely has."""
        return {mark for mark in _MARKS if mark in self.numbers}

    @property
    def orders(self) -> set[DateOrder]:
        """The orders that fit every date."""
        return set(frozenset.intersection(*self.dates)) if self.dates else set()

    def gather(self, chunk: Chunk, skim: bool = True) -> None:
        """Take in the column's next cells."""
        text = chunk.text(self.header)
        if text is None:
            return
        if self.header in chunk.stored:
            self.plain = False
            self.forms.add("numbers")
            if self.kind == "price" and chunk.stored[self.header]["percent"].any():
                self.forms.add("percent")
        numbers = None if self.kind == "date" else chunk.plain(self.header, text)
        if numbers is None or (self.kind == "time" and (numbers >= FIRST_DAY_NUMBER).any()):
            self.plain = False
            self._gather_written(chunk, text)
        elif text.count():
            self.forms.add("numbers")
            self._gather_plain(chunk, text, skim)

    def _gather_plain(self, chunk: Chunk, text: pl.Series, skim: bool) -> None:
        """A sure decimal point is nearly always at the top, which spares clean files a search."""
        for row, cell in enumerate(text.head(_SKIMMED_ROWS).to_list()):
            if cell and "." in cell and not re.match(_COULD_BE_THOUSANDS, cell):
                self.numbers.setdefault("point", Example(chunk.place(row), cell))
                break
        if skim and "point" in self.numbers:
            self.skimmed = True
        elif (pointed := text.str.contains(".", literal=True)).any():
            either = text.str.contains(_COULD_BE_THOUSANDS)
            cells = text.rename("text").to_frame().with_row_index("row")
            self._keep_first(chunk, cells, point=pointed & ~either, either=either)

    def _gather_written(self, chunk: Chunk, text: pl.Series) -> None:
        cells = text.rename("text").to_frame().with_row_index("row")
        cells = cells.unique("text", keep="first", maintain_order=True)
        cells = cells.with_columns(text=tidy(cells["text"])).drop_nulls()
        if self.kind in ("date", "time"):
            cells = self._gather_dates(chunk, cells)
        if cells.is_empty():
            return
        if self.kind == "date":
            self.forms.add("other")
            return
        parts = dissect(cells["text"], self.kind)
        point, comma = parts["as_point"], parts["as_comma"]
        self.forms.add("numbers" if (point | comma).all() else "other")
        if self.kind == "price" and parts["divisor"].count():
            self.forms.add("percent")
        either = point & comma & parts["marked"]
        self._keep_first(chunk, cells, point=point & ~comma, comma=comma & ~point, either=either)

    def _gather_dates(self, chunk: Chunk, cells: pl.DataFrame) -> pl.DataFrame:
        """Note the dates and tenors among the cells, and return the others."""
        others = []
        for row, text in cells.iter_rows():
            readings = date_readings(text)
            is_tenor = self.kind == "time" and not readings and parse_tenor(text) is not None
            if readings or is_tenor:
                self.forms.add("dates" if readings else "tenors")
            if orders := frozenset(likely_orders(readings)):
                self.dates.setdefault(orders, Example(chunk.place(row), text))
                self.doubtful_dates |= len({readings[order] for order in orders}) > 1
                self.dotted_dates |= "dotted" in readings
            elif not readings and text.isascii() and text.isdigit() and len(text) >= 5:
                self.forms.add("other")
            others.append(not (readings or is_tenor))
        return cells.filter(pl.Series(others, dtype=pl.Boolean))

    def _keep_first(self, chunk: Chunk, cells: pl.DataFrame, **forms: pl.Series) -> None:
        for form, found in forms.items():
            if form not in self.numbers and found.any():
                row, text = cells.row(found.arg_true()[0])
                self.numbers[form] = Example(chunk.place(row), text)
