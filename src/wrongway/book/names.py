"""A column of text as small integers, so that each distinct name is looked at only once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

import numpy as np
import polars as pl

from wrongway.numerics.types import Bools, Ints

Label = TypeVar("Label")


@dataclass(frozen=True)
class Names(Generic[Label]):
    """Row `i` has the name `labels[codes[i]]`."""

    codes: Ints
    labels: Sequence[Label]

    @classmethod
    def repeated(cls, label: Label, count: int) -> Self:
        """The same name in each of `count` rows."""
        return cls(np.broadcast_to(np.int64(0), count), [label])

    def __getitem__(self, row: int) -> Label:
        return self.labels[int(self.codes[row])]

    def pick(self, at: Ints) -> "Names[Label]":
        """The names of some rows, which are in order and do not repeat."""
        if len(at) == len(self.codes):
            return self
        if len(self.labels) == 1:
            return self.repeated(self.labels[0], len(at))
        return Names(self.codes[at], self.labels)

    def among(self, *wanted: Label) -> Bools:
        """Mark the rows that have one of the names `wanted`."""
        marks = np.array([label in wanted for label in self.labels], dtype=bool)
        return marks[self.codes] if marks.any() else np.zeros(len(self.codes), dtype=bool)

    def parts(self, at: Ints) -> list[tuple[Label, Ints]]:
        """Part the rows `at`, which these are the names of, keeping their order in each part."""
        if len(self.labels) == 1 or at.size == 0:
            return [(self.labels[0], at)] if at.size else []
        # NumPy sorts 16-bit integers by radix, several times faster than wider ones.
        codes = self.codes.astype(np.uint16) if len(self.labels) <= 2**16 else self.codes
        counts = np.bincount(self.codes, minlength=len(self.labels))
        parts = np.split(at[np.argsort(codes, kind="stable")], np.cumsum(counts)[:-1])
        return [(label, part) for label, part in zip(self.labels, parts, strict=True) if part.size]


def names_in(text: pl.Series) -> Names[str]:
    """Number the distinct names in order of appearance. An empty cell has the name ""."""
    text = text.fill_null("")
    labels = text.head(1000).unique(maintain_order=True)
    if len(labels) == 1 and (text == labels[0]).all():
        return Names.repeated(labels[0], len(text))
    coded = text.cast(pl.Enum(labels), strict=False)
    if coded.null_count():
        labels = text.unique(maintain_order=True)
        coded = text.cast(pl.Enum(labels))
    return Names(coded.to_physical().to_numpy().astype(np.int64), labels.to_list())


def as_text(names: Names[str]) -> pl.Series:
    """The names row by row, with nulls for ""."""
    labels = pl.Series([label or None for label in names.labels], dtype=pl.String)
    if len(labels) == 1:
        return labels.new_from_index(0, len(names.codes))
    return labels.gather(names.codes)


def combined(columns: Sequence[Names[Any]], count: int) -> Names[tuple[Any, ...]]:
    """The combinations of names that occur in `count` rows."""
    codes = Names.repeated(None, count).codes
    labels: list[tuple[Any, ...]] = [()]
    for column in columns:
        width = len(column.labels)
        if width == 1:
            labels = [(*label, column.labels[0]) for label in labels]
            continue
        pairs = codes * width + column.codes
        if len(labels) * width <= 4 * count:
            occurs = np.bincount(pairs) > 0
            found = np.flatnonzero(occurs)
            codes = pairs if occurs.all() else (np.cumsum(occurs) - 1)[pairs]
        else:
            found, codes = np.unique(pairs, return_inverse=True)
        labels = [(*labels[pair // width], column.labels[pair % width]) for pair in found.tolist()]
    return Names(codes, labels)
