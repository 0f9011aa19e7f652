"""Tables whose columns have types already: Parquet, and Polars and pandas frames."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits
from wrongway.tables.names import listed, quoted
from wrongway.tables.sources.chunk import CHUNK_ROWS, Chunk, Source, unique_headers
from wrongway.tables.sources.objects import object_column

_READ_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)
_CHUNK_CELLS = 10_000_000


def open_parquet(name: str, files: Sequence[tuple[str, Path | bytes]]) -> Source:
    """Open Parquet files with the same columns as one table. Each has a name for messages."""
    schemas, heights = [], []
    for label, content in files:
        try:
            schemas.append(_scan(content).collect_schema())
            heights.append(_scan(content).select(pl.len()).collect().item())
        except _READ_ERRORS as error:
            raise _damaged(label, error) from None
    schema = _common_schema([label for label, _ in files], schemas)
    written = schema.names()
    limits.check_columns(name, len(written))
    step = min(CHUNK_ROWS, _CHUNK_CELLS // max(len(written), 1))
    parts = [
        Source(
            name, written, partial(_slice, *file, schema, start, step), min(step, height - start)
        )
        for file, height in zip(files, heights, strict=True)
        for start in range(0, max(height, 1), step)
    ]

    def chunks() -> Iterator[Chunk]:
        return (chunk for part in parts for chunk in part.chunks())

    types = pl.Schema(zip(unique_headers(written), schema.dtypes(), strict=True))
    on_disk = isinstance(files[0][1], Path)
    return Source(name, written, chunks, sum(heights), types, parts=parts if on_disk else ())


def _common_schema(labels: Sequence[str], schemas: Sequence[pl.Schema]) -> pl.Schema:
    """Files may order their columns differently, or hold only integers or nulls in one."""
    common = dict(schemas[0])
    for label, schema in zip(labels, schemas, strict=True):
        if odd := sorted(common.keys() ^ schema.keys()):
            raise InputError(
                f"{label} has other columns than {labels[0]}: only one has {listed(odd)}. "
                "Give all the files the same."
            )
        for name, kind in schema.items():
            kinds = {common[name], kind} - {pl.Null()}
            if len(kinds) == 1:
                common[name] = kinds.pop()
            elif kinds and all(each.is_integer() or each == pl.Float64 for each in kinds):
                common[name] = pl.Float64() if pl.Float64() in kinds else pl.Int64()
            elif kinds:
                raise InputError(
                    f"{label} has {quoted(name)} as {kind}, and the files before it as "
                    f"{common[name]}. Give it one type."
                )
    return pl.Schema(common)


def _scan(content: Path | bytes) -> pl.LazyFrame:
    return pl.scan_parquet(content, glob=False, hive_partitioning=False)


def _slice(
    label: str, content: Path | bytes, schema: pl.Schema, start: int, height: int
) -> Iterator[Chunk]:
    try:
        cells = _scan(content).slice(start, height).collect()
        if cells.schema != schema:
            cells = pl.DataFrame([cells[name].cast(kind) for name, kind in schema.items()])
    except _READ_ERRORS as error:
        raise _damaged(label, error) from None
    cells.columns = unique_headers(cells.columns)
    yield Chunk(cells, np.arange(cells.height) + start + 1, f"{label}, row")


def _damaged(name: str, error: BaseException) -> InputError:
    reason = str(error).partition("\n")[0]
    return InputError(f"{name} is not a sound Parquet file ({reason}). Write it again.")


def is_pandas(frame: object) -> bool:
    """Say whether this is a pandas frame, without importing pandas."""
    return any(
        kind.__name__ == "DataFrame" and kind.__module__.startswith("pandas")
        for kind in type(frame).__mro__
    )


def with_index(table: Any, unnamed: str | None = None) -> Any:
    """Put a pandas frame's named index among its columns, and one of text as `unnamed`."""
    if not is_pandas(table):
        return table
    names = table.index.names
    if table.index.name is None and table.index.inferred_type == "string":
        names = [unnamed]
    shown = table
    for level, name in reversed(list(enumerate(names))):
        if name is not None and name not in shown.columns:
            shown = shown.copy(deep=False)
            shown.insert(0, name, table.index.get_level_values(level))
    return shown


def without_index(result: Any, shown: Any, table: Any) -> Any:
    """Take out of `result` the columns that `with_index` added to `table` to make `shown`."""
    if shown is table:
        return result
    levels = shown.columns[: len(shown.columns) - len(table.columns)]
    return result.drop(columns=[x for x in result.columns[: len(levels)] if x in levels])


def open_frame(name: str, frame: Any) -> Source:
    """Open a frame in memory. Its rows are counted from 0, as Python counts them."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    written = [str(header) for header in frame.columns]
    limits.check_columns(name, len(written))
    built = [
        _polars_column(header, frame.to_series(i))
        if isinstance(frame, pl.DataFrame)
        else _pandas_column(header, frame.iloc[:, i])
        for i, header in enumerate(unique_headers(written))
    ]
    cells = pl.DataFrame([column for column, _ in built])
    stored = {column.name: numbers for column, numbers in built if numbers is not None}
    whole = Chunk(cells, np.arange(cells.height), f"{name}, row", stored)
    return Source(name, written, whole.batches, cells.height, cells.schema)


def _polars_column(header: str, column: pl.Series) -> tuple[pl.Series, pl.DataFrame | None]:
    if column.dtype == pl.Object:
        return object_column(header, column.to_list())
    return column.alias(header), None


def _pandas_column(header: str, column: Any) -> tuple[pl.Series, pl.DataFrame | None]:
    """Convert one column without PyArrow, which pandas does not require."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        return pl.Series(header, column.to_numpy(), nan_to_null=True), None
    if column.dtype.kind == "M" and hasattr(column.dt, "tz_localize"):
        return pl.Series(header, column.dt.tz_localize(None).to_numpy("datetime64[us]")), None
    cells = column.astype(object).where(column.notna(), None).tolist()
    if column.dtype.name in ("str", "string"):
        return pl.Series(header, cells, dtype=pl.String), None
    return object_column(header, cells)


def to_pandas(original: Any, result: pl.DataFrame, untouched: Sequence[str]) -> Any:
    """Return `result` as pandas, with the original's index and its `untouched` columns."""
    headers = unique_headers([str(header) for header in original.columns])
    frame = original.iloc[:, [i for i, header in enumerate(headers) if header in untouched]].copy()
    for column in result.iter_columns():
        if column.name not in untouched:
            frame[column.name] = column.to_numpy(writable=True)
    return frame
