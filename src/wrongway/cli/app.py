"""The `wrongway` command: finds the subcommand, and turns every ending into an exit status."""

import logging
import os
import signal
import sys
import time
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from wrongway import __version__
from wrongway.cli import terminal
from wrongway.errors import InputError
from wrongway.tables import progress

COMMANDS = {
    "price": "Value a book of positions whose writers can default.",
    "cds": "Value credit default swaps.",
    "curve": "Build credit curves from default swap quotes.",
    "correlation": "Estimate a correlation from two price histories.",
    "firm": "Find a firm's assets and their volatility from its equity.",
    "bond": "Value bonds in structural models.",
    "ratings": "Turn a rating migration matrix into a risk-neutral one.",
    "hedge": "Run a hedging experiment.",
    "validate": "Recompute every published figure.",
    "example": "Write the sample files.",
}
"""Each command is the function of that name in the module of that name, loaded only to run."""

NOTHING_DONE = 2
INTERRUPTED = 130
BROKEN_PIPE = 141
_SECONDS_BETWEEN_REPORTS = 4.0


def main() -> NoReturn:
    """Run the command line and exit."""
    for name in ("SIGTERM", "SIGHUP"):  # End by an exception, so that no partial file is left.
        if (ending := getattr(signal, name, None)) and signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    status = run(sys.argv[1:])
    if status == BROKEN_PIPE:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status. A command finds it in `context.obj`."""
    logger, handler = logging.getLogger("wrongway"), _ToStandardError()
    progress.LOGGER.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        application = _application(arguments[0] if arguments else "")
        application(list(arguments) or ["--help"], "wrongway", obj=list(arguments))
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):
            return BROKEN_PIPE
        return ending.code if isinstance(ending.code, int) else 0
    except InputError as error:
        terminal.complain(str(error))
    except OSError as error:
        terminal.complain(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
    except MemoryError:
        terminal.complain("There is not enough memory. Work on a smaller part at a time.")
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        # Left to Python, this would end with the status that means "some rows failed".
        traceback.print_exc()
        terminal.complain("This is a fault in wrongway, not in your input. Please report it.")
    finally:
        logger.removeHandler(handler)
    return NOTHING_DONE


def _application(wanted: str) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback()(_wrongway)
    if wanted in COMMANDS:
        application.command(wanted)(getattr(import_module(f"wrongway.cli.{wanted}"), wanted))
    else:
        for name, job in COMMANDS.items():
            application.command(name, help=job, short_help=job)(_listed_only)
    return application


def _listed_only() -> NoReturn:
    raise InputError("Put the command's name first.")


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"wrongway {__version__}")
        raise typer.Exit


def _wrongway(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """What a derivative is worth when its writer can default, and default moves with the market.

    Start with `wrongway example`. The exit status is 0 if every row was valued, 1 if some rows
    failed, and 2 if nothing could be done.
    """


class _ToStandardError(logging.Handler):
    """Shows the library's warnings, and its progress once a run has grown long."""

    def __init__(self) -> None:
        super().__init__()
        self._last_shown = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        is_due = time.monotonic() - self._last_shown > _SECONDS_BETWEEN_REPORTS
        if is_due or record.levelno >= logging.WARNING:
            terminal.note(record.getMessage())
            self._last_shown = time.monotonic()
