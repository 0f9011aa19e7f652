"""Why a cell could not be read, and what to write instead."""

import re

from wrongway.tables.conventions import Convention
from wrongway.tables.dates import date_readings
from wrongway.tables.names import listed, quoted, suggestion
from wrongway.tables.numbers import has_a_mark
from wrongway.tables.reading import Column


def complaint(text: str, column: Column, convention: Convention) -> str:
    """Say why a cell is unreadable, and what to write instead."""
    start = f"{column.name}: {quoted(text)}"
    if text == "#UNCOMPUTED":
        return (
            f"{column.name}: the formula has no stored result. Recalculate the workbook and save."
        )
    if text.startswith("#"):
        return f"{start} is a spreadsheet's error. Mend the formula, or empty the cell."
    if column.kind == "text":
        return f"{start} is not text."
    if column.kind == "keyword":
        near = suggestion(text, column.choices)
        return f"{start} is not known.{near} It must be one of {listed(column.choices)}."
    if column.kind in ("date", "time") and date_readings(text):
        return (
            f"{start} does not fit the order of day and month in the other dates, or they "
            "disagree. Write dates like 2026-12-21, or give --date-order."
        )
    if column.kind in ("date", "time") and re.fullmatch(r"[2-9]\d{4}(\.\d*)?", text):
        return (
            f"{start} looks like a workbook's number for a day. Format the cell as a date, or "
            "write it like 2026-12-21."
        )
    if column.kind == "ratio" and (turned := re.fullmatch(r"1 ?: ?([\d.,]+)", text)):
        return (
            f"{start} is used in two senses. Write {turned[1]}, or {turned[1]}:1 for its inverse."
        )
    if column.kind == "date":
        return f"{start} is not a date. Write it like 2026-12-21."
    if convention.decimal and len(text) < 40 and has_a_mark(text, column.kind):
        return (
            f"{start} does not fit the column's decimal {convention.decimal}, or its cells "
            "disagree. Write all numbers the same way, or give --decimal."
        )
    if column.kind == "time":
        return f"{start} is not a time. Write years (1.5), a date (2026-12-21) or a tenor (18M)."
    if column.kind in ("number", "ratio") and re.search(r"%|\d ?bp", text):
        return f"{start} is a percentage. Write the amount itself."
    examples = {"fraction": "0.2 or 20%", "price": "98.5 or 98.5%", "ratio": "0.01 or 100:1"}
    return f"{start} is not a number. Write it like {examples.get(column.kind, '1234.5')}."
