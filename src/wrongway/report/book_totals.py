"""Everything that the book's page says, gathered a batch at a time in bounded memory."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from wrongway.book.batch import Batch
from wrongway.book.correlation_range import RESULTS as RANGE
from wrongway.book.market_data.directory import folded_name
from wrongway.numerics.types import Floats, Ints
from wrongway.report.revaluation import SWEEPS, issuer_spread, plain_adjustment

LARGEST_SHOWN = 15
ERRORS_SHOWN = 20
"""For each column at fault, so that a rare mistake is not buried under a common one."""
MOST_NAMES = 200_000
"""Issuers that are first met after this many others are added up together."""
POOLED = "\0"
"""The name of their total."""

_SAME = 1e-8
"""Two adjustments are the same within this share of the position: ten times their accuracy."""
_COLUMN_AT_FAULT = r"(?:^|(?:line|row) [\d,]+, )([a-z_]{1,40}): "

_ADJUSTMENT, _PLAIN, _MARGIN = pl.col("credit_adjustment"), pl.col("plain"), pl.col("margin")
_QUOTED = _MARGIN.is_not_null()
_SUMMED = {
    "positions": pl.lit(1, pl.Int64),
    "default_free": pl.col("default_free"),
    "gross": pl.col("default_free").abs(),
    "value": pl.col("value"),
    "credit_adjustment": _ADJUSTMENT,
    "plain": _PLAIN,
    "least": pl.coalesce(f"^{RANGE[0]}$", _ADJUSTMENT),
    "most": pl.coalesce(f"^{RANGE[1]}$", _ADJUSTMENT),
    "quoted": _QUOTED.cast(pl.Int64),
    "quoted_default_free": pl.when(_QUOTED).then(pl.col("default_free") * pl.col("value").sign()),
    "quoted_value": pl.when(_QUOTED).then(pl.col("value").abs()),
    "paid": pl.col("value").abs() * (1 + _MARGIN),
    "margins": _MARGIN,
}
_EXTREMES = {"lowest_margin": _MARGIN, "highest_margin": _MARGIN}
ADDED_UP = (pl.col(*_SUMMED).sum(), pl.col("lowest_margin").min(), pl.col("highest_margin").max())
"""How rows of totals combine into one."""


@dataclass
class SweepTotals:
    """How many positions a sweep moves and, by step, the change in adjustment and the refusals."""

    positions: int = 0
    changes: Floats | float = 0.0
    refused: Ints | int = 0


@dataclass
class Failures:
    """The rows that failed on one column."""

    count: int = 0
    first: list[dict[str, Any]] = field(default_factory=list)


class BookTotals:
    """Running totals over the batches of a book."""

    def __init__(self) -> None:
        self.rows = 0
        self.by: dict[str, pl.DataFrame] = {}
        """Totals for each issuer, product, model and verdict on the plain discount."""
        self.wrong_way: list[dict[str, Any]] = []
        self.sweeps = {name: SweepTotals() for name in SWEEPS}
        self.compared: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.failures: defaultdict[str, Failures] = defaultdict(Failures)

    def add(self, batch: Batch) -> None:
        """Take in a valued batch. Nothing that grows with its length is kept."""
        facts = batch.facts()
        self.rows += facts.height
        self._add_failures(facts.filter(pl.col("error").is_not_null()))
        booked = facts["credit_adjustment"].to_numpy()
        for name, adjustment in batch.compared.items():
            self._add_compared(name, adjustment, facts["default_free"].to_numpy(), booked)
        if np.isnan(booked).all():
            return

        valued = _beside_plain_discount(batch, facts).filter(_ADJUSTMENT.is_not_null())
        for key in ("issuer", "product", "model", "verdict"):
            self._add_by(key, valued)
        self._add_wrong_way(batch, valued.filter(verdict="too small"))
        for name, total in self.sweeps.items():
            positions, changes, refused = SWEEPS[name].over(batch, booked)
            total.positions += positions
            total.changes += changes
            total.refused += refused

    def _add_by(self, key: str, valued: pl.DataFrame) -> None:
        """Names that differ only in spelling are one, as they are to the market data."""
        rows = valued.select(name=pl.col(key).cast(pl.String), **_SUMMED, **_EXTREMES)
        spelled = rows.group_by("name", maintain_order=True).agg(ADDED_UP)
        folded = pl.Series("folded", [folded_name(name or "") for name in spelled["name"]])
        parts = [self.by[key]] if key in self.by else []
        totals = _merged(pl.concat([*parts, spelled.insert_column(0, folded)]))
        if totals.height > MOST_NAMES:
            early = pl.when(pl.int_range(pl.len()) < MOST_NAMES)
            names = early.then(pl.col("folded", "name")).otherwise(pl.lit(POOLED))
            totals = _merged(totals.with_columns(names))
        self.by[key] = totals

    def _add_wrong_way(self, batch: Batch, wrong: pl.DataFrame) -> None:
        largest = wrong.top_k(LARGEST_SHOWN, by=["excess", "row"], reverse=[False, True])
        found = [
            position | {"place": batch.rows.place(position["row"])}
            for position in largest.sort("row").to_dicts()
        ]
        ranked = sorted(self.wrong_way + found, key=lambda position: -position["excess"])
        self.wrong_way = ranked[:LARGEST_SHOWN]

    def _add_compared(self, name: str, adjustment: Floats, free: Floats, booked: Floats) -> None:
        allowed = ~np.isnan(adjustment)
        sums: dict[str, Any] = {
            "positions": int(allowed.sum()),
            "default_free": free[allowed].sum(),
            "credit_adjustment": adjustment[allowed].sum(),
            "booked": booked[allowed].sum(),
        }
        self.compared[name].update(sums)

    def _add_failures(self, failed: pl.DataFrame) -> None:
        column = pl.col("error").str.extract(_COLUMN_AT_FAULT).fill_null("").alias("column")
        for (name,), alike in failed.select("id", "error", column).group_by("column"):
            failures = self.failures[str(name)]
            failures.count += alike.height
            failures.first += alike.head(ERRORS_SHOWN - len(failures.first)).to_dicts()


def _merged(totals: pl.DataFrame) -> pl.DataFrame:
    return totals.group_by("folded", maintain_order=True).agg(pl.first("name"), *ADDED_UP)


def _beside_plain_discount(batch: Batch, facts: pl.DataFrame) -> pl.DataFrame:
    """Where there is no plain discount, the booked adjustment stands in, so that totals agree."""
    excess = _ADJUSTMENT - _PLAIN
    verdict = (
        pl.when(_PLAIN.is_null())
        .then(pl.lit("unknown"))
        .when(excess.abs() <= _SAME * (pl.col("default_free").abs() + _ADJUSTMENT))
        .then(pl.lit("the same"))
        .when(excess > 0)
        .then(pl.lit("too small"))
        .otherwise(pl.lit("too large"))
    )
    return facts.with_columns(
        pl.Series("plain", batch.each(plain_adjustment), nan_to_null=True),
        pl.Series("spread", batch.each(issuer_spread), nan_to_null=True),
    ).with_columns(verdict=verdict, excess=excess, plain=_PLAIN.fill_null(_ADJUSTMENT))
