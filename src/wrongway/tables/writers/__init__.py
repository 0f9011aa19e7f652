"""A writer for each format: a context manager that gives a function to call with each batch."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import BinaryIO

import polars as pl

from wrongway.tables.writers.parquet import parquet_writer
from wrongway.tables.writers.text import delimited_writer, json_writer


def open_writer(
    suffix: str, file: BinaryIO
) -> AbstractContextManager[Callable[[pl.DataFrame], None]]:
    """Return the writer for a file name's ending."""
    if suffix == ".xlsx":
        from wrongway.tables.writers.workbook import workbook_writer

        return workbook_writer(file)
    if suffix == ".parquet":
        return parquet_writer(file)
    if suffix == ".json":
        return json_writer(file)
    return delimited_writer(file, "\t" if suffix == ".tsv" else ",")
