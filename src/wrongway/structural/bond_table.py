"""A table of bonds, each under its own model."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import MISSING, Field, dataclass, fields
from typing import Any, get_type_hints

import numpy as np

from wrongway.numerics.types import Floats, Ints
from wrongway.structural import MODELS
from wrongway.structural.bond import BOND_RANGES, Bond, BondValue
from wrongway.structural.merton import MertonValue
from wrongway.structural.solved import SolvedValue
from wrongway.tables import Column, Rows, key

COLUMNS = [
    Column("id", "text", aliases=("name", "bond", "ISIN", "issuer")),
    Column("model", "keyword", choices=list(MODELS), required=True),
    Column("assets", "number", aliases=("asset value",), required=True),
    Column("asset_volatility", "fraction", aliases=("asset vol",), required=True),
    Column("debt", "number", aliases=("face", "face value"), required=True),
    Column("maturity", "time", required=True),
    Column("rate", "fraction", aliases=("short rate", "risk-free rate"), required=True),
    Column("default_boundary", "number", aliases=("boundary", "default barrier", "barrier")),
    Column("boundary_growth", "fraction", aliases=("barrier growth", "barrier growth rate")),
    Column("boundary_fraction", "fraction", aliases=("barrier fraction",)),
    Column("payout_rate", "fraction", aliases=("payout",)),
    Column("coupon", "fraction", aliases=("coupon rate",)),
    Column("coupon_frequency", "number"),
    Column("recovery", "fraction", aliases=("recovery rate",)),
    Column("early_recovery", "fraction"),
    Column("mean_reversion", "number"),
    Column("long_run_rate", "fraction"),
    Column("rate_volatility", "fraction", aliases=("rate vol",)),
    Column("asset_rate_correlation", "fraction"),
]
_RESULTS = list(dict.fromkeys(f.name for kind in (MertonValue, SolvedValue) for f in fields(kind)))


@dataclass(frozen=True)
class _Group:
    """Rows with one model and the same cells filled."""

    model: type[Bond]
    at: Ints
    cells: dict[str, Floats]
    """Each as long as the whole table."""

    @property
    def results(self) -> set[str]:
        return {field.name for field in fields(get_type_hints(self.model.value)["return"])}

    def value(self, at: Ints) -> BondValue:
        return self.bond(at).value()

    def bond(self, at: Ints | int) -> Bond:
        return self.model(**{name: x[at] for name, x in self.cells.items()})


def value_bonds(
    rows: Rows, date: datetime.date | None, advance: Callable[[int], object]
) -> dict[str, Floats]:
    """Return the result columns that the table's models have, and `advance` as rows are done."""
    results = {field.name: np.full(len(rows), np.nan) for field in fields(BondValue)}
    for group in _groups(rows, date):
        results |= {name: np.full(len(rows), np.nan) for name in group.results - results.keys()}
        # A few at a time where each takes a grid, so that a refusal does not repeat the others.
        slow = "grid_error" in group.results
        for part in np.array_split(group.at, -(-len(group.at) // 8) if slow else 1):
            at, valued = rows.attempt(group.value, part)
            if valued is not None:
                for name in group.results:
                    results[name][at] = getattr(valued, name)
            advance(len(part))
    return {name: results[name] for name in _RESULTS if name in results}


def first_bonds(rows: Rows, date: datetime.date | None, count: int) -> dict[int, Bond]:
    """Return the bonds of the first `count` rows that have not failed, by row."""
    wanted = np.flatnonzero(rows.ok)[:count]
    bonds = {
        int(i): group.bond(int(i))
        for group in _groups(rows, date)
        for i in np.intersect1d(group.at, wanted)
    }
    return dict(sorted(bonds.items()))


def ignored_cells(rows: Rows) -> Iterator[str]:
    """Say which filled columns each model has no use for."""
    if "rate_volatility" in rows and "asset_rate_correlation" not in rows:
        for header in rows.table.headers:
            if key(header) in ("correlation", "rho"):
                yield (
                    f"{header} is not read, so assets and rates are uncorrelated. If it is theirs, "
                    f"add --rename {header}=asset_rate_correlation."
                )
    models = rows.text("model")
    for name, model in MODELS.items():
        own = (models == name).fill_null(False).to_numpy()
        used = {"id", "model", *(field.name for field in _fields(model))}
        ignored = [c.name for c in COLUMNS if c.name not in used and rows.given(c.name)[own].any()]
        if ignored:
            yield f"{name} does not use {', '.join(ignored)}."


def _groups(rows: Rows, date: datetime.date | None) -> Iterator[_Group]:
    models = rows.text("model")
    for name, model in MODELS.items():
        at = np.flatnonzero((models == name).fill_null(False).to_numpy())
        if not at.size:
            continue
        cells = {field.name: np.full(len(rows), np.nan) for field in _fields(model)}
        pattern = np.zeros(len(at), dtype=np.int64)
        for field in _fields(model):
            if field.name == "maturity":
                cells[field.name][at] = rows.years(field.name, date, at)
            elif field.default is MISSING:
                cells[field.name][at] = rows.numbers(field.name, at)
            else:
                default = np.nan if field.default is None else field.default
                cells[field.name][at] = rows.numbers(field.name, at, default)
            pattern = 2 * pattern + np.isnan(cells[field.name][at])
        for kind in np.unique(pattern[rows.ok[at]]):
            alike = at[(pattern == kind) & rows.ok[at]]
            yield _Group(
                model, alike, {n: x for n, x in cells.items() if not np.isnan(x[alike[0]])}
            )


def _fields(model: Any) -> list[Field[Any]]:
    return [field for field in fields(model) if field.name in BOND_RANGES]
