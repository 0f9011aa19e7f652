"""What commands print. Results go to standard output, and everything else to standard error.

Users' text is shown as text: neither Rich's markup nor a terminal's control codes get through.
"""

from __future__ import annotations

import math
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

from wrongway.errors import InputError
from wrongway.tables.names import counted

if TYPE_CHECKING:
    import polars as pl

    from wrongway.tables import Table

SOME_ROWS_FAILED = 1

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_ERRORS_SHOWN = 10
_WIDEST_TEXT = 40
_GAP = 3
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 5.0


def harmless(text: str) -> str:
    """Return text without the characters that would steer a terminal."""
    return _CONTROL.sub("?", text)


def say(text: str = "") -> None:
    """Print part of the result."""
    typer.echo(harmless(text))


def note(text: str) -> None:
    """Print a remark on how the work is being done."""
    typer.secho(harmless(text), err=True, dim=True)


def warn(text: str) -> None:
    """Print something that may make the result other than the user meant."""
    typer.echo(typer.style("Warning: ", fg="yellow") + harmless(text), err=True)


def complain(text: str) -> None:
    """Print why something could not be done."""
    typer.echo(typer.style("Error: ", fg="red") + harmless(text), err=True)


def tell(table: Table) -> None:
    """Print how a table was read."""
    for text in table.notes:
        note(text)
    for text in table.warnings:
        warn(text)


def print_table(
    frame: pl.DataFrame,
    title: str | None = None,
    formats: Mapping[str, str] | None = None,
    limit: int = 40,
    total: bool = False,
) -> None:
    """Print up to `limit` rows, and with `total` the last row as well, set off from the others.

    `formats` gives a column "money", "percent", "bp" or a format such as ".4f". A number is never
    cut short. On a terminal that is too narrow, headers take several lines, and the columns that
    still do not fit follow in blocks of their own, each led by the first column.
    """
    body = frame.head(-1) if total else frame
    shown = body.head(limit).vstack(frame.tail(1)) if total else body.head(limit)
    columns = [
        _Printed(harmless(c.name), _formatted(c, (formats or {}).get(c.name)), c.dtype.is_numeric())
        for c in shown.iter_columns()
    ]
    if title:
        typer.secho(harmless(title), bold=True)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    typer.echo("\n\n".join(_drawn(block, total) for block in _blocks(columns, room)))
    if body.height > limit:
        say(f"... and {counted(body.height - limit, 'more row')}. Write them all with -o FILE.")


class _Printed(NamedTuple):
    header: str
    cells: list[str]
    is_numeric: bool


def _blocks(columns: list[_Printed], room: float) -> list[list[_Printed]]:
    from rich.cells import cell_len

    def fit(block: list[_Printed]) -> bool:
        widths = (max(map(cell_len, [*c.header.split("\n"), *c.cells])) for c in block)
        return sum(widths) + _GAP * (len(block) - 1) <= room

    if fit(columns):
        return [columns]
    first, *others = (c._replace(header=c.header.replace("_", "\n")) for c in columns)
    blocks = [[first]]
    for column in others:
        if len(blocks[-1]) > 1 and not fit([*blocks[-1], column]):
            blocks.append([first])
        blocks[-1].append(column)
    return blocks


def _drawn(columns: list[_Printed], total: bool) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    lines = box.SIMPLE if total else box.SIMPLE_HEAD
    grid = Grid(box=lines, show_edge=False, pad_edge=False, show_footer=total)
    for header, cells, is_numeric in columns:
        footer = Text(cells[-1] if total else "")
        grid.add_column(Text(header), footer, justify="right" if is_numeric else "left")
    for row in zip(*(c.cells[:-1] if total else c.cells for c in columns), strict=True):
        grid.add_row(*map(Text, row))
    console = Console(width=10_000, highlight=False)
    with console.capture() as captured:
        console.print(grid)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _formatted(column: pl.Series, style: str | None) -> list[str]:
    cells = column.to_list()
    if not column.dtype.is_numeric():
        texts = (" ".join(harmless("" if c is None else str(c)).split()) for c in cells)
        widest = 200 if column.name in ("note", "error") else _WIDEST_TEXT
        return [text if len(text) <= widest else text[: widest - 3] + "..." for text in texts]
    largest = max((abs(c) for c in cells if c and math.isfinite(c)), default=1.0)
    digits = math.floor(math.log10(largest)) + 1
    styles: dict[str | None, Callable[[Any], str]] = {
        "money": lambda x: f"{x:z,.{min(max(2, 5 - digits), 8)}f}",
        "percent": lambda x: "<0.01%" if 0 < x < 0.00005 else f"{x:z.2%}",
        "bp": lambda x: f"{x * 1e4:z,.1f} bp",
        None: lambda x: f"{x:z,.{min(max(2, 6 - digits), 10)}f}",
    }
    if style is None and column.dtype.is_integer():
        style = ","
    write = styles.get(style, lambda x: format(x, style or ""))
    return ["" if cell is None else write(cell) for cell in cells]


@contextmanager
def progress(total: int | None, doing: str) -> Iterator[Callable[[int], None]]:
    """Give a function to call with each amount done. Work that ends quickly shows nothing.

    A terminal gets a bar, and a log gets a line every few seconds.
    """
    done, last_shown = 0, time.monotonic()
    bar: Any = None

    def advance(amount: int) -> None:
        nonlocal done, last_shown, bar
        done += amount
        waited = time.monotonic() - last_shown
        if bar is None and sys.stderr.isatty() and waited > _QUIET_SECONDS:
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            bar.add_task(doing, total=total)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)
        elif waited > _SECONDS_BETWEEN_LINES and done != total:
            note(f"{doing}: {done:,}" + (f" of {total:,}" if total else ""))
            last_shown = time.monotonic()

    with ExitStack() as stack:
        yield advance


def finish(failed: int, total: int, first_errors: Iterable[str]) -> None:
    """If any rows failed, list the first of them and exit with status 1."""
    if not failed:
        return
    errors = list(islice(first_errors, _ERRORS_SHOWN))
    warn(f"{failed:,} of {counted(total, 'row')} failed.")
    for error in dict.fromkeys(errors):  # The rows of one curve share their error.
        typer.echo(f"  {harmless(error)}", err=True)
    if failed > len(errors):
        more = failed - len(errors)
        typer.echo(f"  ... and {more:,} more. The error column of -o FILE has all.", err=True)
    raise typer.Exit(SOME_ROWS_FAILED)


def deliver(
    frame: pl.DataFrame,
    output: str | None,
    inputs: Iterable[Any] = (),
    show: Sequence[str] | None = None,
    formats: Mapping[str, str] | None = None,
    title: str | None = None,
) -> None:
    """Write a result to `output`, or print those columns of `show` that it has. Then `finish`."""
    from wrongway.tables import write_table

    if frame.is_empty():
        raise InputError("There is nothing to do. Add a row.")
    if output is None:
        names = [name for name in show or frame.columns if name in frame and name != "error"]
        print_table(frame[list(dict.fromkeys(names))], title, formats)
    else:
        write_table(frame, output, inputs)
        if output != "-":
            note(f"Wrote {counted(frame.height, 'row')} to {output}.")
    if "error" in frame:
        errors = frame["error"].drop_nulls()
        finish(len(errors), frame.height, errors)
