"""CSV and its kin.

Polars reads a block if it has exactly one row to a line. Any other block goes to Python's slower
and more forgiving reader, which can also count the lines inside quoted cells.
"""

import csv
import io
import re
import statistics
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits
from wrongway.tables.sources import encoding as encodings
from wrongway.tables.sources.chunk import Chunk, Source, unique_headers
from wrongway.tables.sources.header_row import SEARCHED_ROWS, HeaderRow, clean_header, find_header

_SEPARATORS = ",;\t| "
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_SAMPLE_BYTES = 2**18
_MOST_SAMPLED_BYTES = 2**22
_SLOW_CHUNK_CELLS = 1_000_000
_END = "\x00end"
"""A last line. If it ends up inside a cell, a quotation mark was never closed."""
_SPLIT_NUMBER = re.compile(r"(?:^|,)[-+]?\d+,\d")

_Records = list[tuple[int, list[str]]]
"""Rows, each with the line that it ends on."""


@dataclass(frozen=True)
class _Layout:
    name: str
    separator: str
    header_lines: int
    """The lines up to the end of the header."""
    width: int
    usual_width: int
    """More than `width` if rows, but not the header, end with a separator."""
    kept: dict[int, str]
    """The header at each position that has a header or data."""


def open_delimited(
    name: str, file: BinaryIO, encoding: str, knows: Callable[[str], bool]
) -> Source:
    """Find the separator and the header of a text file."""

    def blocks(size: int) -> Iterator[bytes]:
        return _whole_lines(name, encodings.utf8_blocks(name, file, encoding, size))

    sample = _sample(_lines(blocks(_SAMPLE_BYTES)))
    stated = _SEPARATOR_LINE.fullmatch(sample[0]) if sample else None
    if stated and (not stated[1].isascii() or stated[1] == '"'):
        raise InputError(f"{name}, line 1: {stated[1]} cannot be a separator. Use , or ; or a tab.")
    if stated:
        sample[0] = "\n"
    separator, records, found = _choose_separator(
        name, sample, stated[1] if stated else _SEPARATORS, knows
    )
    position = found.position
    header_lines, header = records[position]
    if header_lines == len(sample) and header[-1].endswith("\n"):
        raise _never_closed(name, records[position - 1][0] + 1 if position else 1)
    if len(header) == 1 and separator == "," and any(len(cells) > 1 for _, cells in records):
        separator = ";"  # The commas in a single column are part of its numbers.
    below = [cells for _, cells in records[position + 1 :]]
    written = {
        i: clean_header(cell)
        for i, cell in enumerate(header)
        if cell.strip() or any(i < len(cells) and cells[i].strip() for cells in below)
    }
    kept = dict(zip(written, unique_headers(list(written.values())), strict=True))
    usual_width = max(len(header), statistics.median_high(map(len, [header, *below])))
    layout = _Layout(name, separator, header_lines, len(header), usual_width, kept)
    source = Source(
        name,
        list(written.values()),
        lambda: _chunks(layout, blocks(encodings.BLOCK_BYTES)),
        prefers_point=separator == ",",
        warnings=found.warnings(lambda i: f"{name}, line {records[i][0]}"),
    )
    if any("".join(cells).strip() for _, cells in records[:position]):
        source.notes.append(f"{name}: the header is on line {header_lines}.")
    return source


def _sample(lines: Iterator[str]) -> list[str]:
    sample, size = [], 0
    for line in islice(lines, 5 * SEARCHED_ROWS):
        sample.append(line)
        if (size := size + len(line)) > _MOST_SAMPLED_BYTES:
            break
    return sample


def _choose_separator(
    name: str, sample: list[str], separators: str, knows: Callable[[str], bool]
) -> tuple[str, _Records, HeaderRow]:
    """Take the separator that shows the most known headers, and then the most regular rows."""
    trials: list[tuple[tuple[int, int, int], str, _Records, HeaderRow]] = []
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
        header = find_header([cells for _, cells in records], knows)
        if header is None:
            raise InputError(f"{name} is empty. It needs a header and at least one row.")
        if separator == " " and header.known < 2:
            continue
        width = len(records[header.position][1])
        limits.check_columns(name, width)
        regular = sum(len(cells) == width > 1 for _, cells in records[header.position :])
        trials.append(((header.known, regular, header.width), separator, records, header))
    if not trials:
        raise limits.long_cell(name)
    return max(trials, key=lambda trial: trial[0])[1:]


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _whole_lines(name: str, blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut blocks at the ends of lines, and end each line with a line feed alone."""
    lines = rest = b""
    for block in blocks:
        if lines:
            yield lines
        block = rest + block
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, len(block.rstrip(b"\r")))) + 1
        lines, rest = _line_feeds(block[:end]), block[end:]
        if len(rest) > limits.LINE_BYTES:
            raise InputError(
                f"{name} has a line longer than the limit of {limits.LINE_BYTES:,} bytes. "
                "A table has one row to a line."
            )
    if rest := rest.rstrip(b"\r\x1a"):
        lines += rest + b"\n"
    if lines:
        yield lines


def _line_feeds(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _lines(blocks: Iterable[bytes]) -> Iterator[str]:
    for block in blocks:
        yield from (line.decode() for line in io.BytesIO(block))


def _chunks(layout: _Layout, blocks: Iterator[bytes]) -> Iterator[Chunk]:
    lines_read = 0
    for block in blocks:
        start = 0
        while lines_read < layout.header_lines and start < len(block):
            start, lines_read = block.index(b"\n", start) + 1, lines_read + 1
        if not (block := block[start:]):
            continue
        if (cells := _read_quickly(layout, block)) is None:
            lines_read += yield from _read_carefully(layout, chain([block], blocks), lines_read)
        else:
            yield from _chunk(layout, cells, np.arange(cells.height) + lines_read + 1).batches()
            lines_read += cells.height
    if lines_read == layout.header_lines:
        yield from _read_carefully(layout, (), lines_read)


def _read_quickly(layout: _Layout, block: bytes) -> pl.DataFrame | None:
    has_quotes = b'"' in block
    if layout.separator == " " or (has_quotes and not _is_well_quoted(block, layout.separator)):
        return None
    lines = np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))
    if lines * layout.width > max(len(block), _SLOW_CHUNK_CELLS):
        return None  # Padding so many short rows at once could fill the memory.
    try:
        cells = pl.read_csv(
            block,
            has_header=False,
            separator=layout.separator,
            quote_char='"' if has_quotes else None,
            schema={str(i): pl.String for i in range(layout.width)},
            missing_columns="insert",
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    return cells if cells.height == lines else None


def _is_well_quoted(block: bytes, separator: str) -> bool:
    """Say whether quotes only ever enclose whole cells, which is when all readers agree."""
    text = np.frombuffer(block, np.uint8)
    quotes = np.flatnonzero(text == ord('"'))
    is_border = np.zeros(256, dtype=bool)
    is_border[list(f'{separator}\n"'.encode())] = True
    # A block ends with a line feed, which also stands in for the byte before its first.
    before, after = text[quotes[0::2] - 1], text[quotes[1::2] + 1]
    return bool(len(quotes) % 2 == 0 and is_border[before].all() and is_border[after].all())


def _read_carefully(
    layout: _Layout, blocks: Iterable[bytes], lines_read: int
) -> Generator[Chunk, None, int]:
    """Read row by row until a row ends where a block does, and return the number of lines."""
    offered = 0

    def lines() -> Iterator[str]:
        nonlocal offered
        for block in blocks:
            offered += block.count(b"\n")
            yield from _lines([block])
        yield _END

    def flush() -> Chunk:
        schema = {str(i): pl.String for i in range(layout.width + 1)}
        cells = pl.DataFrame(rows, schema=schema, orient="row")
        return _chunk(layout, cells, np.array(numbers, dtype=np.int64))

    reader = _reader(lines(), layout.separator)
    rows: list[list[str | None]] = []
    numbers: list[int] = []
    line = lines_read + 1
    try:
        for cells in reader:
            if reader.line_num > offered:
                if cells == [_END]:
                    break
                raise _never_closed(layout.name, line)
            if cells:
                rows.append(_fitted(layout, cells))
                numbers.append(line)
            line = lines_read + reader.line_num + 1
            if reader.line_num == offered:
                break
            if len(rows) * layout.width >= _SLOW_CHUNK_CELLS:
                yield flush()
                rows, numbers = [], []
    except csv.Error:
        raise limits.long_cell(f"{layout.name}, line {line}") from None
    yield flush()
    return offered


def _never_closed(name: str, line: int) -> InputError:
    return InputError(f"{name}, line {line}: a quotation mark is never closed. Close or remove it.")


def _fitted(layout: _Layout, cells: list[str]) -> list[str | None]:
    """Pad or cut a row to the header's width. One more cell gathers whatever lies beyond it."""
    beyond = "".join(cells[layout.width :])
    # An unquoted 1,5 shifts the row, even if all that it pushes out is an empty cell.
    if layout.separator == "," and len(cells) > layout.usual_width:
        beyond += "," if _SPLIT_NUMBER.search(",".join(cells)) else ""
    padding = [None] * (layout.width - len(cells))
    return [*(cell or None for cell in cells[: layout.width]), *padding, beyond]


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
