"""A user's table, opened: its headers matched, its conventions settled, its rows on demand."""

import copy
import hashlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables.conventions import Convention, Survey
from wrongway.tables.headers import match_headers, recogniser
from wrongway.tables.names import key, listed, nearest, quoted
from wrongway.tables.progress import report
from wrongway.tables.reading import Column, Kind, Reading
from wrongway.tables.rows import Rows
from wrongway.tables.settings import read_settings
from wrongway.tables.sources import open_source
from wrongway.tables.sources.chunk import Chunk, Source, joined, unique_headers
from wrongway.tables.sources.frames import is_pandas, to_pandas

_KEPT_CELLS = 20_000_000
"""A table with up to this many cells stays in memory after the survey. Others are read twice."""
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme")


class Table:
    """A table whose columns are known and whose rows can be gone through any number of times."""

    def __init__(
        self,
        given: Any,
        columns: Sequence[Column],
        reading: Reading,
        others: Callable[[str], Kind | None] | None,
        name: str | None,
    ) -> None:
        self._given, self.reading = given, reading
        if given is None:
            blank = Chunk(pl.DataFrame(height=1), np.zeros(1, int), "")
            source = Source(name or "--set", [], lambda: iter([blank]), 1, pl.Schema())
        else:
            source = open_source(given, name, reading, recogniser(columns, reading))
        self._source = source
        self.is_frame = given is not None and source.files is None
        """Whether the table was given in memory."""
        self.name = source.name
        self.headers = unique_headers(source.written)
        matches = match_headers(self.name, self.headers, source.written, columns, reading, others)
        self.matches = matches.by_name
        self.mapped = {name: match.header for name, match in self.matches.items()}
        """The header that each of our columns was found under, in the table's order."""
        self.unread = [header for header in self.headers if header not in self.mapped.values()]
        self.columns = {column.name: column for column in columns}
        self.columns |= {name: match.column for name, match in self.matches.items()}
        self.notes = source.notes + matches.notes
        self.warnings = source.warnings + matches.warnings

        survey = Survey(source, self.matches.values(), reading)
        self._kept: list[Chunk] | None = None
        self.height = source.height or 0
        if survey.is_needed:
            self._go_through(source, survey)
        self.conventions = survey.settle()
        has_commas = any(each.decimal == "comma" for each in self.conventions.values())
        self.unread_with_commas = survey.unread_with_commas() if has_commas else []
        self.warnings += survey.warnings
        self.settings = read_settings(reading, list(self.columns.values()), self.conventions)
        self._check_required()
        self._note_conventions()
        self._warn_if_nothing_is_read()

    def _go_through(self, source: Source, survey: Survey) -> None:
        self._kept, self.height = [], 0
        for chunk in _read_ahead(source.chunks()):
            if self.height:
                report(f"Reading {self.name}", self.height)
            survey.gather(chunk)
            self.height += len(chunk.lines)
            if self._kept is not None and self.height * len(self.headers) <= _KEPT_CELLS:
                self._kept.append(chunk)
            else:
                self._kept = None
        self._warn_of_a_total(chunk)
        survey.look_again(self._kept or source.chunks())

    def _warn_of_a_total(self, last: Chunk) -> None:
        """With enough settings a row of totals could be valued, and would double the sum."""
        if len(last.lines) and self.height > 1 and not self.is_frame:
            cells = last.cells.select(pl.col(pl.String)).tail(1).iter_columns()
            label = next((cell[0] for cell in cells if cell[0]), "")
            if key(label) in _TOTALS:
                self.warnings.append(
                    f"{last.place(-1)} starts with {quoted(label)}, and is read like any other "
                    "row. If it adds up the others, remove it."
                )

    def _warn_if_nothing_is_read(self) -> None:
        if self.headers and self.settings and not self.matches:
            self.warnings.append(
                f"{self.name}: none of the headers is known, so every row is the same. They are "
                f"{listed(self.headers)}. Add a header row, or give --rename THEIRS=OURS."
            )
        if not self.height and not self.is_frame:
            self.warnings.append(f"{self.name} has a header but no rows.")

    def _check_required(self) -> None:
        for name, column in self.columns.items():
            if column.required and name not in self:
                raise self.lacks(name)

    def lacks(self, name: str) -> InputError:
        """Return the error for a column that is needed and missing."""
        if self._given is None:
            return InputError(f"{name} is needed. Give --set {name}=VALUE, or a file.")
        theirs = nearest(name, self.unread) or "THEIRS"
        flags = f', or give --rename "{theirs}={name}" or --set {name}=VALUE'
        found = f" Its headers are {listed(self.headers)}." if self.headers else ""
        return InputError(
            f"{self.name} has no column {quoted(name)}.{found} Add one{self.reading.hint(flags)}."
        )

    def _note_conventions(self) -> None:
        words = {"comma": "decimal commas", "dmy": "the day first", "mdy": "the month first"}
        words["ymd"] = "the year first"
        for choice, meaning in words.items():
            headers = [
                h for h, c in self.conventions.items() if choice in (c.decimal, c.date_order)
            ]
            if headers:
                self.notes.append(f"{self.name}: read {listed(headers)} with {meaning}.")

    def __contains__(self, name: str) -> bool:
        return name in self.matches or name in self.settings

    def convention(self, name: str) -> Convention:
        """Return how one of our columns is written."""
        return self.conventions.get(self.mapped.get(name, ""), Convention())

    def batches(self) -> Iterator[Rows]:
        """Yield the rows in order, some hundred thousand at a time, in at least one batch."""
        return (Rows(self, chunk) for chunk in self._kept or self._source.chunks())

    def read(self) -> Rows:
        """Return all the rows at once."""
        chunks = self._kept or list(self._source.chunks())
        if len({chunk.where for chunk in chunks}) > 1:
            lines = np.arange(1, self.height + 1)
            return Rows(self, replace(joined(chunks), lines=lines, where=f"{self.name}, row"))
        return Rows(self, joined(chunks))

    def pieces(self) -> list["Table"]:
        """Return a table for each batch, which can be pickled and read in another process."""
        if not self._source.parts:
            raise InputError(
                f"{self.name} cannot be read in pieces. Give a Parquet file, or a folder of them."
            )
        pieces = [copy.copy(self) for _ in self._source.parts]
        for piece, part in zip(pieces, self._source.parts, strict=True):
            piece._source, piece._kept, piece.height = part, None, part.height or 0
        return pieces

    def checksum(self) -> str | None:
        """Return the SHA-256 of the bytes that were read, or None for a table given in memory."""
        if self._source.files is None:
            return None
        digest = hashlib.sha256()
        for file in self._source.files():
            file.seek(0)
            while block := file.read(2**20):
                digest.update(block)
        return digest.hexdigest()

    def like_source(self, result: pl.DataFrame) -> Any:
        """Return what `Rows.with_results` made, as a pandas frame if the table was one."""
        if not is_pandas(self._given):
            return result
        whole = joined(list(self._source.chunks())).cells
        untouched = [h for h in self.headers if h in result and result[h].equals(whole[h])]
        return to_pandas(self._given, result, [h for h in untouched if h != "error"])


def _read_ahead(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Parse the next chunk on another thread while this one is being looked at."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = thread.submit(next, chunks, None)
            yield chunk


def open_table(
    source: Any,
    columns: Sequence[Column],
    reading: Reading | None = None,
    others: Callable[[str], Kind | None] | None = None,
    name: str | None = None,
) -> Table:
    """Open a path, "-" for standard input, a frame, or None for one row of `reading.settings`.

    `others` gives the kind of a column whose header is itself data, such as a tenor or a rating.
    `name` is what messages call the table.
    """
    return Table(source, columns, reading or Reading(), others, name)


def read_table(
    source: Any,
    columns: Sequence[Column],
    reading: Reading | None = None,
    others: Callable[[str], Kind | None] | None = None,
    name: str | None = None,
) -> Rows:
    """Open a table as `open_table` does, and return all its rows."""
    return open_table(source, columns, reading, others, name).read()
