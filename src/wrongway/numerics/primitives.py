"""Operations that kernels need and Python lacks. `instructions` compiles them."""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

LANES = 16
"""The rows that a kernel without branches takes at once: two of the widest registers."""

_SCALARS = (bool, float, np.bool_)


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Choose between two numbers without a branch."""
    if condition is True or condition is False:
        return if_true if condition else if_false
    if type(condition) is np.bool_ and isinstance(if_true, float) and isinstance(if_false, float):
        return np.float64(if_true if condition else if_false)
    return np.where(condition, if_true, if_false)


def anywhere(x: Any) -> bool:
    """`np.any`, without the microseconds that it takes over one number. Not for kernels."""
    return bool(x if isinstance(x, _SCALARS) else np.any(x))


def everywhere(x: Any) -> bool:
    """`np.all`, likewise."""
    return bool(x if isinstance(x, _SCALARS) else np.all(x))


def polynomial(x: Any, coefficients: tuple[float, ...]) -> Any:
    """Evaluate a polynomial, constant term first. It is unrolled, as a loop would not vectorise."""
    return np.polynomial.polynomial.polyval(x, coefficients)


def look_up(table: Any, index: int) -> float:
    """One of an array of 16 floats, by the last four bits of `index`."""
    return float(table[index & 15])


def bits(x: float) -> int:
    """Read a float's 64 bits as an integer."""
    return int(struct.unpack("q", struct.pack("d", x))[0])


def from_bits(x: int) -> float:
    """Read an integer's 64 bits as a float."""
    return float(struct.unpack("d", struct.pack("Q", x % 2**64))[0])


def floats_at(address: int) -> Any:
    """View the memory at `address` as floats. For kernels only."""
    raise NotImplementedError("only compiled code can view raw memory")


def integers_at(address: int) -> Any:
    """View the memory at `address` as 64-bit integers. For kernels only."""
    raise NotImplementedError("only compiled code can view raw memory")


def stack_floats(count: int) -> Any:
    """Reserve `count` floats until the caller returns. Call it first, with a constant."""
    return np.empty(count)


def each(function: Callable[[Any, Any], Any], items: tuple[Any, ...], shared: Any) -> Any:
    """Apply `function(item, shared)` to each of a few items, and return a tuple."""
    return tuple(function(item, shared) for item in items)


def read_lanes(floats: Any, index: int) -> Any:
    """Read `LANES` floats from `index` on, as one value. For kernels only."""
    raise NotImplementedError("only compiled code has lanes")


def write_lanes(floats: Any, index: int, x: Any) -> None:
    """Write `x` to `LANES` floats from `index` on. For kernels only."""
    raise NotImplementedError("only compiled code has lanes")
