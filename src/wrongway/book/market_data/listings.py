"""The tables with one line for each name: issuers, underlyings and their correlations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wrongway.book.columns import BY_NAME, CORRELATION_RANGE, CREDIT, MARKET, also
from wrongway.book.market_data.directory import Directory, folded, lines_by_name
from wrongway.errors import InputError
from wrongway.inputs import CORRELATION, RANGES, checked
from wrongway.tables import Column, Rows
from wrongway.tables.names import listed

_ISSUER = also("issuer", "name", "firm", "company", "bank", "entity", "ticker", "id")
_EARLIER_ERROR = Column("error", "text")
"""What `wrongway firm` says of a firm that it could not calibrate."""
_PAIR_INPUTS = (also("correlation", "rho"), *CORRELATION_RANGE)
_SPOT = also("spot", "price", "close", "last", "level", "Kurs")

ISSUER_COLUMNS = (_ISSUER, _EARLIER_ERROR, *CREDIT)
UNDERLYING_COLUMNS = (
    also("underlying", "name", "ticker", "symbol", "id"),
    *(_SPOT if column.name == "spot" else column for column in MARKET),
)
CORRELATION_COLUMNS = (_ISSUER, BY_NAME["underlying"], *_PAIR_INPUTS)


class _Entry(NamedTuple):
    names: tuple[str, ...]
    place: str
    inputs: dict[str, Any]
    fault: str | None


def issuers_in(rows: Rows) -> Directory:
    """List credit inputs by issuer. Other columns, such as a firm's own maturity, are left."""
    if "error" in rows:
        earlier = rows.text("error", default="")
        rows.fail(rows.given("error"), lambda row: f"error: {earlier[row]}")
    return _directory(rows.table.name, ("issuer",), _lines(rows, ("issuer",), CREDIT))


def underlyings_in(rows: Rows) -> Directory:
    """List market inputs by underlying."""
    return _directory(rows.table.name, ("underlying",), _lines(rows, ("underlying",), MARKET))


def correlations_in(tables: Sequence[Rows]) -> Directory:
    """List correlations, from a line for each pair or from a column for each underlying."""
    keys, entries = ("issuer", "underlying"), []
    for rows in tables:
        entries += _matrix(rows) if is_matrix(rows) else _lines(rows, keys, _PAIR_INPUTS)
    file = " and ".join(rows.table.name for rows in tables)
    return replace(_directory(file, keys, entries), main_input="correlation")


def is_matrix(rows: Rows) -> bool:
    """Whether a table of correlations has names for its headers."""
    return "correlation" not in rows and not ("issuer" in rows and "underlying" in rows)


def _lines(rows: Rows, keys: tuple[str, ...], wanted: Sequence[Column]) -> list[_Entry]:
    for key in keys:
        if key not in rows:
            raise rows.table.lacks(key)
    cells = {column.name: _cells(rows, column) for column in wanted if column.name in rows}
    if not cells:
        names = ", ".join(column.name for column in wanted)
        raise InputError(
            f"{rows.table.name} has none of the columns {names}. "
            f"Its headers are {listed(rows.table.headers)}. Add one."
        )
    return [
        _Entry(names, rows.place(i), {n: x[i] for n, x in cells.items()}, _fault(rows, i))
        for names, at in lines_by_name(rows, keys)
        for i in at.tolist()
    ]


def _matrix(rows: Rows) -> list[_Entry]:
    if len(rows.table.mapped) < 2:
        raise InputError(
            f"{rows.table.name} needs the columns issuer, underlying and correlation, or the "
            "column issuer and one for each underlying."
        )
    down = "underlying" if "underlying" in rows else "issuer"
    lines, entries = lines_by_name(rows, (down,)), []
    for across in [name for name in rows.table.mapped if name != down]:
        column = rows.fork()
        cells = _cells(column, rows.table.columns[across])
        entries += [
            _Entry(
                (name, across) if down == "issuer" else (across, name),
                rows.place(i),
                {"correlation": cells[i]},
                _fault(column, i),
            )
            for (name,), at in lines
            for i in at.tolist()
        ]
    return entries


def _fault(rows: Rows, row: int) -> str | None:
    return None if rows.ok[row] else rows.error(row)


def _cells(rows: Rows, column: Column) -> list[Any]:
    """Fail a number out of range here, where the message can name this file's line."""
    name = column.name
    if column.kind in ("text", "keyword"):
        return rows.text(name, default="").fill_null("").to_list()
    numbers, allowed = rows.numbers(name, default=np.nan), RANGES.get(name, CORRELATION)
    rows.attempt(lambda at: checked(name, numbers[at], allowed), np.flatnonzero(~np.isnan(numbers)))
    return numbers.tolist()  # type: ignore[no-any-return]


def _directory(file: str, keys: tuple[str, ...], lines: Sequence[_Entry]) -> Directory:
    unique: dict[tuple[str, ...], _Entry] = {}
    for line in lines:
        first = unique.setdefault(folded(line.names), line)
        if first is not line:
            fault = f"it is listed twice, at {first.place} and {line.place}. Keep one."
            unique[folded(line.names)] = first._replace(fault=fault)
    entries = list(unique.values())
    given = dict.fromkeys(name for entry in entries for name in entry.inputs)
    return Directory(
        file=file,
        keys=keys,
        names=[entry.names for entry in entries],
        inputs={name: np.array([e.inputs.get(name, np.nan) for e in entries]) for name in given},
        faults={i: entry.fault for i, entry in enumerate(entries) if entry.fault},
    )
