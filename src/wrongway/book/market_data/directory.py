"""Market data listed by name, and how a position finds its entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from wrongway.book.names import Names, combined, names_in
from wrongway.errors import InputError
from wrongway.numerics.types import Bools, Ints
from wrongway.tables import Rows, key
from wrongway.tables.names import listed, quoted, suggestion

UNKNOWN = -1
"""The entry of a position whose name is not listed."""
UNNAMED = -2
"""The entry of a position that has no name to look up."""
_SIGNS = {"+": "+"} | dict.fromkeys("-\u2010\u2011\u2012\u2013\u2014\u2212", "-")


@dataclass(frozen=True, kw_only=True)
class Directory:
    """One table of market data. Names match whatever their case, spacing and punctuation."""

    file: str
    keys: tuple[str, ...]
    """The book's columns that it is joined on. With none, its one entry serves every row."""
    names: Sequence[tuple[str, ...]]
    """Each entry's names, as written."""
    inputs: Mapping[str, Any]
    """For each input that it gives: an array over the entries, or else curves or surfaces, whose
    `read(entries, group, lookup)` returns the input for a group."""
    main_input: str | None = None
    """The others go with this one: a row that has it from elsewhere takes none of them."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """Why an entry cannot be used. Only the positions that need it fail."""

    def entries(self, names: Names[tuple[str, ...]]) -> Ints:
        """The entry for each row, `UNKNOWN` or `UNNAMED`."""
        found = [
            self._index.get(folded(label), UNKNOWN) if all(label) else UNNAMED
            for label in names.labels
        ]
        return np.array(found, dtype=np.int64)[names.codes]

    def gives(self, name: str, entries: Ints) -> Bools:
        """Where an entry has something to say on an input: a value, or a fault."""
        values = self.inputs[name]
        answers = np.zeros(len(self.names) + 2, dtype=bool)
        if isinstance(values, np.ndarray):
            answers[:-2] = ~np.isnan(values) if values.dtype.kind == "f" else values != ""
        else:
            answers[:-2] = True
        answers[list(self.faults)] = True
        return answers[entries]

    def usable(self, entries: Ints) -> Bools:
        """Mark the entries that exist and have no fault."""
        sound = np.arange(len(self.names) + 2) < len(self.names)
        sound[list(self.faults)] = False
        return sound[entries]

    def explain(self, label: tuple[str, ...]) -> str:
        """Say why a position with these names has no usable entry."""
        entry = self._index.get(folded(label))
        if entry is not None:
            return f"the entry for {self._describe(label)} cannot be used: {self.faults[entry]}"
        for column, name, known in zip(self.keys, label, self._listed, strict=True):
            if folded_name(name) not in known:
                hint = suggestion(name, known.values()) or f" It lists {listed(known.values(), 5)}."
                return f"{column} {quoted(name)} is not in {self.file}.{hint}"
        return f"{self.file} has no entry for {self._describe(label)}. Add one."

    def without_key(self, column: str) -> Self:
        """Serve a book that lacks one of the keys, which is clear only if one name is listed."""
        place = self.keys.index(column)
        if len(self._listed[place]) != 1:
            raise InputError(
                f"{self.file} is joined by {column}, and the book has no such column. "
                f"Add it, or give one name for all rows with --set {column}=NAME."
            )
        return replace(
            self,
            keys=self.keys[:place] + self.keys[place + 1 :],
            names=[label[:place] + label[place + 1 :] for label in self.names],
        )

    def _describe(self, label: tuple[str, ...]) -> str:
        pairs = zip(self.keys, label, strict=True)
        return " and ".join(f"{column} {quoted(name)}" for column, name in pairs) or "all positions"

    @cached_property
    def _index(self) -> dict[tuple[str, ...], int]:
        return {folded(label): entry for entry, label in enumerate(self.names)}

    @cached_property
    def _listed(self) -> list[dict[str, str]]:
        return [
            {folded_name(name): name for name in names} for names in zip(*self.names, strict=True)
        ]


@lru_cache(maxsize=2**16)
def folded_name(name: str) -> str:
    """The form in which names are compared. A sign at the end counts, as in AA+ and AA-."""
    return key(name) + _SIGNS.get(name.rstrip(" *")[-1:], "") or name


def folded(label: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(folded_name, label))


def lines_by_name(rows: Rows, keys: Sequence[str]) -> list[tuple[tuple[str, ...], Ints]]:
    """Gather the lines of a table under each name."""
    if not len(rows):
        raise InputError(f"{rows.table.name} has no rows.")
    names = combined([names_in(rows.text(column, default="")) for column in keys], len(rows))
    for column in keys:
        if not (given := rows.given(column)).all():
            raise InputError(
                f"{rows.place(int(given.argmin()))}, {column}: the cell is empty. Fill it."
            )
    first: dict[tuple[str, ...], int] = {}
    same = np.array([first.setdefault(folded(label), i) for i, label in enumerate(names.labels)])
    return Names(same[names.codes], names.labels).parts(np.arange(len(rows)))


def first_error(rows: Rows, at: Ints) -> str | None:
    """The message of the first of these lines that has failed."""
    failed = at[~rows.ok[at]]
    return rows.error(int(failed[0])) if failed.size else None
