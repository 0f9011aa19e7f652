"""Writing a table whole or not at all."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, BinaryIO, Self, TypeAlias

from wrongway.errors import InputError

if TYPE_CHECKING:
    import polars as pl

PathLike: TypeAlias = str | os.PathLike[str]

SUFFIXES = (".csv", ".tsv", ".parquet", ".xlsx", ".json")


@contextmanager
def replacing(path: PathLike, inputs: Iterable[Any] = ()) -> Iterator[Path]:
    """Give a new file beside `path`, which takes its place only if the block ends well."""
    target = _target(path, inputs)
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    try:
        if target.exists():  # What was private stays private while it is being written.
            temporary.chmod(target.stat().st_mode | stat.S_IRUSR | stat.S_IWUSR)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _target(name: PathLike, inputs: Iterable[Any]) -> Path:
    target = Path(os.path.realpath(Path(name).expanduser()))
    if not target.parent.is_dir():
        raise InputError(f"{name} cannot be written: its folder does not exist. Create it first.")
    if target.exists() and not target.is_file():
        raise InputError(f"{name} is a folder or a device. Name a file.")
    for given in inputs:
        if not isinstance(given, str | os.PathLike):
            continue
        source = Path(given).expanduser()
        if str(given) == "-":
            same = target.exists() and _is_standard_input(target)
        elif source.is_dir():
            same = False
            if target.suffix == ".parquet" and target.parent.samefile(source):
                raise InputError(f"{name} would become part of the input. Choose another folder.")
        else:
            same = source.exists() and target.exists() and target.samefile(source)
        if same:
            raise InputError(f"{name} is an input, and is never overwritten. Choose another name.")
    return target


def _is_standard_input(target: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(sys.stdin.fileno()), target.stat())
    except (OSError, ValueError, AttributeError):
        return False


def checked_suffix(path: PathLike) -> str:
    """Return the ending that names an output's format, once it is seen that it has a place."""
    if str(path) == "-":
        return ".csv"
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"{path}: the ending does not name a format. Use {', '.join(SUFFIXES)}, "
            "or - for CSV on standard output."
        )
    _target(path, ())
    return suffix


class Output:
    """A file, or "-" for CSV on standard output, that takes a table batch by batch.

    Nothing appears until the `with` block ends well.
    """

    def __init__(self, path: PathLike, inputs: Iterable[Any] = ()) -> None:
        self._path, self._inputs = path, inputs
        self._suffix = checked_suffix(path)
        self.is_text = self._suffix in (".csv", ".tsv")
        """Whether numbers that came as text need not be converted for this output."""

    def __enter__(self) -> Self:
        from wrongway.tables.writers import open_writer

        with ExitStack() as stack:
            if str(self._path) == "-":
                file = stack.enter_context(_standard_output())
            else:
                temporary = stack.enter_context(replacing(self._path, self._inputs))
                file = stack.enter_context(temporary.open("wb"))
            self._write = stack.enter_context(open_writer(self._suffix, file))
            self._stack = stack.pop_all()
        return self

    def write(self, frame: "pl.DataFrame") -> None:
        """Add rows. Every batch has the same columns and types."""
        with self._explaining():
            self._write(frame)

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        with self._explaining():
            self._stack.__exit__(kind, error, traceback)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InputError(
                f"{self._path} could not be written ({error.strerror or error}). "
                "Any earlier file of that name is as it was."
            ) from None


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    """Hold the output back until it is whole, so that a pipeline never gets half a table."""
    with tempfile.TemporaryFile() as held:
        yield held
        held.seek(0)
        sys.stdout.flush()
        shutil.copyfileobj(held, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def write_table(frame: "pl.DataFrame", path: PathLike, inputs: Iterable[Any] = ()) -> None:
    """Write one frame, in the format that the path's ending names."""
    with Output(path, inputs) as output:
        output.write(frame)
