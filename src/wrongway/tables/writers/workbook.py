"""A formatted Excel workbook, written row by row."""

import datetime
import io
import math
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from wrongway.errors import InputError
from wrongway.tables.progress import report
from wrongway.tables.writers.text import flat

_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_LARGEST_EXACT_INTEGER = 10**15
_FIRST_DATE = datetime.date(1900, 3, 1)
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F", "valign": "vcenter"}


class _Exact(float):
    """XlsxWriter formats a number with 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


@contextmanager
def workbook_writer(file: BinaryIO) -> Iterator[Callable[[pl.DataFrame], None]]:
    """Write one sheet with a frozen header and filters. Text is never taken for a formula."""
    frames: list[pl.DataFrame] = []

    def write(frame: pl.DataFrame) -> None:
        frames.append(frame)
        if sum(each.height for each in frames) > _MOST_ROWS:
            raise InputError(f"A workbook holds only {_MOST_ROWS:,} rows. Write .parquet or .csv.")

    yield write
    packed = io.BytesIO()  # XlsxWriter does not clean up after a file that fails.
    with tempfile.TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": scratch}
        workbook = xlsxwriter.Workbook(packed, {**options, "remove_timezone": True})
        _fill(workbook, pl.concat(frames) if frames else pl.DataFrame())
        try:
            workbook.close()
        except FileCreateError as error:
            traceback.clear_frames(error.args[0].__traceback__)  # Closes its archive in time.
            raise error.args[0] from None
    file.write(packed.getvalue())


def _fill(workbook: Any, frame: pl.DataFrame) -> None:
    sheet = workbook.add_worksheet("results")
    columns = [_storable(flat(column)) for column in frame.iter_columns()]
    header, styles = workbook.add_format(_HEADER), []
    for i, column in enumerate(columns):
        pattern, width = _look(column)
        style = workbook.add_format({"num_format": pattern})
        sheet.set_column(i, i, min(max(width, len(column.name) + 3), 60) + 1)
        _write(sheet, 0, i, column.name, header)
        styles.append(style)
    sheet.set_row(0, 20)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, frame.height, max(frame.width - 1, 0))
    for row, cells in enumerate(pl.DataFrame(columns).iter_rows(), 1):
        for i, (cell, style) in enumerate(zip(cells, styles, strict=True)):
            if cell is not None:
                _write(sheet, row, i, cell, style)
        if row % 10_000 == 0:
            report("Writing the workbook", row)


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, float) and math.isfinite(cell):
        sheet.write_number(row, column, _Exact(cell), style)
    elif not isinstance(cell, str | float):
        sheet.write(row, column, cell, style)
    elif (text := str(cell)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such text into the sheet as XML.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _storable(column: pl.Series) -> pl.Series:
    """Turn what Excel would round or cannot date into text, and refuse what it would cut short."""
    if column.dtype == pl.String and (column.str.len_chars() > _MOST_CHARACTERS).any():
        raise InputError(
            f"{column.name}: a workbook's cell holds only {_MOST_CHARACTERS:,} characters. "
            "Shorten the text, or write .parquet or .csv."
        )
    too_large = (
        column.dtype.is_integer() and (column.cast(float).abs() >= _LARGEST_EXACT_INTEGER).any()
    )
    too_early = column.dtype == pl.Date and (column < _FIRST_DATE).any()
    return column.cast(pl.String) if too_large or too_early else column


def _look(column: pl.Series) -> tuple[str, int]:
    """Return a column's number format and the width that it needs. Formats round nothing away."""
    if column.dtype == pl.String:
        return "@", int(column.str.len_chars().fill_null(0).to_numpy().max(initial=0))
    if column.dtype.is_temporal():
        patterns = {pl.Date: "yyyy-mm-dd", pl.Time: "hh:mm:ss"}
        pattern = next((p for t, p in patterns.items() if column.dtype == t), "yyyy-mm-dd hh:mm:ss")
        return pattern, len(pattern) + 1
    if not column.dtype.is_float():
        return "General", 12
    sizes = column.filter(column.is_finite() & (column != 0)).abs().to_numpy()
    if not sizes.size:
        return "General", 8
    typical = float(pl.Series(sizes).to_frame().median().item())
    enough = min(max(2, 3 - math.floor(math.log10(typical))), 8)
    decimals = next((n for n in range(enough) if (sizes.round(n) == sizes).all()), enough)
    pattern = "#,##0" + ("." + "0" * decimals if decimals else "")
    return pattern, len(f"-{sizes.max():,.{decimals}f}") + 1
