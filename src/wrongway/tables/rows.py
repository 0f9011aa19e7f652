"""A batch of a table's rows: their values, and why any of them failed."""

from __future__ import annotations

import copy
import datetime
import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from wrongway.errors import InputError, RowError
from wrongway.numerics.types import Bools, Floats, Ints
from wrongway.tables.cells import Cells, no_cells, read_cells
from wrongway.tables.complaints import complaint
from wrongway.tables.echo import is_restated, restated, with_points
from wrongway.tables.headers import Heading
from wrongway.tables.names import counted, key, quoted
from wrongway.tables.sources.chunk import Chunk

if TYPE_CHECKING:
    from wrongway.tables.table import Table

Result = TypeVar("Result")
Dates = NDArray[np.datetime64]


class Times(NamedTuple):
    """A time column in the forms that it was written in. Each cell is NaN or NaT in the others."""

    years: Floats
    dates: Dates
    months: Floats
    days: Floats
    """A tenor has both months and days."""


class Rows:
    """Some rows of a table.

    Asking for a cell is what fails its row: if it is unreadable, or if it is empty and has no
    default. A cell that nobody asks for cannot fail. `at` is an array of row indices, or None for
    every row. The arrays that come back must not be written to.
    """

    def __init__(self, table: Table, chunk: Chunk) -> None:
        self.table, self._chunk = table, chunk
        self._own: dict[str, Cells] = {}
        self._filled: dict[str, Cells] = {}
        self._messages: dict[int, str] = {}
        self.ok: Bools = np.ones(len(chunk.lines), dtype=bool)
        """Marks the rows that have not failed."""
        if chunk.overfull is not None:
            self.fail(
                chunk.overfull,
                "the row has more cells than the header. Put quotes around a cell that holds the "
                "separator, or remove the extra cells.",
            )

    def __len__(self) -> int:
        return len(self.ok)

    def __contains__(self, name: str) -> bool:
        return name in self.table

    def fork(self) -> Rows:
        """Return the same rows, whose failures from now on are their own."""
        other = copy.copy(self)
        other._messages = dict(self._messages)
        return other

    def numbers(
        self, name: str, at: Ints | None = None, default: ArrayLike | None = None
    ) -> Floats:
        """Return a column of numbers. `default` is one number, or one for each row of `at`."""
        cells = self._ask(name, at, optional=default is not None)
        numbers: Floats = _pick(cells.values.to_numpy(), at)
        if default is None or not cells.values.null_count():
            return numbers
        return np.where(_pick(cells.given, at), numbers, default)

    def text(self, name: str, at: Ints | None = None, default: str | None = None) -> pl.Series:
        """Return a column of text or keywords."""
        cells = self._ask(name, at, optional=default is not None)
        text = cells.values.alias(name)
        if default is not None and text.null_count():
            text = text.set(pl.Series(~cells.given), default)
        return text if at is None else text.gather(at)

    def dates(self, name: str, at: Ints | None = None, optional: bool = False) -> Dates:
        """Return a column of dates."""
        return _pick(self._ask(name, at, optional).values.to_numpy(), at)

    def times(self, name: str, at: Ints | None = None, optional: bool = False) -> Times:
        """Return a time column unconverted."""
        cells = self._ask(name, at, optional)

        def part(values: pl.Series | None, nothing: Any) -> Any:
            if values is None:
                return np.full(len(self if at is None else at), nothing)
            return _pick(values.to_numpy(), at)

        return Times(
            part(cells.values, np.nan),
            part(cells.dates, np.datetime64("NaT", "D")),
            part(cells.months, np.nan),
            part(cells.days, np.nan),
        )

    def years(
        self,
        name: str,
        date: datetime.date | None,
        at: Ints | None = None,
        default: ArrayLike | None = None,
    ) -> Floats:
        """Return a time column in years. Dates count ACT/365F from `date`; a month is 1/12."""
        cells = self._cells(name)
        if cells.dates is None and cells.months is None:
            return self.numbers(name, at, default)
        times = self.times(name, at, optional=default is not None)
        years = times.years
        if cells.months is not None:
            years = np.where(np.isnan(years), times.months / 12 + times.days / 365, years)
        if (dated := ~np.isnat(times.dates)).any():
            if date is None:
                row = int(dated.argmax() if at is None else at[dated.argmax()])
                message = f"{name}: {quoted(self.written(name, row))} is a date, so the valuation"
                cure = "date is needed. Give it with --date, or date= in Python."
                raise InputError(self._placed(row, f"{message} {cure}"))
            days = (times.dates - np.datetime64(date, "D")).astype(np.float64)
            years = np.where(dated, days / 365, years)
        return years if default is None else np.where(_pick(cells.given, at), years, default)

    def given(self, name: str, own: bool = False) -> Bools:
        """Mark the cells that are not empty, or with `own` not empty before settings fill them."""
        cells = self._own_cells(name) if own and self.table.headers else self._cells(name)
        return cells.given.copy()

    def in_percent(self, name: str) -> Bools:
        """Mark the cells that were written in % or bp, or stand under such a header."""
        marks = self._cells(name).in_percent
        return np.zeros(len(self), dtype=bool) if marks is None else marks

    def constant(self, name: str) -> float | None:
        """Return the number that was set for a column that the table does not have."""
        if name in self.table.matches or name not in self.table.settings:
            return None
        number = self.table.settings[name].cell.values[0]
        return number if isinstance(number, float) else None

    def written(self, name: str, row: int) -> str:
        """Return a cell as the user wrote it."""
        if name in self.table.matches:
            cell = self._chunk.cells[self.table.mapped[name]][int(row)]
            if cell is not None and (name not in self.table.settings or str(cell).strip()):
                return str(cell.to_list() if isinstance(cell, pl.Series) else cell).strip()
        return self.table.settings[name].written if name in self.table.settings else ""

    def place(self, row: int) -> str:
        """Say where a row is: "book.csv, line 14". A row made of settings alone has no place."""
        return self._chunk.place(row)

    @property
    def failures(self) -> int:
        """How many rows have failed."""
        return len(self._messages)

    def fail(self, where: ArrayLike, message: str | Callable[[int], str]) -> None:
        """Fail the rows in a mask or an index array. A row keeps its first failure.

        `message` starts with the column's name. It may be a function of the row's index.
        """
        chosen = np.asarray(where)
        if chosen.dtype == bool:
            chosen = np.flatnonzero(np.broadcast_to(chosen, len(self)))
        chosen = np.atleast_1d(chosen).astype(np.int64)
        chosen = chosen[self.ok[chosen]]
        for row in chosen.tolist():
            self._messages[row] = message if isinstance(message, str) else message(row)
        if chosen.size:
            self.ok = self.ok.copy()
            self.ok[chosen] = False

    def attempt(
        self, work: Callable[[Ints], Result], at: Ints | None = None
    ) -> tuple[Ints, Result | None]:
        """Call `work` on those rows of `at` that it accepts, and fail the others with its reasons.

        Returns the rows that were accepted, and the result for them, or None if there are none.
        """
        left = np.arange(len(self)) if at is None else np.asarray(at)
        while (left := left[self.ok[left]] if self.failures else left).size:
            try:
                return left, work(left)
            except RowError as error:
                self._fail_refused(left, error)
            except InputError as error:
                self.fail(left, str(error))
        return left, None

    def _fail_refused(self, tried: Ints, error: RowError) -> None:
        bad = np.asarray(error.bad)
        if bad.ndim == 0 or len(bad) != len(tried) or not bad.any():
            self.fail(tried, error.explain(int(bad.argmax())))
            return
        by_row = bad.reshape(len(tried), -1)
        refused = np.flatnonzero(by_row.any(axis=1))
        elements = refused * by_row.shape[1] + by_row[refused].argmax(axis=1)
        element = dict(zip(tried[refused].tolist(), elements.tolist(), strict=True))
        self.fail(tried[refused], lambda row: error.explain(element[row]))

    def error(self, row: int) -> str:
        """Return a failed row's place and reason."""
        return self._placed(row, self._messages[row])

    def errors(self) -> pl.Series:
        """Return each failed row's place and reason, and null for the others."""
        errors = pl.Series("error", dtype=pl.String).clear(len(self))
        if not (failed := sorted(self._messages)):
            return errors
        messages = pl.Series("error", [self.error(row) for row in failed])
        return messages.gather(pl.Series(np.cumsum(~self.ok) - 1).set(pl.Series(self.ok), None))

    def raise_first(self) -> None:
        """Raise an `InputError` if any row has failed."""
        if self._messages:
            row, others = min(self._messages), self.failures - 1
            more = f" ({counted(others, 'more row')} failed.)" if others else ""
            raise InputError(self.error(row) + more)

    def with_results(self, results: Mapping[str, Any], verbatim: bool = False) -> pl.DataFrame:
        """Return the input's columns, then the results, then `error`.

        A result replaces an input of the same name. In a failed row, only text results stay.
        With `verbatim`, plain numbers are passed on as the text that they came as.
        """
        replaced = {key(name) for name in (*results, "error")}
        matches = {match.header: name for name, match in self.table.matches.items()}

        def is_replaced(header: str) -> bool:
            """An input that differs from a result only by its unit would be read as its twin."""
            name = matches.get(header, "")
            return name in results and key(name) in Heading.of(header).keys

        columns = [
            self._echo(given, matches.get(given.name), verbatim)
            for given in self._chunk.cells.iter_columns()
            if key(given.name) not in replaced and not is_replaced(given.name)
        ]
        if not self.table.headers:
            columns = [
                pl.Series(name, [setting.written])
                if self.constant(name) is None or self.in_percent(name).any()
                else setting.cell.values.alias(name)
                for name, setting in self.table.settings.items()
                if key(name) not in replaced
            ]
        for name, values in results.items():
            column = pl.Series(name, values, nan_to_null=True)
            if self.failures and column.dtype not in (pl.String, pl.Categorical, pl.Enum):
                column = column.zip_with(pl.Series(self.ok), column.clear(len(self)))
            columns.append(column)
        return pl.DataFrame([*columns, self.errors()])

    def _echo(self, given: pl.Series, name: str | None, verbatim: bool) -> pl.Series:
        if self.table.is_frame:
            return given
        if name is None:
            return with_points(given) if given.name in self.table.unread_with_commas else given
        match, convention = self.table.matches[name], self.table.convention(name)
        if not is_restated(self._chunk, match, convention, verbatim):
            return given
        return restated(given, self._own_cells(name), match, convention)

    def _placed(self, row: int, message: str) -> str:
        place = self.place(row)
        joint = ", " if ": " in message[:40] else ": "
        return f"{place}{joint}{message}" if place else message

    def _own_cells(self, name: str) -> Cells:
        if name not in self._own:
            table = self.table
            self._own[name] = (
                read_cells(self._chunk, table.matches[name], table.convention(name))
                if name in table.matches
                else no_cells(table.columns[name], len(self))
            )
        return self._own[name]

    def _cells(self, name: str) -> Cells:
        if name not in self._filled:
            cells, setting = self._own_cells(name), self.table.settings.get(name)
            self._filled[name] = cells.filled(setting.cell) if setting else cells
        return self._filled[name]

    def _ask(self, name: str, at: Ints | None, optional: bool) -> Cells:
        cells = self._cells(name)
        if not cells.values.null_count():
            return cells

        def among(mask: Bools) -> ArrayLike:
            return mask if at is None else np.asarray(at)[mask[at]]

        if cells.unreadable is not None:
            column, convention = self.table.columns[name], self.table.convention(name)
            explain = functools.cache(lambda text: complaint(text, column, convention))
            self.fail(among(cells.unreadable), lambda row: explain(self.written(name, row)))
        if not optional:
            lack = "the cell is empty. Fill it" if name in self else "none is given. Add the column"
            flag = self.table.reading.hint(f", or give --set {name}=VALUE")
            self.fail(among(~cells.given), f"{name}: {lack}{flag}.")
        return cells


def _pick(values: NDArray[Any], at: Ints | None) -> NDArray[Any]:
    return values if at is None else values[at]
