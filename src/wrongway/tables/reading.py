"""What a caller wants from a table, and what a user can say about how to read it."""

from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, TypeAlias, get_args

from wrongway.errors import InputError

Kind: TypeAlias = Literal["number", "fraction", "price", "ratio", "text", "keyword", "date", "time"]
"""What a column's cells hold.

number: money, a level or a count. fraction: a decimal, which may be written in % or bp.
price: money or a percentage. ratio: a number, or `100 : 1`. text: anything.
keyword: a word in any case and spacing. date: a day. time: years, a date or a tenor.
"""

Decimal: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True)
class Column:
    """A column that a caller can use."""

    name: str
    kind: Kind = "number"
    _: KW_ONLY
    aliases: Collection[str] = ()
    """Other headers for it, the best first."""
    required: bool = False
    """Whether a table without it is refused."""
    choices: Collection[str] | Mapping[str, Collection[str]] = ()
    """The words that a keyword may be, each with its other spellings if this is a mapping."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A user's directions for reading a table. Most files need none."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    """A value for each column that is missing or has empty cells."""
    renames: Mapping[str, str] = field(default_factory=dict)
    """Our name for each of the user's headers."""
    sheet: str | None = None
    """A workbook's sheet, by name or by number from 1."""
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    _is_main: bool = field(default=True, repr=False)

    def __post_init__(self) -> None:
        for name, allowed in (("decimal", get_args(Decimal)), ("date_order", get_args(DateOrder))):
            given = getattr(self, name)
            if given is not None and given not in allowed:
                flag = "--" + name.replace("_", "-")
                raise InputError(f"{flag}: {given!r} is not allowed. Use {' or '.join(allowed)}.")

    def conventions(self) -> "Reading":
        """Return only the directions that also hold for other files of the same run."""
        return replace(self, settings={}, renames={}, sheet=None, _is_main=False)

    def hint(self, text: str) -> str:
        """Return advice to use --set, --rename or --sheet, unless they are for another file."""
        return text if self._is_main else ""
