"""Cells out of each format, before anything is known of what they mean.

A file's first bytes tell its format, so a wrong extension or none does no harm.
"""

import io
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits
from wrongway.tables.names import listed, suggestion
from wrongway.tables.reading import Reading
from wrongway.tables.sources.chunk import Chunk, Source
from wrongway.tables.sources.delimited import open_delimited
from wrongway.tables.sources.encoding import BLOCK_BYTES, find_encoding, utf8_blocks
from wrongway.tables.sources.frames import is_pandas, open_frame, open_parquet
from wrongway.tables.sources.records import open_json

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "is an old or password-protected workbook. Save it as plain xlsx.",
    b"\x1f\x8b": "is compressed. Unpack it first.",
    b"%PDF": "is a PDF, not a table. Give CSV, TSV, xlsx, Parquet or JSON.",
}


def open_source(
    given: Any, name: str | None, reading: Reading, knows: Callable[[str], bool]
) -> Source:
    """Open a frame, a file, a folder of Parquet files, or "-" for standard input."""
    if isinstance(given, pl.DataFrame | pl.LazyFrame) or is_pandas(given):
        return open_frame(name or "table", given)
    if not isinstance(given, str | os.PathLike):
        kind = type(given).__name__
        raise InputError(f"This {kind} is not a table. Give a path, or a Polars or pandas frame.")
    path = None if str(given) == "-" else Path(given).expanduser()
    name = name or (path.name or str(path) if path else "standard input")
    if path and path.is_dir():
        return _open_folder(name, path)
    file = _seekable(path)
    try:
        source = _open_file(name, file, path if path and path.is_file() else None, reading, knows)
    except BaseException:
        file.close()
        raise
    source.files = lambda: iter([file])
    if path and path.is_file():
        source.chunks = _while_unchanged(name, path.absolute(), source.chunks)
    weakref.finalize(source, file.close)
    return source


def _while_unchanged(
    name: str, path: Path, chunks: Callable[[], Iterator[Chunk]]
) -> Callable[[], Iterator[Chunk]]:
    """A long file is read twice, and the second pass relies on what the first has seen."""

    def version() -> tuple[int, int] | None:
        return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None

    def watched() -> Iterator[Chunk]:
        yield from chunks()
        if version() != first:
            raise InputError(f"{name} changed while it was being read. Try again.")

    first = version()
    return watched


def _seekable(path: Path | None) -> BinaryIO:
    """Open a file. A pipe is copied first, because it can be read only once."""
    try:
        stream = path.open("rb") if path else sys.stdin.buffer
    except FileNotFoundError:
        assert path
        beside = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path} does not exist.{suggestion(path.name, beside)}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if path and stream.seekable():
        return stream
    copy: Any = tempfile.SpooledTemporaryFile(BLOCK_BYTES)  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    if path:
        stream.close()
    return copy  # type: ignore[no-any-return]


def _open_folder(name: str, folder: Path) -> Source:
    shown = sorted(folder.glob("[!.]*"))
    paths = [path for path in shown if path.suffix == ".parquet" and path.is_file()]
    if not paths:
        raise InputError(f"{folder} is a folder with no Parquet files in it. Name a file.")

    def files() -> Iterator[BinaryIO]:
        for path in paths:
            with path.open("rb") as file:
                yield file

    source = open_parquet(name, [(path.name, path.absolute()) for path in paths])
    source.files = files
    others = [path.name for path in sorted(set(shown) - set(paths))]
    if others := [other for other in others if not other.startswith("_")]:  # Such as _SUCCESS.
        source.warnings.append(
            f"{name}: only the Parquet files directly in it are read, and not {listed(others, 5)}."
        )
    return source


def _open_file(
    name: str, file: BinaryIO, path: Path | None, reading: Reading, knows: Callable[[str], bool]
) -> Source:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(8)
    for mark, reason in _REFUSED.items():
        if start.startswith(mark):
            raise InputError(f"{name} {reason}")
    if start.startswith(b"PK\x03\x04"):
        from wrongway.tables.sources.workbook import open_workbook

        return open_workbook(name, file, reading, knows)
    if reading.sheet:
        raise InputError(f"--sheet: {name} is not a workbook. Leave the flag out.")
    if start.startswith(b"PAR1"):
        return open_parquet(name, [(name, path.absolute() if path else start + file.read())])

    encoding, guessed = find_encoding(name, file, reading.encoding)
    opening = b"".join(next(utf8_blocks(name, file, encoding, 4096), b"").split())
    if opening.startswith((b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html")):
        raise InputError(f"{name} is XML or HTML. Give CSV, TSV, xlsx, Parquet or JSON.")
    named_json = path is not None and path.suffix.lower() in (".json", ".jsonl", ".ndjson")
    if opening.startswith((b"[", b"{", b"/", b"#") if named_json else (b"[{", b'{"', b"[]")):
        if size > limits.JSON_BYTES:
            raise InputError(
                f"{name} has {size:,} bytes, and the limit for JSON is {limits.JSON_BYTES:,}. "
                "Use CSV or Parquet."
            )
        source = open_json(name, b"".join(utf8_blocks(name, file, encoding, BLOCK_BYTES)).decode())
    else:
        source = open_delimited(name, file, encoding, knows)
    if guessed:
        source.notes.append(f"{name}: read as {encoding}. If names look wrong, give --encoding.")
    return source
