"""What a point, a comma and the order of a date mean in each column.

The whole table is surveyed before any of it is read, so no answer depends on where a batch ends.
A column's own cells decide. If they cannot, the table's other columns do. If those cannot either,
the user must.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import polars as pl

from wrongway.errors import InputError
from wrongway.tables.dates import date_readings, likely_orders, parse_tenor
from wrongway.tables.headers import Match
from wrongway.tables.names import quoted
from wrongway.tables.numbers import dissect, tidy
from wrongway.tables.reading import DateOrder, Decimal, Kind, Reading
from wrongway.tables.sources.chunk import Chunk, Source

_MARKS: tuple[Decimal, ...] = ("point", "comma")
_SAMPLED_ROWS = 1_000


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


class _Example(NamedTuple):
    place: str
    text: str


@dataclass
class _Evidence:
    """The first cell of each telling form in one column."""

    numbers: dict[str, _Example] = field(default_factory=dict)
    """By the marks that it can be read with: point, comma or either."""
    dates: dict[frozenset[DateOrder], _Example] = field(default_factory=dict)
    """By the orders that it can be read in."""
    forms: set[str] = field(default_factory=set)
    plain: bool = True
    dotted_dates: bool = False
    doubtful_dates: bool = False
    """Some date would be another day in another order."""

    @property
    def marks(self) -> set[Decimal]:
        return {mark for mark in _MARKS if mark in self.numbers}

    @property
    def orders(self) -> set[DateOrder]:
        """The orders that fit every date."""
        return set(frozenset.intersection(*self.dates)) if self.dates else set()

    def gather(self, chunk: Chunk, header: str, kind: Kind) -> None:
        text = chunk.text(header)
        if text is None:
            return
        if header in chunk.stored:
            self.plain = False
            self.forms.add("numbers")
            if kind == "price" and chunk.stored[header]["percent"].any():
                self.forms.add("percent")
        numbers = None if kind == "date" else chunk.plain(header, text)
        if numbers is not None and not (kind == "time" and (numbers > 1e7).any()):
            self._gather_plain(chunk, text, kind)
            return
        self.plain = False
        distinct = text.rename("text").to_frame().with_row_index("row")
        distinct = distinct.unique("text", keep="first", maintain_order=True)
        distinct = distinct.with_columns(text=tidy(distinct["text"])).drop_nulls()
        if kind in ("date", "time"):
            distinct = self._gather_dates(chunk, distinct, kind)
        self._gather_numbers(chunk, distinct, kind)

    def _gather_plain(self, chunk: Chunk, text: pl.Series, kind: Kind) -> None:
        """Look no further than the first sure decimal point, which is nearly always at the top."""
        if text.count():
            self.forms.add("numbers")
        for part in (text.head(50), text):
            if "point" not in self.numbers:
                pointed = part.str.contains(".", literal=True)
                if pointed.any():
                    cells = part.rename("text").to_frame().with_row_index("row").filter(pointed)
                    self._gather_numbers(chunk, cells, kind)

    def _gather_dates(self, chunk: Chunk, cells: pl.DataFrame, kind: Kind) -> pl.DataFrame:
        """Note the dates and tenors among the cells, and return the others."""
        others = []
        for row, text in cells.iter_rows():
            readings = date_readings(text)
            is_tenor = kind == "time" and not readings and parse_tenor(text) is not None
            if readings or is_tenor:
                self.forms.add("dates" if readings else "tenors")
            if orders := frozenset(likely_orders(readings)):
                self.dates.setdefault(orders, _Example(chunk.place(row), text))
                self.doubtful_dates |= len({readings[order] for order in orders}) > 1
                self.dotted_dates |= "dotted" in readings
            others.append(not (readings or is_tenor))
        return cells.filter(pl.Series(others, dtype=pl.Boolean))

    def _gather_numbers(self, chunk: Chunk, cells: pl.DataFrame, kind: Kind) -> None:
        if cells.is_empty():
            return
        if kind == "date":
            self.forms.add("other")
            return
        parts = dissect(cells["text"], kind)
        point, comma, marked = parts["as_point"], parts["as_comma"], parts["marked"]
        self.forms.add("numbers" if (point | comma).all() else "other")
        if kind == "price" and parts["divisor"].count():
            self.forms.add("percent")
        forms = {"point": point & ~comma, "comma": comma & ~point, "either": point & comma & marked}
        for form, found in forms.items():
            if form not in self.numbers and found.any():
                row, text = cells.row(found.arg_true()[0])
                self.numbers[form] = _Example(chunk.place(row), text)


class Survey:
    """Goes through a table once, and then settles each column's convention."""

    def __init__(self, source: Source, matches: Iterable[Match], reading: Reading) -> None:
        self._source, self._reading = source, reading
        kinds = {match.header: match.column.kind for match in matches}
        self._words = {header for header, kind in kinds.items() if kind in ("text", "keyword")}
        self._kinds = {header: kind for header, kind in kinds.items() if header not in self._words}
        self._evidence = {header: _Evidence() for header in self._kinds}
        self._first: Chunk | None = None

    @property
    def is_needed(self) -> bool:
        """Whether any of the columns may hold numbers or dates as text."""
        schema = self._source.schema
        text = pl.String | pl.Categorical | pl.Enum
        return schema is None or any(isinstance(schema[header], text) for header in self._kinds)

    def gather(self, chunk: Chunk) -> None:
        """Take in the next rows."""
        if self._first is None:
            self._first = Chunk(chunk.cells.head(_SAMPLED_ROWS), chunk.lines, chunk.where)
            self._first.stored = {h: s.head(_SAMPLED_ROWS) for h, s in chunk.stored.items()}
        for header, kind in self._kinds.items():
            self._evidence[header].gather(chunk, header, kind)

    def settle(self) -> Mapping[str, Convention]:
        """Return each header's convention, or raise an error that names the flag to settle it."""
        return {header: self._convention(header) for header in self._kinds}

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
        others = others or _sole_marks(self._unread_columns("price"))
        if len(others) == 1 and len(own) != 1:
            return others.pop()
        if not others and (evidence.plain or own) and self._prefers_point():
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

    def _unread_columns(self, kind: Kind) -> Iterable[_Evidence]:
        """Yield what the top of each column that nobody asked for shows, if it is of this kind."""
        assert self._first
        for header in self._first.cells.columns:
            if header not in self._kinds and header not in self._words:
                evidence = _Evidence()
                evidence.gather(self._first, header, kind)
                if "other" not in evidence.forms:
                    yield evidence

    def _date_order(self, header: str) -> DateOrder | None:
        evidence = self._evidence[header]
        stated = self._reading.date_order
        if stated or not evidence.dates:
            return stated
        if len(evidence.orders) == 1:
            return next(iter(evidence.orders))
        orders = _sole_orders(self._evidence.values()) or _sole_orders(self._unread_columns("date"))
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


def _sole_marks(columns: Iterable[_Evidence]) -> set[Decimal]:
    return {mark for column in columns if len(column.marks) == 1 for mark in column.marks}


def _sole_orders(columns: Iterable[_Evidence]) -> set[DateOrder]:
    return {order for column in columns if len(column.orders) == 1 for order in column.orders}
