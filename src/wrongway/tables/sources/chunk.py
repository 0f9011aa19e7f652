"""The form in which every source hands over its cells."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
import polars as pl

from wrongway.numerics.types import Bools, Ints
from wrongway.tables import limits

CHUNK_ROWS = 250_000


@dataclass
class Chunk:
    """Consecutive rows of a table, as text or as whatever types the source has."""

    cells: pl.DataFrame
    lines: Ints
    """Each row's number, as the user's editor would show it."""
    where: str
    """What goes before that number in a message: "book.csv, line"."""
    stored: dict[str, pl.DataFrame] = field(default_factory=dict)
    """Where a column mixes text with true numbers: `number`, and whether it shows as `percent`."""
    overfull: Bools | None = None
    """Marks rows that have cells beyond the header."""
    _plain: dict[str, pl.Series | None] = field(default_factory=dict)

    def place(self, row: int) -> str:
        """Say where a row is."""
        return f"{self.where} {self.lines[row]}" if self.where else ""

    def slice(self, start: int, height: int) -> "Chunk":
        """Return some consecutive rows, without copying them."""
        rows = slice(start, start + height)
        stored = {header: numbers[rows] for header, numbers in self.stored.items()}
        overfull = None if self.overfull is None else self.overfull[rows]
        return Chunk(self.cells[rows], self.lines[rows], self.where, stored, overfull)

    def batches(self) -> Iterator["Chunk"]:
        """Yield the rows in at least one part, and in none that is too long."""
        return (self.slice(i, CHUNK_ROWS) for i in range(0, len(self.lines) or 1, CHUNK_ROWS))

    def text(self, header: str) -> pl.Series | None:
        """Return the cells of a column that are text, or None if it has a type of its own."""
        cells = self.cells[header]
        if not isinstance(cells.dtype, pl.String | pl.Categorical | pl.Enum):
            return None
        text = cells.cast(pl.String)
        if header in self.stored:
            return text.set(self.stored[header]["number"].is_not_null(), None)
        return text

    def plain(self, header: str, text: pl.Series) -> pl.Series | None:
        """Return a column's `text` as floats if all of it is as a program would write numbers."""
        if header not in self._plain:
            self._plain[header] = _as_plain(text.head(20)) if len(text) > 20 else text
            if self._plain[header] is not None:
                self._plain[header] = _as_plain(text)
        return self._plain[header]

    def check_cell_sizes(self) -> None:
        """Refuse a cell that is past the limit."""
        for cells in self.cells.iter_columns():
            if cells.dtype == pl.String:
                too_long = cells.str.len_bytes() > limits.CELL_BYTES
                if too_long.any():
                    raise limits.long_cell(self.place(too_long.arg_true()[0]))

    def without_empty_rows(self) -> "Chunk":
        """Drop the rows in which no cell holds anything."""
        empty = np.arange(self.cells.height)
        for cells in self.cells.iter_columns():
            left = cells if len(empty) == len(cells) else cells.gather(empty)
            blank = left.str.strip_chars() == "" if left.dtype == pl.String else left.is_null()
            empty = empty[blank.fill_null(True).to_numpy()]
            if not empty.size:
                return self
        keep = np.ones(self.cells.height, dtype=bool)
        keep[empty] = False
        if self.overfull is not None:
            keep |= self.overfull
        mask = pl.Series(keep)
        return Chunk(
            self.cells.filter(mask),
            self.lines[keep],
            self.where,
            {header: stored.filter(mask) for header, stored in self.stored.items()},
            None if self.overfull is None else self.overfull[keep],
        )


def _as_plain(text: pl.Series) -> pl.Series | None:
    numbers = text.cast(pl.Float64, strict=False)
    whole = numbers.null_count() == text.null_count() and math.isfinite(numbers.sum())
    return numbers if whole else None


@dataclass
class Source:
    """A table that can be gone through more than once."""

    name: str
    written: Sequence[str]
    """The headers as the user wrote them. The chunks' are `unique_headers` of these."""
    chunks: Callable[[], Iterator[Chunk]]
    """Yields at least one chunk."""
    height: int | None = None
    """The number of rows, if that is known without reading them."""
    schema: pl.Schema | None = None
    """The columns' types, if those are known without reading them."""
    prefers_point: bool = True
    """Whether 1.234 has a decimal point when nothing in the table says."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: Callable[[], Iterator[BinaryIO]] | None = None
    """Opens the bytes that the table was read from."""
    parts: Sequence["Source"] = ()
    """A source for each chunk, if those can be pickled and read in another process."""


def unique_headers(written: Sequence[str]) -> list[str]:
    """Name blank headers column_3 and so on, and number those that repeat."""
    taken = set(written)
    headers: dict[str, None] = {}
    for position, text in enumerate(written, 1):
        header = text
        if not text or text in headers:
            header = f"{text or 'column'}_{position}"
            while header in taken:
                header += "_"
            taken.add(header)
        headers[header] = None
    return list(headers)


def joined(chunks: Sequence[Chunk]) -> Chunk:
    """Return consecutive chunks as one."""
    if len(chunks) == 1:
        return chunks[0]
    overfull = [np.zeros(len(c.lines), bool) if c.overfull is None else c.overfull for c in chunks]
    return Chunk(
        pl.concat(chunk.cells for chunk in chunks),
        np.concatenate([chunk.lines for chunk in chunks]),
        chunks[0].where,
        {header: pl.concat(c.stored[header] for c in chunks) for header in chunks[0].stored},
        np.concatenate(overfull),
    )
