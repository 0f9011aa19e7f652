"""CSV and its kin.

Polars reads a block if it has exactly one row to a line. At the first block that does not, Python's
slower and more forgiving reader takes over, which can also count the lines inside quoted cells.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits
from wrongway.tables.sources import encoding as encodings
from wrongway.tables.sources.chunk import Chunk, Source, unique_headers
from wrongway.tables.sources.header_row import SEARCHED_ROWS, clean_header, find_header

_SEPARATORS = ",;\t| "
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_SAMPLE_BYTES = 2**18
_SLOW_CHUNK_CELLS = 1_000_000

_Records = list[tuple[int, list[str]]]
"""Rows, each with the line that it ends on."""


@dataclass(frozen=True)
class _Layout:
    name: str
    separator: str
    header_lines: int
    """The lines up to the end of the header."""
    width: int
    kept: dict[int, str]
    """The header at each position that has a header or data."""


def open_delimited(
    name: str, file: BinaryIO, encoding: str, knows: Callable[[str], bool]
) -> Source:
    """Find the separator and the header of a text file."""

    def blocks(size: int) -> Iterator[bytes]:
        return _whole_lines(name, encodings.utf8_blocks(name, file, encoding, size))

    sample = list(islice(_lines(blocks(_SAMPLE_BYTES)), 5 * SEARCHED_ROWS))
    stated = _SEPARATOR_LINE.fullmatch(sample[0]) if sample else None
    if stated and (not stated[1].isascii() or stated[1] == '"'):
        raise InputError(f"{name}, line 1: {stated[1]} cannot be a separator. Use , or ; or a tab.")
    if stated:
        sample[0] = "\n"
    separator, records, position = _choose_separator(
        name, sample, stated[1] if stated else _SEPARATORS, knows
    )
    header_lines, header = records[position]
    below = [cells for _, cells in records[position + 1 :]]
    written = {
        i: clean_header(cell)
        for i, cell in enumerate(header)
        if cell.strip() or any(i < len(cells) and cells[i].strip() for cells in below)
    }
    kept = dict(zip(written, unique_headers(list(written.values())), strict=True))
    layout = _Layout(name, separator, header_lines, len(header), kept)
    source = Source(
        name,
        list(written.values()),
        lambda: _chunks(layout, blocks(encodings.BLOCK_BYTES)),
        prefers_point=separator != ";",
    )
    if any("".join(cells).strip() for _, cells in records[:position]):
        source.notes.append(f"{name}: the header is on line {header_lines}.")
    return source


def _choose_separator(
    name: str, sample: list[str], separators: str, knows: Callable[[str], bool]
) -> tuple[str, _Records, int]:
    """Take the separator that shows the most known headers, and then the most regular rows."""
    trials: list[tuple[tuple[int, int, int], str, _Records, int]] = []
    for separator in separators:
        if trials and not any(separator in line for line in sample):
            continue
        if separator == " " and any(score[0] or score[2] > 1 for score, *_ in trials):
            continue
        reader = _reader(sample, separator)
        try:
            records = [(reader.line_num, cells) for cells in islice(reader, SEARCHED_ROWS)]
        except csv.Error:
            continue
        limits.check_columns(name, max((len(cells) for _, cells in records), default=0))
        header = find_header([cells for _, cells in records], knows)
        if header is None:
            raise InputError(f"{name} is empty. It needs a header and at least one row.")
        if separator == " " and header.known < 2:
            continue
        width = len(records[header.position][1])
        regular = sum(len(cells) == width > 1 for _, cells in records[header.position :])
        trials.append(((header.known, regular, header.width), separator, records, header.position))
    if not trials:
        raise limits.long_cell(name)
    return max(trials, key=lambda trial: trial[0])[1:]


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _whole_lines(name: str, blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut blocks at the ends of lines, and end each line with a line feed alone."""
    rest = b""
    for block in blocks:
        block = rest + block
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, len(block.rstrip(b"\r")))) + 1
        block, rest = block[:end], block[end:]
        if len(rest) > limits.LINE_BYTES:
            raise InputError(
                f"{name} has a line longer than the limit of {limits.LINE_BYTES:,} bytes. "
                "A table has one row to a line."
            )
        if block:
            yield _line_feeds(block)
    if rest := rest.rstrip(b"\r\x1a"):
        yield rest + b"\n"


def _line_feeds(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _lines(blocks: Iterable[bytes]) -> Iterator[str]:
    for block in blocks:
        yield from (line.decode() for line in io.BytesIO(block))


def _chunks(layout: _Layout, blocks: Iterator[bytes]) -> Iterator[Chunk]:
    lines_read, any_yielded = 0, False
    for block in blocks:
        start = 0
        while lines_read < layout.header_lines and start < len(block):
            start, lines_read = block.index(b"\n", start) + 1, lines_read + 1
        if not (block := block[start:]):
            continue
        any_yielded = True
        cells = _read_quickly(layout, block)
        if cells is None:
            yield from _read_carefully(layout, _lines(chain([block], blocks)), lines_read)
            return
        yield _chunk(layout, cells, np.arange(cells.height) + lines_read + 1)
        lines_read += cells.height
    if not any_yielded:
        yield from _read_carefully(layout, iter(()), lines_read)


def _read_quickly(layout: _Layout, block: bytes) -> pl.DataFrame | None:
    separator = layout.separator
    if separator == " ":
        return None
    if b'"' in block and (block.count(b'"') % 2 or f'{separator} "'.encode() in block):
        return None
    try:
        cells = pl.read_csv(
            block,
            has_header=False,
            separator=separator,
            schema={str(i): pl.String for i in range(layout.width)},
            missing_columns="insert",
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    return cells if b'"' not in block or cells.height == block.count(b"\n") else None


def _read_carefully(layout: _Layout, lines: Iterator[str], lines_read: int) -> Iterator[Chunk]:
    """Read row by row. One more column gathers whatever lies beyond the header."""
    width = layout.width
    end_mark = "\x00end"
    reader = _reader(chain(lines, [end_mark]), layout.separator)
    schema = {str(i): pl.String for i in range(width + 1)}
    rows: list[list[str | None]] = []
    numbers: list[int] = []

    def flush() -> Chunk:
        cells = pl.DataFrame(rows, schema=schema, orient="row")
        return _chunk(layout, cells, np.array(numbers, dtype=np.int64))

    line = lines_read + 1
    try:
        for cells in reader:
            if cells == [end_mark]:
                break
            if cells and cells[-1].endswith(end_mark):
                raise InputError(
                    f"{layout.name}, line {line}: a quotation mark is never closed. "
                    "Close it or remove it."
                )
            padding = [None] * (width - len(cells))
            rows.append(
                [*(cell or None for cell in cells[:width]), *padding, "".join(cells[width:])]
            )
            numbers.append(line)
            line = lines_read + reader.line_num + 1
            if len(rows) * width >= _SLOW_CHUNK_CELLS:
                yield flush()
                rows, numbers = [], []
    except csv.Error:
        raise limits.long_cell(f"{layout.name}, line {line}") from None
    yield flush()


def _chunk(layout: _Layout, cells: pl.DataFrame, lines: np.ndarray) -> Chunk:
    columns = cells.get_columns()
    named = pl.DataFrame([columns[i].alias(header) for i, header in layout.kept.items()])
    strays = [
        (column.str.strip_chars() != "").fill_null(False).to_numpy()
        for i, column in enumerate(columns)
        if i not in layout.kept
    ]
    overfull = np.any(strays, axis=0) if strays else None
    chunk = Chunk(named, lines, f"{layout.name}, line", overfull=overfull)
    chunk.check_cell_sizes()
    return chunk.without_empty_rows()
