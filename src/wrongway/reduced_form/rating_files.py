"""Transition matrices, default tables and spreads by rating, read as they are published."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from wrongway import tables
from wrongway.errors import InputError
from wrongway.inputs import checked
from wrongway.market.periods import LENGTH
from wrongway.numerics.types import Bools, Floats
from wrongway.reduced_form.rating_names import horizon, rating_key, same_bucket, without_unit
from wrongway.reduced_form.ratings import ROW_TOLERANCE, DefaultTable, RatingError, TransitionMatrix
from wrongway.reduced_form.spreads import refuse_falling
from wrongway.tables.names import listed, quoted
from wrongway.tables.reading import Column, Reading

if TYPE_CHECKING:
    from wrongway.tables import Rows, Table

_RATING = Column(
    "rating", "text", aliases=("From/To", "from", "initial rating", "from rating", "grade")
)
_DEFAULT = Column("default", "fraction", aliases=("D", "Def", "defaulted", "defaults", "Ausfall"))
_WITHDRAWN = Column("withdrawn", "fraction", aliases=("WR", "NR", "WD", "not rated", "unrated"))
_TOTAL = Column("total", "text", aliases=("sum", "count", "issuers", "observations"))
_RECOVERY = Column("recovery", "fraction", aliases=("recovery rate",))
_MATURITY = Column("maturity", "time", aliases=("tenor", "horizon", "year", "years", "term"))
_SPREAD = Column("spread", "fraction", aliases=("zero spread", "credit spread"))

History = TransitionMatrix | DefaultTable
Spreads = dict[str, float | dict[float, float]]


def read_ratings(
    source: Any, *, period: float = 1.0, percent: bool = False, sheet: str | None = None
) -> History:
    """Read a transition matrix of `period` years, or a table of cumulative default rates.

    `source` is a path, or a Polars or pandas frame, whose index may hold the labels. Percentages
    are recognised, except in a default table with no rate above 1 and no % sign: say `percent`.
    """
    from wrongway.tables.sources.frames import is_pandas

    if is_pandas(source) and (source.index.name or source.index.dtype.kind == "O"):
        source = source.reset_index()
    rows = read_history(source, Reading(sheet=sheet))
    history = history_in(rows, period=period, percent=percent)
    for text in rows.table.warnings:
        warnings.warn(text, stacklevel=2)
    return history


def read_history(source: Any, reading: Reading) -> Rows:
    """Read the cells of a transition matrix or a default table."""
    columns = [_RATING, _DEFAULT, _WITHDRAWN, _TOTAL, _RECOVERY]
    return _filled(tables.open_table(source, columns, reading, lambda _: "fraction").read())


def read_spreads(source: Any, reading: Reading) -> Rows:
    """Read the cells of a table of spreads by rating."""
    columns = [_RATING, _MATURITY, _SPREAD, _RECOVERY]
    return _filled(tables.open_table(source, columns, reading, lambda _: "fraction").read())


def history_in(rows: Rows, *, period: float, percent: bool) -> History:
    """Make the matrix or the default table that the cells hold."""
    if "default" in rows:
        return _matrix(rows, period, percent)
    grid = _grid(
        rows,
        "A transition matrix has a column for each rating, and one headed D or Default. "
        "A default table has ratings along one side and years along the other.",
    )
    if period != 1:
        raise InputError(f"period: {rows.table.name} is a default table, which has no period.")
    bare = ~grid.in_percent & (grid.numbers != 0)
    if percent or np.any(bare & (grid.numbers > 1)):
        cumulative = np.where(bare, grid.numbers / 100, grid.numbers)
        rows.table.notes.append(f"{rows.table.name}: default rates are read as percentages.")
    else:
        cumulative = grid.numbers
        if bare.any():
            rows.table.warnings.append(
                f"{rows.table.name}: default rates are read as decimals, so 0.5 is 50%. "
                "If they are percentages, say --percent, or percent=True."
            )
    try:
        return DefaultTable(ratings=grid.ratings, times=grid.times, cumulative=cumulative)
    except RatingError as error:
        raise InputError(f"{grid.places[error.row]}, {error}") from None


def spreads_in(rows: Rows, ratings: Sequence[str]) -> Spreads:
    """Each rating's zero spreads by maturity, from a row for each, or a column for each tenor.

    A table with no maturities gives each rating one spread for all of them.
    """
    flat = "spread" in rows and "rating" in rows and "maturity" not in rows
    if "spread" in rows and "rating" in rows:
        names = rows.text("rating").to_list()
        times = np.ones(len(rows)) if flat else rows.years("maturity", None)
        spreads = rows.numbers("spread")
        rows.raise_first()
        points = list(zip(names, times, spreads, map(rows.place, range(len(rows))), strict=True))
    else:
        layouts = "Give the columns rating, maturity and spread, or a column for each tenor."
        grid = _grid(rows, layouts, gaps=True)
        points = [
            (grid.ratings[i], grid.times[j], grid.numbers[i, j], grid.places[i])
            for i, j in np.argwhere(~np.isnan(grid.numbers))
        ]

    curves: dict[str, dict[float, float]] = {}
    for name, time, spread, place in sorted(points, key=lambda point: point[1]):
        try:
            _extend(curves.setdefault(rating_key(name), {}), time, spread)
        except InputError as error:
            raise InputError(f"{place}, {name}, {error}") from None
    written = list({rating_key(name): name for name, *_ in points}.values())
    paired = _paired(ratings, written, rows.table)
    if missing := [rating for rating in ratings if rating not in paired]:
        raise InputError(
            f"{rows.table.name} has no spread for {listed(missing)}. It lists {listed(written)}. "
            "Give spreads for every rating, under the same names."
        )
    found = {rating: curves[rating_key(name)] for rating, name in paired.items()}
    return {rating: curve[1.0] if flat else curve for rating, curve in found.items()}


def recoveries_in(rows: Rows) -> set[float]:
    """The different recoveries that a table states."""
    stated = rows.numbers("recovery", default=np.nan)
    rows.raise_first()
    return set(stated[~np.isnan(stated)].tolist())


def typed_recovery(text: str) -> float:
    """The recovery in `text`, read as a cell would be."""
    row = tables.read_table(None, [_RECOVERY], Reading(settings={"recovery": text}))
    return float(row.numbers("recovery")[0])


def _extend(curve: dict[float, float], time: float, spread: float) -> None:
    """Add a point after all those of the `curve`."""
    checked("maturity", float(time), LENGTH)
    checked("spread", float(spread))
    before, earlier = max(curve.items(), default=(0.0, 0.0))
    if time == before:
        raise InputError(f"maturity: {time:g} is given twice. Keep one spread.")
    refuse_falling(before, earlier * before, time, spread * time)
    curve[float(time)] = float(spread)


def _matrix(rows: Rows, period: float, percent: bool) -> TransitionMatrix:
    labels, headers = _sides(rows)
    default_rows = [i for i, label in enumerate(labels) if _answers_to(_DEFAULT, label)]
    live = [
        i
        for i, label in enumerate(labels)
        if not any(_answers_to(column, label) for column in (_DEFAULT, _WITHDRAWN, _TOTAL))
    ]
    ratings, kept = [labels[i] for i in live], np.array([*live, *default_rows[:1]], dtype=np.int64)
    paired = _paired(ratings, headers, rows.table)
    for i in live:
        if labels[i] not in paired:
            raise InputError(
                f"{rows.place(i)}, {quoted(labels[i])} has no column. The columns are "
                f"{listed(headers)}. Give each rating one row and one column, of the same name."
            )
    if extra := [header for header in headers if header not in paired.values()]:
        raise InputError(
            f"{rows.table.name}: the column {quoted(extra[0])} has no row. Give it one, remove it, "
            f'or say --rename "{extra[0]}=withdrawn".'
        )

    columns = [*(paired[rating] for rating in ratings), "default", "withdrawn"]
    shares = np.column_stack([rows.numbers(column, kept, default=0.0) for column in columns])
    rows.raise_first()
    bare = ~np.column_stack([rows.in_percent(column)[kept] for column in columns])
    largest = np.median(np.where(bare, shares, 0.0).max(axis=1)) if live else 0.0
    if percent or largest > 1 + ROW_TOLERANCE:
        shares = np.where(bare, shares / 100, shares)
    if "withdrawn" in rows:
        rows.table.notes.append(
            f"{rows.table.name}: withdrawn ratings are left out, and each row is scaled to 100%."
        )
    try:
        return TransitionMatrix(
            ratings=ratings,
            probabilities=shares[:, :-1],
            withdrawn=shares[: len(live), -1],
            period=period,
        )
    except RatingError as error:
        raise InputError(f"{rows.place(kept[error.row])}, {error}") from None


@dataclass(frozen=True)
class _Grid:
    """Numbers with a row for each rating, and a column for each time in rising order."""

    ratings: list[str]
    places: list[str]
    times: Floats
    numbers: Floats
    in_percent: Bools


def _grid(rows: Rows, layouts: str, *, gaps: bool = False) -> _Grid:
    """Read ratings against horizons, whichever of them runs down the first column."""
    labels, headers = _sides(rows)
    across, down = ([horizon(text) for text in side] for side in (headers, labels))
    upright = bool(headers) and None not in across
    if not upright and (not headers or None in down or any(time is not None for time in across)):
        raise InputError(
            f"{rows.table.name}: the headers {listed(rows.table.headers, 12)} are not understood. "
            + layouts
        )
    empty = np.nan if gaps else None
    numbers = np.column_stack([rows.numbers(header, default=empty) for header in headers])
    rows.raise_first()
    marked = np.column_stack([rows.in_percent(header) for header in headers])
    ratings, places = labels, [rows.place(row) for row in range(len(rows))]
    if not upright:
        ratings, places = list(map(without_unit, headers)), [rows.table.name] * len(headers)
        numbers, marked = numbers.T, marked.T
    times = np.array(across if upright else down, dtype=np.float64)
    order = np.argsort(times)
    return _Grid(ratings, places, times[order], numbers[:, order], marked[:, order])


def _sides(rows: Rows) -> tuple[list[str], list[str]]:
    """The labels of the rows, and the headers that are labels themselves."""
    names = list(rows.table.mapped)
    first = "rating" if "rating" in names else names[0]
    if horizon(first) is not None and "default" not in rows:
        raise InputError(
            f"{rows.table.name}: the first column, {quoted(first)}, holds no labels. "
            "Put a column of ratings before it."
        )
    labels = [rows.written(first, row).strip() for row in range(len(rows))]
    if "" in labels:
        raise InputError(f"{rows.place(labels.index(''))}: the row has no label. Give it one.")
    known = (first, *(column.name for column in (_DEFAULT, _WITHDRAWN, _TOTAL, _RECOVERY)))
    headers = [name for name in names if name not in known]
    remarks = [name for name in headers if horizon(name) is None and _holds_no_number(rows, name)]
    if remarks:
        rows.table.warnings.append(
            f"{rows.table.name}: a column with no numbers is not read: {listed(remarks)}."
        )
    return labels, [name for name in headers if name not in remarks]


def _holds_no_number(rows: Rows, name: str) -> bool:
    return bool(np.isnan(rows.fork().numbers(name, default=np.nan)).all())


def _paired(ratings: Sequence[str], others: Sequence[str], table: Table) -> dict[str, str]:
    """Find each rating among `others`. The lowest may be named by its start on one side."""
    by_key = {rating_key(other): other for other in others}
    found = {
        rating: by_key[rating_key(rating)] for rating in ratings if rating_key(rating) in by_key
    }
    for rating in ratings:
        near = [other for other in others if same_bucket(rating, other)]
        if rating not in found and len(near) == 1 and near[0] not in found.values():
            found[rating] = near[0]
            table.notes.append(f"{table.name}: {near[0]} is taken to be {rating}.")
    return found


def _answers_to(column: Column, label: str) -> bool:
    return rating_key(label) in {rating_key(name) for name in (column.name, *column.aliases)}


def _filled(rows: Rows) -> Rows:
    if not len(rows):
        raise InputError(f"{rows.table.name} has no rows. Give one for each rating.")
    return rows
