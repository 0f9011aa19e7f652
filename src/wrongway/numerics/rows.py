"""Kernels that apply one function of floats to every row of broadcast arrays."""

import functools
import inspect
import math
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np

from wrongway.numerics import primitives
from wrongway.numerics.compiler import Kernel, compiled, inline
from wrongway.numerics.jets import Jet, in_slices
from wrongway.numerics.primitives import LANES, floats_at, read_lanes, write_lanes
from wrongway.numerics.threads import in_parallel

_NO_COLUMNS = array("q", bytes(8 * 256))

# Each input, and then each output, has the address of its array in `columns`. Where that is 0 it is
# one number, which has the same position in `cells`. A short block is padded, so that one row alone
# runs the very instructions that it would among a million, and gives the same bits.
_DRIVER = """
def driver(start, stop, cells_address, columns_address):
    cells, columns = floats_at(cells_address), integers_at(columns_address)
    spare = stack_floats(LANES)
    for first in range(start, stop, {width}):
        count = min({width}, stop - first)
        found = row({arguments})
        {results}
"""


@inline
def _read_row(cells: Any, columns: Any, j: int, first: int, count: int, spare: Any) -> Any:
    return floats_at(columns[j])[first] if columns[j] else cells[j]


@inline
def _write_row(
    x: Any, cells: Any, columns: Any, j: int, first: int, count: int, spare: Any
) -> None:
    if columns[j]:
        floats_at(columns[j])[first] = x
    else:
        cells[j] = x


@inline
def _read_block(cells: Any, columns: Any, j: int, first: int, count: int, spare: Any) -> Any:
    if columns[j] and count == LANES:
        return read_lanes(floats_at(columns[j]), first)
    if columns[j]:
        _pad(floats_at(columns[j] + 8 * first), count, spare)
    else:
        write_lanes(spare, 0, cells[j])
    return read_lanes(spare, 0)


@inline
def _write_block(
    x: Any, cells: Any, columns: Any, j: int, first: int, count: int, spare: Any
) -> None:
    if columns[j] and count == LANES:
        write_lanes(floats_at(columns[j]), first, x)
    else:
        write_lanes(spare, 0, x)
        for i in range(count):
            _write_row(spare[i], cells, columns, j, first + i, count, spare)


@compiled
def _pad(source: Any, count: int, spare: Any) -> None:
    write_lanes(spare, 0, source[0])
    for i in range(count):
        spare[i] = source[i]


class RowKernel:
    """A compiled function from some floats to a tuple of floats, broadcast like a NumPy ufunc.

    Floats in give floats out. Given `Jet`s it runs its source on them in Python, so that the one
    formula also yields its derivatives.
    """

    def __init__(self, row: Callable[..., Any], purpose: str, outputs: int, branches: bool) -> None:
        self.row = inline(row)
        self.purpose = purpose
        self.outputs = outputs
        self.branches = branches
        self.__doc__ = row.__doc__

    def __call__(self, *inputs: Any, threads: int | None = 1) -> tuple[Any, ...]:
        for x in inputs:
            if not isinstance(x, float):
                break
        else:
            return self._one_row(inputs)
        if Jet in map(type, inputs):
            return in_slices(self.row, inputs, threads)
        shape = np.broadcast_shapes(*(x.shape for x in inputs if isinstance(x, np.ndarray)))
        if not shape:
            return self._one_row(inputs)
        return self._many_rows(inputs, shape, threads)

    def _one_row(self, inputs: tuple[Any, ...]) -> tuple[float, ...]:
        cells = array("d", inputs + (0.0,) * self.outputs)
        self._entry(0, 1, cells.buffer_info()[0], _NO_COLUMNS.buffer_info()[0])
        return tuple(cells[len(inputs) :])

    def _many_rows(
        self, inputs: tuple[Any, ...], shape: tuple[int, ...], threads: int | None
    ) -> tuple[Any, ...]:
        cells, arrays = array("d"), []
        for x in inputs:
            given = np.asarray(x, dtype=np.float64)
            cells.append(given.item() if given.size == 1 else 0.0)
            if given.shape != shape and given.size != 1:
                given = np.broadcast_to(given, shape)
            arrays.append(None if given.size == 1 else np.ascontiguousarray(given))
        results = [np.empty(shape) for _ in range(self.outputs)]
        columns = array("q", [0 if x is None else x.ctypes.data for x in (*arrays, *results)])
        entry, addresses = self._entry, (cells.buffer_info()[0], columns.buffer_info()[0])
        in_parallel(
            lambda start, stop: entry(start, stop, *addresses),
            math.prod(shape),
            threads,
            size=1024 if self.branches else 32768,
        )
        return tuple(results)

    @functools.cached_property
    def _entry(self) -> Callable[..., None]:
        inputs = len(inspect.signature(self.row).parameters)
        place = "cells, columns, {}, first, count, spare".format
        source = _DRIVER.format(
            width=1 if self.branches else LANES,
            arguments=", ".join(f"read({place(j)})" for j in range(inputs)),
            results="; ".join(
                f"write(found[{j}], {place(inputs + j)})" for j in range(self.outputs)
            ),
        )
        read, write = (_read_row, _write_row) if self.branches else (_read_block, _write_block)
        scope = {**vars(primitives), "row": self.row, "read": read, "write": write}
        exec(source, scope)
        return Kernel(scope["driver"], self.purpose).entry((("int64", 0),) * 4)


def row_kernel(
    purpose: str, outputs: int, branches: bool = False
) -> Callable[[Callable[..., Any]], RowKernel]:
    """Make a function of floats a `RowKernel`.

    It takes `LANES` rows at once, so it must not branch on their numbers, unless `branches`.
    """
    return lambda row: RowKernel(row, purpose, outputs, branches)
