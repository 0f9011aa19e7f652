"""JSON: a list of rows, one row to a line, or an object of columns."""

import json
from collections import Counter
from typing import Any

import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits
from wrongway.tables.names import quoted
from wrongway.tables.sources.chunk import Chunk, Source, unique_headers
from wrongway.tables.sources.header_row import clean_header
from wrongway.tables.sources.objects import object_column


def open_json(name: str, text: str) -> Source:
    """Read a JSON document whole."""
    try:
        columns = _columns(name, _documents(name, text))
        written = [clean_header(str(h).encode(errors="replace").decode()) for h in columns]
        headers = unique_headers(written)
        built = list(map(object_column, headers, columns.values()))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not valid JSON ({error.msg}). Correct it."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise _no_table(name) from None
    cells = pl.DataFrame([column for column, _ in built])
    stored = {column.name: numbers for column, numbers in built if numbers is not None}
    chunk = Chunk(cells, np.arange(cells.height) + 1, f"{name}, row", stored)
    chunk.check_cell_sizes()
    chunk = chunk.without_empty_rows()
    return Source(name, written, chunk.batches)


def _documents(name: str, text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            [(twice, _)] = Counter(header for header, _ in pairs).most_common(1)
            raise InputError(f"{name}: one object has {quoted(twice)} twice. Remove one.")
        return record

    decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
    documents: list[Any] = []
    position = 0
    while True:
        while text[position : position + 1].isspace():
            position += 1
        if position == len(text):
            return documents[0] if len(documents) == 1 else documents
        document, position = decoder.raw_decode(text, position)
        documents.append(document)


def _columns(name: str, document: Any) -> dict[str, list[Any]]:
    if isinstance(document, dict):
        document = _unwrapped(name, document)
    if not (isinstance(document, list) and all(isinstance(row, dict) for row in document)):
        raise _no_table(name)
    headers = {header: None for row in document for header in row}
    if not headers:
        raise InputError(f"{name} is empty. It needs at least one row.")
    limits.check_grid(name, len(document), len(headers))
    return {header: [row.get(header) for row in document] for header in headers}


def _unwrapped(name: str, document: dict[str, Any]) -> Any:
    """Return the rows in an object: under one key, as columns, or the object itself."""
    values = list(document.values())
    lists = [value for value in values if isinstance(value, list)]
    tables = [rows for rows in lists if rows and all(isinstance(row, dict) for row in rows)]
    if len(tables) == 1:
        return tables[0]
    if tables:
        raise InputError(f"{name} holds several lists of rows. Give a file with one.")
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        if not all(isinstance(row, list) for row in document["data"]):
            raise _no_table(name)
        headers = unique_headers([str(header) for header in document["columns"]])
        return [dict(zip(headers, row, strict=True)) for row in document["data"]]
    if lists and len(lists) == len(values):
        return [dict(zip(document, row, strict=True)) for row in zip(*lists, strict=True)]
    if values and all(isinstance(value, dict) for value in values):
        index = {label: None for column in values for label in column}
        limits.check_grid(name, len(index), len(values))
        return [{h: column.get(label) for h, column in document.items()} for label in index]
    return [document]


def _no_table(name: str) -> InputError:
    return InputError(f'{name} is not a table. Give a list of rows, such as [{{"strike": 100}}].')
