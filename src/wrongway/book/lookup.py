"""Where each input of each row comes from: its own cell, then market data, then `--set`."""

import copy
import datetime
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from wrongway.book.group import Group
from wrongway.book.market_data.directory import UNKNOWN, Directory
from wrongway.book.names import Names, combined, names_in
from wrongway.book.remarks import Remarks
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables import Rows

NOWHERE, BOOK, FIRST_DIRECTORY = 0, 1, 2
"""The origins of an input. `BOOK` is a row's own cell or a setting."""


class Lookup:
    """The inputs of a batch of rows. Of two directories that give one, the first wins."""

    def __init__(
        self, rows: Rows, directories: Sequence[Directory], date: datetime.date | None
    ) -> None:
        self.rows, self.date, self.remarks = rows, date, Remarks()
        self.lacking: str | None = None
        """An input that a row needs, and that nothing gives for any row."""
        self.used: set[str] = set()
        """The files of market data that have given something."""
        self._directories = dict(enumerate(directories, FIRST_DIRECTORY))
        self._origins: dict[str, Names[int]] = {}
        self._words: dict[str, Names[str]] = {}
        self._entries: dict[int, Ints] = {}
        self._years = {"maturity": rows.years("maturity", date)}
        if "payment_date" in rows:
            self._years["payment_date"] = rows.years("payment_date", date, default=np.nan)
        self._fail_matured(date)

    def fork(self) -> Self:
        """The same inputs, for work whose failures and warnings are its own."""
        other = copy.copy(self)
        other.rows, other.remarks = self.rows.fork(), Remarks()
        return other

    def is_listed(self, name: str) -> bool:
        """Whether any market data gives this input."""
        return any(name in directory.inputs for directory in self._directories.values())

    def given(self, name: str) -> Bools:
        """Mark the rows for which anything gives this input."""
        return ~self.origins(name).among(NOWHERE)

    def origins(self, name: str) -> Names[int]:
        """Say where each row's input comes from."""
        if name not in self._origins:
            self._origins[name] = self._find_origins(name)
        return self._origins[name]

    def words(self, name: str) -> Names[str]:
        """Return a column of text, with "" for none. This fails no row."""
        if name not in self._words:
            self._words[name] = self._find_words(name)
        return self._words[name]

    def check_words(self, name: str, at: Ints, needed: bool = False) -> None:
        """Fail the rows whose word cannot be read or looked up, or is `needed` and empty."""
        if "" in self.words(name).labels and (needed or name in self.rows or self.is_listed(name)):
            at = at[self.words(name).pick(at).among("")]
            for origin, part in self.origins(name).pick(at).parts(at):
                if origin >= FIRST_DIRECTORY:
                    self._usable_entries(origin, name, part)
                else:
                    self.rows.text(name, part, None if needed else "")

    def read(self, name: str, origin: int, group: Group, default: Any = None) -> Any:
        """Return a numeric input of a group whose rows all have it from one origin.

        A row that has none, and no `default`, fails.
        """
        rows, at = self.rows, group.at
        if origin >= FIRST_DIRECTORY:
            entries = np.maximum(self._usable_entries(origin, name, at), 0)
            listed = self._directories[origin].inputs[name]
            if isinstance(listed, np.ndarray):
                return listed[entries]
            return listed.read(entries, group, self)
        if (constant := rows.constant(name)) is not None:
            return constant
        if name in self._years:
            return self._years[name] if len(at) == len(rows) else self._years[name][at]
        if name not in rows and default is not None:
            return default
        if default is None and origin == NOWHERE and self.is_listed(name):
            rows.fail(at, self._nowhere(name))
        elif name not in rows:
            self.lacking = self.lacking or name
        return rows.numbers(name, None if len(at) == len(rows) else at, default)

    def numbers(self, name: str, group: Group) -> Floats:
        """Return an optional input of a group, whatever its origins, with NaN for none."""
        numbers = np.full(len(group.at), np.nan)
        for origin, at in self.origins(name).pick(group.at).parts(group.at):
            numbers[np.searchsorted(group.at, at)] = self.read(name, origin, group.only(at), np.nan)
        return numbers

    def _fail_matured(self, date: datetime.date | None) -> None:
        def explain(row: int) -> str:
            written = self.rows.written("maturity", row)
            past = "is in the past" if date is None else f"is before the valuation date, {date}"
            return (
                f"maturity: {written} {past}, so the position has matured. "
                "It must be on or after that date. Correct it, or remove the row."
            )

        self.rows.fail(self._years["maturity"] < 0.0, explain)

    def _find_origins(self, name: str) -> Names[int]:
        rows = self.rows
        is_set = name in rows.table.settings
        listed = {k: d for k, d in self._directories.items() if name in d.inputs}
        if not listed and (is_set or name not in rows):
            return Names.repeated(BOOK if is_set else NOWHERE, len(rows))
        own = name in rows.table.mapped and rows.given(name, own=True)
        codes = np.where(np.broadcast_to(own, len(rows)), BOOK, NOWHERE)
        for origin, directory in listed.items():
            takes = (codes == NOWHERE) & directory.gives(name, self._entries_in(origin))
            if directory.main_input not in (None, name):
                takes &= self.origins(directory.main_input).among(origin)
            codes[takes] = origin
        for origin, directory in listed.items():
            if directory.main_input in (None, name):
                codes[(codes == NOWHERE) & (self._entries_in(origin) == UNKNOWN)] = origin
        if is_set:
            codes[codes == NOWHERE] = BOOK
        if codes.size and codes.min() == codes.max():
            return Names.repeated(int(codes[0]), len(rows))
        return Names(codes, range(FIRST_DIRECTORY + len(self._directories)))

    def _find_words(self, name: str) -> Names[str]:
        rows = self.rows
        if name in rows.table.mapped:
            words = names_in(rows.fork().text(name, default=""))
        else:
            setting = rows.table.settings.get(name)
            words = Names.repeated(setting.cell.values[0] if setting else "", len(rows))
        if not self.is_listed(name):
            return words
        codes, labels = words.codes.copy(), [*words.labels, ""]
        nothing = len(labels) - 1
        for origin, at in self.origins(name).parts(np.arange(len(rows))):
            if origin >= FIRST_DIRECTORY:
                directory, entries = self._directories[origin], self._entries_in(origin)[at]
                self.used.add(directory.file)
                listed, places = np.unique(directory.inputs[name], return_inverse=True)
                found = len(labels) + places[np.maximum(entries, 0)]
                codes[at] = np.where(directory.usable(entries), found, nothing)
                labels += listed.tolist()
        return Names(codes, labels)

    def _entries_in(self, origin: int) -> Ints:
        if origin not in self._entries:
            directory = self._directories[origin]
            names = combined([self.words(key) for key in directory.keys], len(self.rows))
            entries = directory.entries(names)
            for key in filter(self.is_listed, directory.keys):
                entries[self.words(key).among("") & self.given(key)] = UNKNOWN
            self._entries[origin] = entries
        return self._entries[origin]

    def _usable_entries(self, origin: int, name: str, at: Ints) -> Ints:
        """Return the entries of some rows, after failing those whose entries cannot be used."""
        directory, entries = self._directories[origin], self._entries_in(origin)[at]
        self.used.add(directory.file)
        unusable = at[~directory.usable(entries)]
        if unusable.size:
            for key in directory.keys:
                self.check_words(key, unusable)
            names = combined([self.words(k).pick(unusable) for k in directory.keys], unusable.size)
            for label, part in names.parts(unusable):
                if self.rows.ok[part].any():
                    self.rows.fail(part, f"{name}: {directory.explain(label)}")
        for earlier, other in self._directories.items():
            if earlier < origin and other.main_input == name:
                self.remarks.add(
                    self.rows,
                    at[(self._entries_in(earlier)[at] == UNKNOWN) & directory.usable(entries)],
                    f"{name}: {other.file} has no entry, so it comes from {directory.file}.",
                )
        return entries

    def _nowhere(self, name: str) -> str:
        listed = [d for d in self._directories.values() if name in d.inputs]
        keys = " and ".join(dict.fromkeys(key for d in listed for key in d.keys))
        return (
            f"{name}: neither the row nor {' nor '.join(d.file for d in listed)} gives one. "
            f"Check the row's {keys}, or give --set {name}=VALUE."
        )
