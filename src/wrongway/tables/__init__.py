"""Users' files in and out. No finance.

A caller declares its `Column`s and opens a `Table`, which hands out `Rows`. An `Output` takes the
results. Names are loaded on first use, so that `--help` does not wait for Polars.
"""

from typing import TYPE_CHECKING

from wrongway.lazy import export_lazily

if TYPE_CHECKING:
    from wrongway.tables.dates import parse_date, parse_tenor
    from wrongway.tables.names import key, nearest
    from wrongway.tables.output import Output, replacing, write_table
    from wrongway.tables.reading import Column, Kind, Reading
    from wrongway.tables.rows import Rows
    from wrongway.tables.table import Table, open_table, read_table

__all__ = [
    "Column",
    "Kind",
    "Output",
    "Reading",
    "Rows",
    "Table",
    "key",
    "nearest",
    "open_table",
    "parse_date",
    "parse_tenor",
    "read_table",
    "replacing",
    "write_table",
]
export_lazily(globals())
