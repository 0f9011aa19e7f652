"""Which of a table's headers is which of the caller's columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wrongway.errors import InputError
from wrongway.tables.names import key, listed, nearest, quoted, suggestion
from wrongway.tables.numbers import BASIS_POINTS, MONEY, PERCENT, YEARLY
from wrongway.tables.reading import Column, Kind, Reading

_NOT_AFTER_A_NUMBER = r"(?<!\d)(?<!\d )"
"""The % in a name such as "Risk Control 10%" is no unit."""
_PERCENT_SIGN = re.compile(rf"{_NOT_AFTER_A_NUMBER}%")
_UNIT = re.compile(
    r"(?:[\s_(\[,/]+(?:in[\s_]+)?|(?=[%€$£]))"
    rf"(?:{_NOT_AFTER_A_NUMBER}(?P<percent>{PERCENT})|(?P<bp>{BASIS_POINTS})|(?P<money>{MONEY})"
    rf"|{YEARLY}|years?|yrs|jahren?|decimal)"
    r"[\s)\]]*$",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"[(\[].*|[\s_]+(?:in[\s_]+)?(?:days|months|tagen?|monaten?|k|mn?|mio\.?|bn|thousands|millions)$",
    re.IGNORECASE,
)
_LONGEST_HEADER = 200
_SCALED_KINDS = ("fraction", "price")


@dataclass(frozen=True)
class Match:
    """A header that stands for a column."""

    column: Column
    header: str
    divisor: int = 1
    """100 or 10,000 if the header says that bare numbers are in % or bp."""


@dataclass
class Matches:
    """The matches by column name in the table's order, and what a user should hear of them."""

    by_name: dict[str, Match]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Heading(NamedTuple):
    """A header, parted into its name and its unit."""

    keys: tuple[str, ...]
    """The whole header folded, and then with one unit after another taken off its end."""
    divisor: int
    in_money: bool

    @classmethod
    def of(cls, header: str) -> "Heading":
        header = header[:_LONGEST_HEADER].strip().rstrip("*:")
        keys, divisor, in_money = [key(header)], 1, False
        while (unit := _UNIT.search(header)) and unit.start():
            divisor = 100 if unit["percent"] else 10_000 if unit["bp"] else divisor
            in_money |= bool(unit["money"])
            header = header[: unit.start()]
            keys.append(key(header))
        if divisor == 1 and _PERCENT_SIGN.search(header):
            divisor = 100
        return cls(tuple(keys), divisor, in_money and divisor == 1)

    def stands_for(self, spelling: str, kind: Kind) -> bool:
        """Say whether this is the spelling, in a unit that a column of the kind can have."""
        if self.in_money and kind == "fraction":
            return spelling == self.keys[0]
        return spelling in self.keys and (self.divisor == 1 or kind in _SCALED_KINDS)


def spellings(column: Column) -> list[str]:
    """Return the keys that a column answers to, the best first."""
    return [key(name) for name in (column.name, *column.aliases)]


def recogniser(columns: Sequence[Column], reading: Reading) -> Callable[[str], bool]:
    """Return a test of whether a cell is a header that we know, to find the header row by."""
    known = {spelling for column in columns for spelling in spellings(column)}
    known |= set(map(key, reading.renames))
    known.discard("")
    return lambda cell: not known.isdisjoint(Heading.of(cell).keys)


def column_named(flag: str, name: str, columns: Sequence[Column]) -> tuple[Column, int]:
    """Return the column that a user named in a flag, and the divisor of the unit given with it."""
    keys, divisor, _ = Heading.of(name)
    exact = (column for column in columns if key(column.name) in keys)
    aliased = (column for column in columns if not set(keys).isdisjoint(spellings(column)))
    column = next(exact, None) or next(aliased, None)
    if column is None:
        names = [column.name for column in columns]
        hint = suggestion(name, names) or f" The columns are {listed(names, 60)}."
        raise InputError(f"{flag}: there is no column {quoted(name)}.{hint}")
    if divisor > 1 and column.kind not in _SCALED_KINDS:
        raise InputError(f"{flag}: {column.name} cannot be given in % or bp. Leave out the unit.")
    return column, divisor


def match_headers(
    table: str,
    headers: Sequence[str],
    written: Sequence[str],
    columns: Sequence[Column],
    reading: Reading,
    others: Callable[[str], Kind | None] | None,
) -> Matches:
    """Match headers to columns: renames first, then our own names, then aliases in their order.

    `headers` are unique. `written` are the same as the user wrote them, and may repeat.
    """
    free = {header: Heading.of(text) for header, text in zip(headers, written, strict=True)}
    found: dict[str, Match] = {}
    for theirs, ours in reading.renames.items():
        header = _renamed_header(table, theirs, headers)
        match = _rename(header, ours, columns, others)
        if match.column.name in found or header not in free:
            raise InputError(f"--rename: {theirs}={ours} repeats a column. Rename each once.")
        found[match.column.name] = match
        del free[header]

    wanted = [(column, key(column.name)) for column in columns]
    wanted += [(column, alias) for column in columns for alias in spellings(column)[1:]]
    for column, spelling in wanted:
        if column.name in found or not spelling:
            continue
        rivals = [h for h, heading in free.items() if heading.stands_for(spelling, column.kind)]
        if len(rivals) > 1:
            first, second = (headers.index(header) for header in rivals[:2])
            raise InputError(
                f"{table}: columns {first + 1} and {second + 1}, {quoted(written[first])} and "
                f"{quoted(written[second])}, could both be {column.name}. Remove one"
                f"{_or_rename(reading, rivals[1], column.name)}."
            )
        if rivals:
            found[column.name] = Match(column, rivals[0], free.pop(rivals[0]).divisor)

    for header, text in zip(headers, written, strict=True):
        if others and header in free and (kind := others(text or header)):
            if text and header != text:
                raise InputError(f"{table}: two columns are headed {quoted(text)}. Remove one.")
            found[header] = Match(Column(header, kind), header, free.pop(header).divisor)

    in_order = sorted(found.items(), key=lambda item: headers.index(item[1].header))
    matches = Matches(dict(in_order))
    _describe(table, matches, list(free), columns, reading)
    return matches


def _or_rename(reading: Reading, header: str, name: str) -> str:
    return reading.hint(f', or add --rename "{header}={name}"')


def _renamed_header(table: str, theirs: str, headers: Sequence[str]) -> str:
    same = [theirs] if theirs in headers else [h for h in headers if key(h) == key(theirs)]
    if len(same) != 1:
        hint = suggestion(theirs, headers) or f" Its headers are {listed(headers)}."
        raise InputError(f"--rename: {table} has no column {quoted(theirs)}.{hint}")
    return same[0]


def _rename(
    header: str, ours: str, columns: Sequence[Column], others: Callable[[str], Kind | None] | None
) -> Match:
    if others and not recogniser(columns, Reading())(ours) and (kind := others(ours)):
        column, divisor = Column(ours, kind), Heading.of(ours).divisor
    else:
        column, divisor = column_named("--rename", ours, columns)
    divisor = divisor if divisor > 1 else Heading.of(header).divisor
    if divisor > 1 and column.kind not in _SCALED_KINDS:
        raise InputError(f"--rename: {quoted(header)} is in % or bp, and {column.name} cannot be.")
    return Match(column, header, divisor)


def _describe(
    table: str, matches: Matches, unused: list[str], columns: Sequence[Column], reading: Reading
) -> None:
    units = {1: "", 100: " in %", 10_000: " in bp"}
    mapped = [
        f"{match.header} as {name}{units[match.divisor]}"
        for name, match in matches.by_name.items()
        if key(match.header) != key(name) or match.divisor > 1
    ]
    if mapped:
        matches.notes.append(f"{table}: read {listed(mapped, 60)}.")

    ours = {key(name): column for column in columns for name in (column.name, *column.aliases)}
    missing = [spelling for spelling, column in ours.items() if column.name not in matches.by_name]
    for header in unused:
        keys = Heading.of(header).keys
        bare = key(_OTHER_UNIT.sub("", header))
        same = next((ours[k] for k in (*keys, bare) if k and k in ours), None)
        if same and same.name in matches.by_name:
            taken = matches.by_name[same.name].header
            matches.notes.append(f"{table}: {same.name} comes from {taken}, not from {header}.")
        elif same:
            matches.warnings.append(
                f"{table}: {quoted(header)} is not read, as it may not be in the unit of "
                f"{same.name}. If it is, call it that{_or_rename(reading, header, same.name)}."
            )
        elif near := _misspelt(keys[-1], missing):
            name = ours[near].name
            matches.warnings.append(
                f"{table}: {quoted(header)} is not read. If it means {name}, correct it"
                f"{_or_rename(reading, header, name)}."
            )


def _misspelt(word: str, known: list[str]) -> str | None:
    """Find the known key that `word` is a slip of the fingers away from."""
    if len(word) < 4:
        return None
    known = [k for k in known if k != f"{word}id"]  # A position is not a position id.
    shuffled = (k for k in known if k[:1] == word[0] and sorted(k) == sorted(word))
    return next(shuffled, None) or nearest(word, known, likeness=0.82)
