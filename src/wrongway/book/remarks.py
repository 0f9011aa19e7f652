"""Warnings about rows that were valued, but perhaps not as the user meant."""

from dataclasses import dataclass, field

import numpy as np

from wrongway.numerics.types import Bools, Ints
from wrongway.tables import Rows


@dataclass
class Remarks:
    """Each warning once, with how many rows it concerns and where the first is."""

    found: dict[str, tuple[int, str]] = field(default_factory=dict)
    _warned: dict[str, Bools] = field(default_factory=dict)
    """The rows of one batch that each has been given for, so that none counts twice."""

    def add(self, rows: Rows, at: Ints, text: str) -> None:
        """Warn about those of the rows `at` that have not failed."""
        if not at.size:
            return
        warned = self._warned.setdefault(text, np.zeros(len(rows), dtype=bool))
        if (at := at[rows.ok[at] & ~warned[at]]).size:
            warned[at] = True
            self.merge(Remarks({text: (at.size, rows.place(int(at[0])))}))

    def note(self, text: str) -> None:
        """Warn about the book as a whole."""
        self.found[text] = (1, "")

    def merge(self, later: "Remarks") -> None:
        """Take in the warnings about more rows."""
        for text, (count, place) in later.found.items():
            earlier, place = self.found.get(text, (0, place))
            self.found[text] = (earlier + count, place)

    def lines(self) -> list[str]:
        """The warnings as a user reads them."""
        return [
            f"{place}{f' and {count - 1:,} more' * (count > 1)}, {text}" if place else text
            for text, (count, place) in self.found.items()
        ]
