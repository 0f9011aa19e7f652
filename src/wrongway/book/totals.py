"""Sums by name, which grow batch by batch and come out the same wherever they were made."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from wrongway.book.market_data.directory import folded_name
from wrongway.book.names import Names

COUNTS = ("positions", "failed")


class Totals:
    """Names that differ only in case, spacing or punctuation are one, under the first spelling."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self._names: list[str] = []
        self._sums: dict[str, np.ndarray] = {}

    def __bool__(self) -> bool:
        return bool(self._names)

    def add(self, names: Names[str], columns: Mapping[str, ArrayLike]) -> None:
        """Add a number for each row to its name's sum. NaN adds nothing."""
        places = np.array([self._place(name) for name in names.labels], dtype=np.int64)[names.codes]
        for column, numbers in columns.items():
            weights = np.where(np.isnan(numbers), 0.0, numbers)
            sums = np.bincount(places, weights, minlength=len(self._names)).astype(np.float64)
            earlier = self._sums.get(column, sums[:0])
            sums[: len(earlier)] += earlier
            self._sums[column] = sums

    def merge(self, later: "Totals") -> None:
        """Add the sums of more rows."""
        self.add(Names(np.arange(len(later._names)), later._names), later._sums)

    def frame(self, by: str) -> pl.DataFrame:
        """A row for each name that has positions, in alphabetical order."""
        sums = {name: x.astype(np.int64) if name in COUNTS else x for name, x in self._sums.items()}
        names = pl.Series([name or None for name in self._names], dtype=pl.String)
        frame = pl.DataFrame({by: names, **sums}).filter(pl.col("positions") > 0)
        return frame.sort(pl.col(by).str.to_lowercase(), nulls_last=True)

    def _place(self, name: str) -> int:
        place = self._places.setdefault(folded_name(name), len(self._names))
        if place == len(self._names):
            self._names.append(name)
        return place
