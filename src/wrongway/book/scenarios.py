"""Named shocks to the market, and a book's totals under each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wrongway.book.batch import AMOUNTS, Batch
from wrongway.book.columns import BY_NAME
from wrongway.book.group import Group, gathered
from wrongway.book.grouping import inputs_of
from wrongway.book.market_data.directory import folded_name, lines_by_name
from wrongway.book.totals import Totals
from wrongway.errors import InputError
from wrongway.inputs import Range, checked
from wrongway.numerics.types import Bools, Floats, Ints, Real
from wrongway.tables import Column, Rows, key
from wrongway.tables.names import listed, quoted, suggestion
from wrongway.vulnerable.position import position_of

BASE = "base"
"""The name of the scenario with no shock."""
_RELATIVE = Range(-0.999999, 4.0, "a relative change, above -1 and up to 4", "")
_SHOCKS = {
    "spot": _RELATIVE,
    "volatility": Range(-1.0, 1.0, "an amount to add, from -1 to 1", " a year"),
    "rate": Range(-0.2, 0.2, "an amount to add, from -0.2 to 0.2", " a year"),
    "spread": Range(-0.5, 0.5, "an amount to add, from -0.5 to 0.5", " a year"),
    "correlation": Range(-2.0, 2.0, "an amount to add, from -2 to 2"),
    "assets": _RELATIVE,
    "asset_volatility": Range(-1.0, 1.0, "an amount to add, from -1 to 1", " a year"),
}
_FILTERS = ("issuer", "underlying")
_REMARKS = ("description", "comment", "note", "source", "probability", "weight", "beschreibung")
"""The only columns that may go unread. Any other could be a shock, or a limit to one."""
_LIKE_A_FACTOR = 0.5


def _shock_column(name: str) -> Column:
    plural = name.replace("volatility", "volatilitie").removesuffix("s") + "s"
    names = (name, plural, *BY_NAME[name].aliases)
    forms = ("{} shock", "{} shift", "{} change", "{} bump", "shock {}", "shift {}")
    shocks = [form.format(other) for other in names for form in forms]
    return Column(name, "fraction", aliases=(*names[1:], *shocks))


COLUMNS = [
    Column("scenario", "text", aliases=("scenario name", "name", "id", "Szenario"), required=True),
    *(BY_NAME[name] for name in _FILTERS),
    *map(_shock_column, _SHOCKS),
]


@dataclass(frozen=True)
class _Line:
    place: str
    filters: Mapping[str, str]
    """The issuer or underlying that it is limited to."""
    shocks: Mapping[str, float]


@dataclass(frozen=True)
class Scenario:
    """Where several of its lines apply to a position, their shocks come one after the other."""

    name: str
    lines: Sequence[_Line] = ()


@dataclass(frozen=True)
class _ShiftedCurve:
    curve: Any
    shift: Floats

    def zero_rate(self, time: Real) -> Real:
        return self.curve.zero_rate(time) + self.shift  # type: ignore[no-any-return]

    def __getitem__(self, rows: Ints) -> Self:
        return replace(self, shift=self.shift[rows])


def scenarios_in(rows: Rows) -> list[Scenario]:
    """Read the scenarios in the table's order, after one with no shock."""
    name = rows.table.name
    for header in rows.table.unread:
        if key(header).removesuffix("s") not in _REMARKS:
            raise InputError(
                f"{name}: {quoted(header)} would have no effect.{suggestion(header, _SHOCKS)} "
                f"A scenario has a column for each input to shock ({listed(_SHOCKS)}), and may be "
                "limited by issuer or underlying. Rename the column, or remove it."
            )
    shocks = {column: rows.numbers(column, default=0.0) for column in _SHOCKS if column in rows}
    if not shocks:
        raise InputError(f"{name} has none of the columns {listed(_SHOCKS)}. Add one.")
    for column, numbers in shocks.items():
        rows.attempt(lambda at, c=column, x=numbers: checked(c, x[at], _SHOCKS[c]))  # type: ignore[misc]
    filters = {column: rows.text(column, default="") for column in _FILTERS}
    rows.raise_first()

    def line(i: int) -> _Line:
        limits = {column: names[i] for column, names in filters.items() if names[i]}
        return _Line(rows.place(i), limits, {c: float(x[i]) for c, x in shocks.items() if x[i]})

    scenarios = [Scenario(BASE)]
    for (scenario,), at in lines_by_name(rows, ["scenario"]):
        lines = [line(i) for i in at.tolist()]
        if folded_name(scenario) != BASE:
            scenarios.append(Scenario(scenario, lines))
        elif any(line.shocks for line in lines):
            raise InputError(
                f"{lines[0].place}, scenario: {quoted(scenario)} is the name of the book as it "
                "stands. Give these shocks another."
            )
    return scenarios


def factor_warnings(rows: Rows) -> Iterator[str]:
    """Warn of a relative change that is more likely meant as a factor, such as 0.9."""
    for name in _SHOCKS:
        if _SHOCKS[name] is _RELATIVE and name in rows:
            shocks = rows.numbers(name, default=0.0)
            if (large := (shocks >= _LIKE_A_FACTOR) & ~rows.in_percent(name)).any():
                shock = shocks[row := int(large.argmax())]
                yield (
                    f"{rows.place(row)}, {name}: {shock:g} is read as a rise of {shock:.0%}. "
                    f"For {shock:g} times the {name}, write {shock - 1:+.4g}."
                )


def refuse_unmatched(scenarios: Sequence[Scenario], held: Mapping[str, set[str]]) -> None:
    """Refuse a line that is limited to a name that no position has."""
    known = {column: set(map(folded_name, names)) for column, names in held.items()}
    for line in (line for scenario in scenarios for line in scenario.lines):
        for column, name in line.filters.items():
            if folded_name(name) not in known[column]:
                hint = suggestion(name, sorted(held[column])) or " Correct it, or remove the line."
                raise InputError(
                    f"{line.place}, {column}: {quoted(name)} is not in the book.{hint}"
                )


def names_held(batch: Batch) -> dict[str, set[str]]:
    """The issuers and the underlyings of a batch."""
    return {column: set(batch.lookup.words(column).labels) - {""} for column in _FILTERS}


def revalued(batch: Batch, scenario: Scenario) -> tuple[Totals, Rows]:
    """Return the totals by issuer under a scenario, and the rows with its failures."""
    rows, found = batch.rows.fork(), batch.results
    shocks = _shocks_by_row(batch, scenario)
    if shocks:
        found = gathered(rows, batch.groups, lambda g: vars(_shocked(g, shocks).value()), AMOUNTS)
        for group in batch.groups:
            if "spread" in shocks and group.needs("assets") and "assets" not in shocks:
                batch.lookup.remarks.add(
                    rows,
                    group.at[shocks["spread"][group.at] != 0.0],
                    f"scenario {scenario.name}: the {group.model_type.name} model has no spread "
                    "to shock. Shock its assets as well.",
                )
    columns = {name: found[name] for name in AMOUNTS}
    columns |= {f"{name}_change": found[name] - batch.results[name] for name in AMOUNTS[1:]}
    if rows.failures:
        columns = {name: np.where(rows.ok, x, 0.0) for name, x in columns.items()}
    totals = Totals()
    counts = {"positions": np.ones(len(rows)), "failed": ~rows.ok}
    totals.add(batch.lookup.words("issuer"), counts | columns)
    return totals, rows


def _shocks_by_row(batch: Batch, scenario: Scenario) -> dict[str, Floats]:
    shocks: dict[str, Floats] = {}
    for line in scenario.lines:
        applies: Bools = np.ones(len(batch.rows), dtype=bool)
        for column, wanted in line.filters.items():
            names, folded = batch.lookup.words(column), folded_name(wanted)
            applies &= names.among(*(x for x in names.labels if folded_name(x) == folded))
        for name, shock in line.shocks.items():
            earlier = shocks.get(name, 0.0)
            base = 1.0 + earlier if _SHOCKS[name] is _RELATIVE else 1.0
            shocks[name] = earlier + base * shock * applies
    return shocks


def _shocked(group: Group, shocks: Mapping[str, Floats]) -> Group:
    """Volatilities stay with their strikes, and a barrier that has been touched stays so."""
    inputs, changes = group.inputs, dict[str, Any]()
    for name, by_row in shocks.items():
        if name not in inputs_of(group.product_type, group.model_type):
            continue
        given, shock = inputs[name], by_row[group.at]
        if _SHOCKS[name] is _RELATIVE:
            changes[name] = given * (1.0 + shock)
        elif hasattr(given, "zero_rate"):
            changes[name] = _ShiftedCurve(given, shock)
        else:
            changes[name] = given + shock
    if "correlation" in changes:  # So that 0.7 + 0.3 is 1, whatever the rounding.
        moved = changes["correlation"]
        changes["correlation"] = np.where(abs(moved) < 1.0 + 1e-15, np.clip(moved, -1, 1), moved)
    if "rate" in changes and "long_run_rate" in inputs:
        changes["long_run_rate"] = inputs["long_run_rate"] + shocks["rate"][group.at]
    if "spot" in changes and "barrier" in inputs:
        barrier = position_of(group.product, group.market, group.model, 1.0, 1.0).claim.barrier
        assert barrier is not None
        spot = inputs["spot"]
        beyond = spot <= barrier.level if barrier.down else spot >= barrier.level
        changes["barrier_touched"] = np.asarray(beyond | barrier.touched, dtype=np.float64)
    return group.changed(**changes)
