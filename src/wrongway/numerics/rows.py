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
from wrongway.numerics.threads import in_parallel

_BLOCK = 32
"""Rows in one pass of the inner loop. Short blocks are padded, so that one row alone runs the
very instructions that it would among a million, and gives the same bits."""

_NO_COLUMNS = array("q", bytes(8 * 256))

# Each input, and then each output, has the address of its array in `columns`. Where that is 0 it is
# one number, which has the same position in `cells`.
_DRIVER = """
def driver(start, stop, cells_address, columns_address):
    cells, columns = floats_at(cells_address), integers_at(columns_address)
    results = stack_floats({outputs} * BLOCK)
    {spares} = {reserve}
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        {blocks} = {fetch}
        for i in range({trips}):
            {results} = row({arguments})
        for j in range({outputs}):
            place = columns[{inputs} + j]
            target = floats_at(place + 8 * first if place else cells_address + 8 * ({inputs} + j))
            for i in range(count):
                target[i] = results[j * BLOCK + i]
"""


@compiled
def _block_of(address: int, scalar: float, spare: Any, first: int, count: int, fill: bool) -> Any:
    """Point at a block of one input: in its array if it can, or else in `spare`."""
    source = primitives.floats_at(address + 8 * first)
    if address and count == _BLOCK:
        return source
    if address or fill:
        for i in range(_BLOCK):
            spare[i] = source[min(i, count - 1)] if address else scalar
    return spare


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
        inputs = range(len(inspect.signature(self.row).parameters))

        def each(template: str, indices: range = inputs) -> str:
            return "".join(template.format(j=j) + ", " for j in indices)

        source = _DRIVER.format(
            inputs=len(inputs),
            outputs=self.outputs,
            spares=each("spare{j}"),
            reserve=each("stack_floats(BLOCK)"),
            blocks=each("block{j}"),
            fetch=each(
                "block_of(columns[{j}], cells[{j}], spare{j}, first, count, first == start)"
            ),
            trips="count" if self.branches else "BLOCK",
            results=each("results[{j} * BLOCK + i]", range(self.outputs)),
            arguments=each("block{j}[i]"),
        )
        scope = {**vars(primitives), "row": self.row, "block_of": _block_of, "BLOCK": _BLOCK}
        exec(source, scope)
        return Kernel(scope["driver"], self.purpose).entry((("int64", 0),) * 4)


def row_kernel(
    purpose: str, outputs: int, branches: bool = False
) -> Callable[[Callable[..., Any]], RowKernel]:
    """Make a function of floats a `RowKernel`.

    It is vectorised across rows, so it must be free of branches and loops, unless `branches`.
    """
    return lambda row: RowKernel(row, purpose, outputs, branches)
