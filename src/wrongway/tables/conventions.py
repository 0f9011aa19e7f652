"""What a point, a comma and the order of a date mean in each column.

The whole table is surveyed before any of it is read, so no answer depends on where a batch ends.
A column's own cells decide. If they cannot, the table's other columns do. If those cannot either,
the user must.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import polars as pl

from wrongway.errors import InputError
from wrongway.tables.evidence import Evidence
from wrongway.tables.headers import Match
from wrongway.tables.names import quoted
from wrongway.tables.numbers import BASIS_POINTS, PERCENT, YEARLY
from wrongway.tables.reading import DateOrder, Decimal, Kind, Reading
from wrongway.tables.sources.chunk import Chunk, Source

_SAMPLED_ROWS = 1_000
_UNIT_ALONE = re.compile(
    rf"[\s(\[]*(?:in )?(?:{PERCENT}|{BASIS_POINTS}) ?(?:{YEARLY})?[\s)\]]*", re.I
)


@dataclass(frozen=True)
class Convention:
    """How one column is written."""

    decimal: Decimal | None = None
    """None if no cell needs it to be known."""
    mixed: bool = False
    """Some cells contradict `decimal`, so that one like 1.234 cannot be trusted."""
    date_order: DateOrder | None = None
    dates_mixed: bool = False
    plain: bool = False
    """Every cell is a number as a program would write it."""
    holds: Literal["numbers", "dates", "anything"] = "anything"


class Survey:
    """Goes through a table, and then settles each column's convention."""

    def __init__(self, source: Source, matches: Iterable[Match], reading: Reading) -> None:
        self._source, self._reading = source, reading
        self._read = {match.header: match.column.kind for match in matches}
        self._evidence = {
            header: Evidence(header, kind)
            for header, kind in self._read.items()
            if kind not in ("text", "keyword")
        }
        self._top: Chunk | None = None
        self._unread: dict[Kind, list[Evidence]] = {}
        self.warnings: list[str] = []

    @property
    def is_needed(self) -> bool:
        """Whether any of the columns may hold numbers or dates as text."""
        schema = self._source.schema
        text = pl.String | pl.Categorical | pl.Enum
        return schema is None or any(isinstance(schema[header], text) for header in self._evidence)

    def gather(self, chunk: Chunk) -> None:
        """Take in the next rows."""
        if self._top is None and len(chunk.lines):
            self._top = chunk.slice(0, _SAMPLED_ROWS)
            self._refuse_row_of_units(chunk)
        for evidence in self._evidence.values():
            evidence.gather(chunk)

    def _refuse_row_of_units(self, chunk: Chunk) -> None:
        cells = {header: str(chunk.cells[header][0]) for header in self._evidence}
        if not any(map(str.isdigit, "".join(cells.values()))):
            for header, cell in cells.items():
                if _UNIT_ALONE.fullmatch(cell):
                    raise InputError(
                        f"{chunk.place(0)} is a row of units. Remove it, and put each unit in its "
                        f'header, like "{header} ({cell.strip(" ()[]")})".'
                    )

    def look_again(self, chunks: Iterable[Chunk]) -> None:
        """Where there are decimal commas, search the columns that were skimmed for a 13.000."""
        every = self._evidence.values()
        skimmed = [evidence for evidence in every if evidence.skimmed]
        if skimmed and (self._reading.decimal == "comma" or any("comma" in e.marks for e in every)):
            for chunk in chunks:
                for evidence in skimmed:
                    evidence.gather(chunk, skim=False)

    def unread_with_commas(self) -> list[str]:
        """Return the headers that nobody asked for, whose numbers have a decimal comma."""
        return [
            evidence.header
            for evidence in self._unread_columns("price")
            if evidence.numbers and "point" not in evidence.marks
        ]

    def settle(self) -> Mapping[str, Convention]:
        """Return each header's convention, or raise an error that names the flag to settle it."""
        return {header: self._convention(header) for header in self._evidence}

    def _convention(self, header: str) -> Convention:
        evidence = self._evidence[header]
        decimal, order = self._decimal(header), self._date_order(header)
        mixed = bool(evidence.marks - {decimal})
        dates_mixed = any(order not in orders for orders in evidence.dates) and order is not None
        holds: Literal["numbers", "dates", "anything"] = "anything"
        if evidence.forms == {"numbers"} and not mixed:
            holds = "numbers"
        elif evidence.forms == {"dates"} and not dates_mixed:
            holds = "dates"
        return Convention(
            decimal,
            mixed and not self._reading.decimal,
            order,
            dates_mixed and not self._reading.date_order,
            evidence.plain and decimal != "comma" and not mixed,
            holds,
        )

    def _decimal(self, header: str) -> Decimal | None:
        evidence = self._evidence[header]
        if not evidence.numbers:
            return None
        own = evidence.marks
        if len(own) == 1 and "either" not in evidence.numbers:
            return own.pop()
        if self._reading.decimal:
            return self._reading.decimal
        others = _sole_marks(other for other in self._evidence.values() if other is not evidence)
        if len(own) == 1 and (not others or own <= others):
            return own.pop()
        others |= _sole_marks(self._unread_columns("price"))
        if len(others) == 1 and len(own) != 1:
            return others.pop()
        if not others and (evidence.plain or own) and self._prefers_point():
            if not own:
                place, text = evidence.numbers["either"]
                self.warnings.append(
                    f"{place}, {header}: {quoted(text)} is read with a decimal point. If it means "
                    f"{text.replace('.', '')}, give --decimal comma."
                )
            return "point"
        cure = "Say which mark is the decimal one: --decimal point or --decimal comma."
        if len(own) == 2:
            point, comma = evidence.numbers["point"], evidence.numbers["comma"]
            raise InputError(
                f"{comma.place}, {header}: {quoted(comma.text)} has a decimal comma, but "
                f"{quoted(point.text)} ({point.place}) has a decimal point. {cure}"
            )
        place, text = evidence.numbers["either"]
        why = "the table's columns disagree" if others else "nothing else in the table tells"
        raise InputError(
            f"{place}, {header}: the mark in {quoted(text)} may set off decimals or thousands, "
            f"and {why}. {cure}"
        )

    def _prefers_point(self) -> bool:
        """Dates like 20.12.19 come from countries that write thirteen thousand as 13.000."""
        dotted = any(evidence.dotted_dates for evidence in self._evidence.values())
        return self._source.prefers_point and not dotted

    def _unread_columns(self, kind: Kind) -> list[Evidence]:
        """Return what the top of each column that nobody asked for shows, if it is of this kind."""
        if self._top and kind not in self._unread:
            unread = [Evidence(h, kind) for h in self._top.cells.columns if h not in self._read]
            for evidence in unread:
                evidence.gather(self._top)
            self._unread[kind] = [evidence for evidence in unread if "other" not in evidence.forms]
        return self._unread.get(kind, [])

    def _date_order(self, header: str) -> DateOrder | None:
        evidence = self._evidence[header]
        stated = self._reading.date_order
        if stated or not evidence.dates:
            return stated
        if len(evidence.orders) == 1:
            return next(iter(evidence.orders))
        orders = _sole_orders([*self._evidence.values(), *self._unread_columns("date")])
        if len(orders) == 1 and (orders <= evidence.orders or not evidence.orders):
            return orders.pop()
        if evidence.orders and not evidence.doubtful_dates:
            return None
        choices = sorted(evidence.orders or frozenset.union(*evidence.dates))
        cure = "Say which it is: " + " or ".join(f"--date-order {order}" for order in choices) + "."
        examples = [evidence.dates[orders] for orders in sorted(evidence.dates, key=len)]
        place, text = examples[0]
        if evidence.orders:
            fault = "does not show which is the day and which the month, and no other date does"
        else:
            fault = f"and {quoted(examples[1].text)} ({examples[1].place}) are in different orders"
        raise InputError(f"{place}, {header}: {quoted(text)} {fault}. {cure}")


def _sole_marks(columns: Iterable[Evidence]) -> set[Decimal]:
    return {mark for column in columns if len(column.marks) == 1 for mark in column.marks}


def _sole_orders(columns: Iterable[Evidence]) -> set[DateOrder]:
    """Dotted dates have the day first by custom, which says nothing of dates with slashes."""
    telling = (column for column in columns if len(column.orders) == 1 and not column.dotted_dates)
    return {order for column in telling for order in column.orders}
