"""What is kept of batches once their rows are gone: counts, warnings and totals."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from wrongway.book.batch import AMOUNTS, Batch, compared_column
from wrongway.book.correlation_range import RESULTS as RANGE
from wrongway.book.names import Names
from wrongway.book.remarks import Remarks
from wrongway.book.scenarios import Scenario, names_held, revalued
from wrongway.book.totals import Totals
from wrongway.tables import Rows

FIRST_ROWS = 20
_ERRORS_KEPT = 10


@dataclass
class Tally:
    """It stays small however many rows it covers."""

    positions: int = 0
    valued: int = 0
    """The rows that have a value as they stand."""
    failed: int = 0
    """The rows that failed, as they stand or under any scenario."""
    errors: list[str] = field(default_factory=list)
    """The first few."""
    remarks: Remarks = field(default_factory=Remarks)
    used: set[str] = field(default_factory=set)
    """The files of market data that have given something."""
    filled: set[str] = field(default_factory=set)
    """The settings that have found an empty cell or a missing column."""
    lacking: str | None = None
    """An input that a row needs, and that nothing gives for any row."""
    first: pl.DataFrame | None = None
    """The facts of the first few positions."""
    by_issuer: Totals = field(default_factory=Totals)
    by_model: Totals = field(default_factory=Totals)
    compared: Totals = field(default_factory=Totals)
    by_scenario: dict[str, Totals] = field(default_factory=dict)
    held: dict[str, set[str]] = field(default_factory=dict)
    """With scenarios, the book's issuers and underlyings."""

    def merge(self, later: "Tally") -> None:
        """Take in the tally of the rows that follow."""
        self.positions += later.positions
        self.valued += later.valued
        self.failed += later.failed
        self.errors = (self.errors + later.errors)[:_ERRORS_KEPT]
        self.remarks.merge(later.remarks)
        self.used |= later.used
        self.filled |= later.filled
        self.lacking = self.lacking or later.lacking
        if later.first is not None:
            firsts = [later.first] if self.first is None else [self.first, later.first]
            self.first = pl.concat(firsts).head(FIRST_ROWS)
        for name in ("by_issuer", "by_model", "compared"):
            getattr(self, name).merge(getattr(later, name))
        for name, totals in later.by_scenario.items():
            self.by_scenario.setdefault(name, Totals()).merge(totals)
        for name, names in later.held.items():
            self.held.setdefault(name, set()).update(names)

    def scenario_totals(self) -> pl.DataFrame:
        """A row for each scenario and issuer."""
        return pl.concat(
            totals.frame("issuer").select(pl.lit(name).alias("scenario"), pl.all())
            for name, totals in self.by_scenario.items()
        )

    def scenario_sums(self) -> pl.DataFrame:
        """A row for each scenario."""
        return self.scenario_totals().drop("issuer").group_by("scenario", maintain_order=True).sum()


@np.errstate(all="ignore")
def tally_of(batch: Batch, scenarios: Sequence[Scenario], summarise: bool) -> Tally:
    """Count a batch, revalue it under the scenarios, and sum its results for a summary."""
    rows = batch.rows
    tally = Tally(
        positions=len(rows),
        valued=len(rows) - rows.failures,
        errors=_first_errors(rows, ~rows.ok),
        used=batch.lookup.used,
        filled={name for name in rows.table.settings if _has_a_gap(rows, name)},
        lacking=batch.lookup.lacking,
    )
    ok = rows.ok
    for scenario in scenarios:
        tally.by_scenario[scenario.name], shocked = revalued(batch, scenario)
        if shocked.failures > rows.failures:
            errors = _first_errors(shocked, ok & ~shocked.ok)
            tally.errors += [f"Under scenario {scenario.name}: {error}" for error in errors]
            ok = ok & shocked.ok
    if scenarios:
        tally.held = names_held(batch)
    elif summarise:
        _summarise(tally, batch)
    tally.failed = len(rows) - int(np.count_nonzero(ok))
    tally.remarks.merge(batch.lookup.remarks)
    return tally


def _has_a_gap(rows: Rows, name: str) -> bool:
    return name not in rows.table.mapped or not rows.given(name, own=True).all()


def _first_errors(rows: Rows, failed: np.ndarray) -> list[str]:
    return [rows.error(row) for row in np.flatnonzero(failed)[:_ERRORS_KEPT].tolist()]


def _summarise(tally: Tally, batch: Batch) -> None:
    rows, results = batch.rows, batch.results
    tally.first = batch.facts(FIRST_ROWS)
    amounts = {name: results[name] for name in (*AMOUNTS, *RANGE) if name in results}
    for name in RANGE:
        if name in amounts:  # A position with no range counts at its one correlation.
            amounts[name] = np.where(np.isnan(amounts[name]), results[AMOUNTS[2]], amounts[name])
    if "market_price" in rows:
        amounts["priced_value"] = np.where(np.isnan(results["margin"]), 0.0, abs(results["value"]))
        amounts["overpaid"] = amounts["priced_value"] * results["margin"]
    if rows.failures:
        amounts = {name: np.where(rows.ok, x, 0.0) for name, x in amounts.items()}
    counts = {"positions": np.ones(len(rows)), "failed": ~rows.ok}
    tally.by_issuer.add(batch.lookup.words("issuer"), counts | amounts)
    tally.by_model.add(batch.models, {"positions": rows.ok})
    for model, adjustment in batch.compared.items():
        value = results[compared_column("value", model)]
        sums = dict(zip(AMOUNTS, (value + adjustment, value, adjustment), strict=True))
        tally.compared.add(
            Names.repeated(model, len(rows)), {"positions": ~np.isnan(value), **sums}
        )
