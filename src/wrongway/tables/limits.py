"""Sizes above anything real. A file past one of them is refused before it can fill the memory."""

from wrongway.errors import InputError

COLUMNS = 2_000
CELL_BYTES = 100_000
LINE_BYTES = 4 * 2**20
JSON_BYTES = 2**30
UNPACKED_WORKBOOK_BYTES = 2**30
GRID_CELLS = 50_000_000
"""Rows times columns of a sheet or a JSON table, empty cells included: both are read whole."""


def check_columns(name: str, count: int) -> None:
    """Refuse a table that is too wide."""
    if count > COLUMNS:
        raise InputError(
            f"{name} has {count:,} columns, and the limit is {COLUMNS:,}. "
            "Remove those that are not needed."
        )


def check_grid(name: str, height: int, width: int) -> None:
    """Refuse a table that is too large to be read whole."""
    check_columns(name, width)
    if height * width > GRID_CELLS:
        raise InputError(
            f"{name} spans {height:,} rows and {width:,} columns, and the limit is "
            f"{GRID_CELLS:,} cells. Delete stray cells, or save it as CSV or Parquet."
        )


def long_cell(place: str) -> InputError:
    """Return the error for a cell that is too long."""
    return InputError(
        f"{place}: a cell is longer than the limit of {CELL_BYTES:,} bytes. "
        "Shorten it, or look for a quotation mark that is never closed."
    )
