"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import typer

from wrongway.errors import InputError
from wrongway.tables.output import checked_suffix
from wrongway.tables.reading import Reading


def _checked_output(path: str | None) -> str | None:
    """Refuse a bad name before the work is done, not after."""
    if path is not None:
        checked_suffix(path)
    return path


Output: TypeAlias = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        callback=_checked_output,
        help="Write .csv, .tsv, .parquet, .xlsx or .json, or - for CSV on standard output.",
    ),
]
Date: TypeAlias = Annotated[
    str | None, typer.Option("--date", metavar="DATE", help="The valuation date, like 2026-12-21.")
]

_READING_FLAGS = {
    "settings": ("--set", "NAME=VALUE", "Fill a missing column or empty cells. May be repeated."),
    "renames": ("--rename", "THEIRS=OURS", "Read a header as one of ours. May be repeated."),
    "sheet": ("--sheet", "NAME", "A workbook's sheet, by name or by number from 1."),
    "decimal": ("--decimal", "point|comma", "The decimal mark, if the file does not show it."),
    "date_order": ("--date-order", "dmy|mdy|ymd", "The order in dates that do not show it."),
    "encoding": ("--encoding", "NAME", "The encoding of a text file, such as cp1250."),
}
_SPELLINGS = {".": "point", ",": "comma"}
_REPEATED = ("settings", "renames")


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags for reading a table, in place of its `reading` parameter."""

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {name: arguments.pop(f"reading_{name}") for name in _READING_FLAGS}
        flags["settings"] = _pairs("settings", flags["settings"], str.partition)
        flags["renames"] = _pairs("renames", flags["renames"], str.rpartition)
        for word in ("decimal", "date_order"):
            flags[word] = flags[word] and _SPELLINGS.get(flags[word], flags[word].lower())
        command(**arguments, reading=Reading(**flags))

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own if p.name != "reading"]
    for name, (flag, metavar, meaning) in _READING_FLAGS.items():
        kind: Any = list[str] | None if name in _REPEATED else str | None
        option = typer.Option(flag, metavar=metavar, help=meaning)
        parameters.append(
            inspect.Parameter(
                f"reading_{name}",
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[kind, option],
            )
        )
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


def _pairs(
    name: str, given: list[str] | None, split: Callable[[str, str], tuple[str, str, str]]
) -> dict[str, str]:
    flag, form, _ = _READING_FLAGS[name]
    pairs: dict[str, str] = {}
    for pair in given or ():
        left, equals, right = (part.strip() for part in split(pair, "="))
        if not (left and equals and right):
            raise InputError(f"{flag}: {pair!r} is not of the form {form}.")
        pairs[left] = right
    return pairs
