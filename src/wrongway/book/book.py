"""A book, opened with its market data and ready to be valued."""

from dataclasses import replace
from typing import Any

import numpy as np

from wrongway.book import scenarios
from wrongway.book.choice import choose_model, models_allowed
from wrongway.book.columns import BY_NAME, COLUMNS
from wrongway.book.market_data.directory import Directory
from wrongway.book.market_data.sources import Sources, read_market_data
from wrongway.book.plan import Plan, Request
from wrongway.book.tally import Tally
from wrongway.book.unread import doubts, stale_results
from wrongway.errors import InputError
from wrongway.tables import Reading, Table, key, open_table
from wrongway.tables.names import listed

_REQUIRED = ("product", "maturity")
_TWO_MEANINGS = "valuation date"
"""In a term sheet it is the fixing. In a report it is the day of the valuation."""
_VAGUE = (_TWO_MEANINGS, "type", "Typ", "price", "Preis")
"""Such a header does not stand for a column that the user has set."""


class Book:
    """Whatever is wrong with the book as a whole is refused here, before any row is valued."""

    def __init__(self, source: Any, request: Request, sources: Sources, reading: Reading) -> None:
        self.table = table = _open(source, reading)
        recovery = None if sources.cds_quotes is None else _one_recovery(table)
        self.data = read_market_data(sources, reading.conventions(), request.date, recovery)
        self.notes: list[str] = []
        """How the book is valued. Each table has its own on how it was read."""

        columns = {name for directory in self.data.directories for name in directory.inputs}
        columns |= {name for name in BY_NAME if name in table}
        self.warnings = self.data.warnings + [
            text for each in self.tables.values() for text in doubts(each, columns)
        ]
        directories = [_joined(directory, columns) for directory in self.data.directories]
        self._note_overruled(directories)
        if request.implied is not None:
            if "market_price" not in table:
                raise InputError(
                    f"market_price is needed to imply a {request.implied}. Add the column, or "
                    "give --set market_price=VALUE."
                )
            columns.add(request.implied)
        has_range = request.correlation_range is not None or "correlation_low" in columns
        has_range |= "correlation_high" in columns
        if has_range and "correlation" not in columns:
            raise InputError(
                "correlation is needed beside its range. Add the column, or give "
                "--set correlation=VALUE."
            )
        choice = choose_model(columns - self._derived())
        if "model" not in columns:
            if not (choice.model or request.compare):
                raise InputError(" ".join([choice.reason, *self.all_warnings()]))
            self.notes += [choice.reason] * bool(choice.model)
        compared = [name for name in models_allowed(columns) if name != "default-free"]
        if request.compare and not compared:
            raise InputError(
                "--compare: the columns allow no credit model. Add a spread or assets."
            )
        self.plan = Plan(
            request=request,
            directories=directories,
            choice=choice,
            compared=compared if request.compare else [],
            has_range=has_range and sources.scenarios is None,
        )
        self.scenarios: list[scenarios.Scenario] = []
        if sources.scenarios is not None:
            self._read_scenarios(sources.scenarios, reading.conventions())
        else:
            self.warnings += stale_results(table, self.plan)

    @property
    def tables(self) -> dict[str, Table]:
        """The book and the market data, by the flag that names each."""
        return {"Book": self.table, **self.data.tables}

    def all_notes(self) -> list[str]:
        """How the tables were read, and how the book is valued."""
        read = [note for table in self.tables.values() for note in table.notes]
        unread = [table for table in self.data.tables.values() if table.unread]
        return read + [f"{t.name}: did not read {listed(t.unread)}." for t in unread] + self.notes

    def all_warnings(self) -> list[str]:
        """What may make the results other than the user meant, as far as it is known so far."""
        read = [text for table in self.tables.values() for text in table.warnings]
        return list(dict.fromkeys(read + self.warnings))

    def conclude(self, tally: Tally) -> None:
        """Check what can be known only once every row has been seen."""
        if tally.lacking and not tally.valued:
            raise self.table.lacks(tally.lacking)
        scenarios.refuse_unmatched(self.scenarios, tally.held)
        if not tally.valued:
            return
        for directory in self.plan.directories:
            if directory.file not in tally.used:
                tally.remarks.note(
                    f"No position takes its {' or '.join(directory.inputs)} from {directory.file}. "
                    "A row's own cell wins: empty it to use market data."
                )
        for name in self.table.settings:
            if name not in tally.filled:
                tally.remarks.note(
                    f"--set {name} changes nothing, because every row has its own {name}. "
                    "It fills only a missing column or empty cells."
                )

    def _derived(self) -> set[str]:
        """The spread that `wrongway firm` writes restates its assets, and is no rival to them."""
        issuers = self.data.tables.get("--issuers")
        if issuers is None or "distance_to_default" not in issuers.headers:
            return set()
        spreads = [d.file for d in self.data.directories if "spread" in d.inputs]
        is_alone = spreads == [issuers.name] and "spread" not in self.table
        return {"spread"} if is_alone and "assets" in issuers else set()

    def _read_scenarios(self, source: Any, reading: Reading) -> None:
        for name in ("compare", "greeks", "correlation_range"):
            if getattr(self.plan.request, name):
                flag = f"--{name.replace('_', '-')}"
                raise InputError(
                    f"--scenarios gives totals, and {flag} adds to each row. Give one."
                )
        rows = self.data.open("scenarios", source, scenarios.COLUMNS, reading)
        self.scenarios = scenarios.scenarios_in(rows)
        self.warnings += scenarios.factor_warnings(rows)
        self.notes.append("Shocks to spot and assets are relative changes. The others are added.")

    def _note_overruled(self, directories: list[Directory]) -> None:
        for name in self.table.settings:
            files = " and ".join(d.file for d in directories if name in d.inputs)
            if files:
                self.notes.append(f"--set {name} is used only where {files} cannot give one.")


def _open(source: Any, reading: Reading) -> Table:
    set_names = set(map(key, reading.settings))
    columns = [
        replace(
            column,
            required=column.name in _REQUIRED,
            aliases=[
                a for a in column.aliases if a not in _VAGUE or key(column.name) not in set_names
            ],
        )
        for column in COLUMNS
    ]
    table = open_table(source, columns, reading)
    header = table.mapped.get("maturity", "")
    renamed = key(header) in map(key, reading.renames)
    if key(header) == key(_TWO_MEANINGS) and "payment_date" not in table and not renamed:
        raise InputError(
            f"{table.name} has no column 'maturity'. If {header} is the day on which the payoff "
            f'is fixed, give --rename "{header}=maturity". Otherwise add the column.'
        )
    return table


def _one_recovery(table: Table) -> float | None:
    """The recovery that is set, or else one that every row has."""
    if "recovery" in table.settings:
        return float(table.settings["recovery"].cell.values[0])
    found: set[float] = set()
    for rows in table.batches() if "recovery" in table else ():
        found.update(np.unique(rows.numbers("recovery", default=np.nan)).tolist())
        if len(found) > 1:
            return None
    return next((share for share in found if 0.0 <= share < 1.0), None)


def _joined(directory: Directory, columns: set[str]) -> Directory:
    for name in directory.keys:
        if name not in columns:
            directory = directory.without_key(name)
    return directory
