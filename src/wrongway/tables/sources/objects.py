"""Columns of Python objects, as JSON, pandas and `--set` give them."""

import datetime
import json
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import polars as pl


def object_column(header: str, values: Iterable[Any]) -> tuple[pl.Series, pl.DataFrame | None]:
    """Return a column with one type. If it mixes numbers with text, return those numbers too."""
    cells = [None if isinstance(value, float) and math.isnan(value) else value for value in values]
    types = {type(cell) for cell in cells if cell is not None}
    numeric: set[type] = {t for t in types - {bool} if issubclass(t, numbers.Real | Decimal)}
    if types == {bool} or types == {datetime.date}:
        return pl.Series(header, cells), None
    if types == {int} and all(cell is None or abs(cell) < 2**63 for cell in cells):
        return pl.Series(header, cells, dtype=pl.Int64), None
    floats = [_float(cell) if type(cell) in numeric else None for cell in cells]
    stored = pl.Series(header, floats, dtype=pl.Float64)
    if types and types == numeric != {int}:
        return stored, None
    text = pl.Series(header, [_text(cell) for cell in cells], dtype=pl.String)
    return text, stored.to_frame("number").with_columns(percent=False) if numeric else None


def _float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


def _text(cell: Any) -> str | None:
    if cell is None:
        return None
    text = json.dumps(cell, default=str) if isinstance(cell, dict | list | bool) else str(cell)
    return text if text.isascii() else text.encode(errors="replace").decode()
