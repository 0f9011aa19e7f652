"""Excel workbooks. fastexcel reads the values, and `sheet_marks` what it leaves out."""

import zipfile
import zlib
from collections.abc import Callable
from typing import Any, BinaryIO, Literal
from xml.etree.ElementTree import ParseError

import fastexcel
import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits
from wrongway.tables.names import key, listed, quoted
from wrongway.tables.reading import Reading
from wrongway.tables.sources.chunk import Chunk, Source, unique_headers
from wrongway.tables.sources.header_row import SEARCHED_ROWS, HeaderRow, clean_header, find_header
from wrongway.tables.sources.sheet_marks import Marks, read_marks

_DAMAGE = (
    fastexcel.FastExcelError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    LookupError,
    EOFError,
    OSError,
    ValueError,
    NotImplementedError,
    RuntimeError,
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
)
_MIDNIGHT = r"^(\d{4}-\d\d-\d\d) 00:00:00$"


def open_workbook(
    name: str, file: BinaryIO, reading: Reading, knows: Callable[[str], bool]
) -> Source:
    """Read the sheet asked for, or else the first visible one with the most known headers."""
    try:
        return _open(name, file, reading, knows)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{name} is not a sound xlsx workbook. Save it again.") from None


def _open(name: str, file: BinaryIO, reading: Reading, knows: Callable[[str], bool]) -> Source:
    archive, sheet = zipfile.ZipFile(file), reading.sheet
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{name} unpacks to {unpacked:,} bytes, and the limit is "
            f"{limits.UNPACKED_WORKBOOK_BYTES:,}. Save the sheet as CSV or Parquet."
        )
    if archive.testzip():  # Also finds a part that is larger than it claims to be.
        raise zipfile.BadZipFile
    sheets = read_marks(archive)
    titles = [_sheet_named(name, sheet, list(sheets))] if sheet else list(sheets)
    file.seek(0)
    workbook = fastexcel.read_excel(file.read())

    found: list[tuple[HeaderRow, str, pl.DataFrame, Marks]] = []
    for title in titles:
        if sheet or sheets[title].visible:
            marks = sheets[title].marks(f"{name}, sheet {title}")
            text = _load(workbook, title, "string")
            top = [[cell or "" for cell in row] for row in text.head(SEARCHED_ROWS).rows()]
            if header := find_header(top, knows):
                found.append((header, title, text, marks))
    if not found:
        raise InputError(f"{name} is empty. It needs a header and at least one row.")
    header, title, text, marks = max(found, key=lambda each: each[0].known)
    label = f"{name}, sheet {title}" if len(sheets) > 1 else name
    source = _source(label, workbook, title, text, marks, header.position)
    source.name = name
    source.warnings += header.warnings(lambda i: f"{label}, row {i + 1}")
    if rivals := [other for fit, other, *_ in found if other != title and fit.known]:
        source.warnings.append(
            f"{name}: only sheet {title} is read, not {listed(rivals)}."
            + reading.hint(" Choose with --sheet.")
        )
    elif len(found) > 1:
        source.notes.append(f"{name}: read sheet {title}.")
    return source


def _sheet_named(name: str, wanted: str, titles: list[str]) -> str:
    numbered = [title for i, title in enumerate(titles, 1) if str(i) == wanted]
    same = [t for t in titles if t == wanted] or [t for t in titles if key(t) == key(wanted)]
    if not (same or numbered):
        raise InputError(f"--sheet: {name} has no sheet {quoted(wanted)}. It has {listed(titles)}.")
    return (same or numbered)[0]


def _load(workbook: Any, title: str, kind: Literal["string", "float", "boolean"]) -> pl.DataFrame:
    """Load a sheet from its first row on, with each column named by its position from 0."""
    sheet = workbook.load_sheet(title, header_row=None, skip_rows=0, dtypes=kind)
    return pl.DataFrame(sheet) if sheet.width else pl.DataFrame()


def _source(
    label: str, workbook: Any, title: str, text: pl.DataFrame, marks: Marks, header: int
) -> Source:
    # Text that looks like a number loads as a float too, but only a true number as a boolean.
    floats, booleans = _load(workbook, title, "float"), _load(workbook, title, "boolean")
    used = [
        i
        for i, column in enumerate(text.iter_columns())
        if (column.slice(header).str.strip_chars() != "").any()
    ]
    written = [clean_header(text[header, i] or "").removesuffix(" 00:00:00") for i in used]
    columns, stored = [], {}
    for i, name in zip(used, unique_headers(written), strict=True):
        grid = pl.DataFrame({"text": text[:, i], "float": floats[:, i], "boolean": booleans[:, i]})
        cells = _cells(grid, marks.cells.filter(pl.col("column") == i))
        origins = np.arange(cells.height)
        for column, top, bottom in marks.merged:
            if column == i and top > header:
                origins[top : bottom + 1] = top
        cells = cells[origins[header + 1 :]]
        columns.append(_typed(cells).alias(name))
        if cells["number"].count() and (columns[-1].dtype == pl.String or cells["percent"].any()):
            stored[name] = cells.select("number", "percent")
    lines = np.arange(header + 2, text.height + 1)
    chunk = Chunk(pl.DataFrame(columns), lines, f"{label}, row", stored)
    chunk.check_cell_sizes()
    chunk = chunk.without_empty_rows()
    return Source(label, written, chunk.batches, prefers_point=False)


def _typed(cells: pl.DataFrame) -> pl.Series:
    """Return a column as numbers if that loses nothing, and otherwise as text."""
    numbers, text = cells["number"], cells["text"]
    if not 0 < numbers.count() == text.count() or text.str.contains(r"^0\d").any():
        return text
    is_whole = ((numbers == numbers.round()) & (numbers.abs() < 2**53)).all()
    return numbers.cast(pl.Int64) if is_whole else numbers


def _cells(grid: pl.DataFrame, marks: pl.DataFrame) -> pl.DataFrame:
    """Return a column's `text`, its true `number`s, and which of those show as `percent`."""
    text = pl.col("text")
    is_number = pl.col("boolean").is_not_null() & ~text.is_in(["true", "false"])
    exact = pl.col("float").cast(pl.String).str.strip_suffix(".0")
    exact = exact.str.zfill(pl.col("digits").fill_null(0))
    shown = pl.when(is_number).then(exact).otherwise(text.str.replace(_MIDNIGHT, "${1}"))
    return (
        grid.with_row_index("row")
        .join(marks, on="row", how="left", maintain_order="left")
        .select(
            text=pl.coalesce("fault", shown),
            number=pl.when(is_number & pl.col("fault").is_null()).then("float"),
            percent=pl.col("percent").fill_null(False) & is_number,
        )
    )
