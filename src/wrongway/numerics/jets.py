"""Forward-mode automatic differentiation of NumPy code, to second order in chosen inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from wrongway.numerics.compiler import compiled_as, inline
from wrongway.numerics.primitives import where
from wrongway.numerics.threads import in_parallel

_SLICE = 16384  # Rows whose temporaries stay in the processor's cache.


class Jet(NDArrayOperatorsMixin):
    """A number or array with its derivatives, which arithmetic and `np.where` carry along.

    `first` holds the derivative in each named input that the value depends on. `second` holds the
    second derivative in each input for which one is wanted; mixed ones are not kept.
    """

    __slots__ = ("first", "second", "value")

    def __init__(self, value: Any, first: dict[str, Any], second: dict[str, Any]) -> None:
        self.value, self.first, self.second = value, first, second

    @classmethod
    def input(cls, name: str, value: Any, second_order: bool = False) -> Jet:
        """Start differentiating in the input called `name`."""
        return cls(
            np.asarray(value, dtype=np.float64)[()],
            {name: 1.0},
            {name: 0.0} if second_order else {},
        )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__":
            return NotImplemented
        values = [value_of(x) for x in inputs]
        result = ufunc(*values)
        if ufunc not in _RULES:
            if np.asarray(result).dtype == bool or ufunc in (np.sign, np.ceil):
                return result
            return NotImplemented
        return chain(result, inputs, *_RULES[ufunc](result, *values))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is not np.where:
            return NotImplemented
        condition, *choices = arguments
        if not np.any(condition) or np.all(condition):
            chosen = choices[0] if np.any(condition) else choices[1]
            if np.shape(value_of(chosen)) == np.shape(condition):
                return chosen
        a, b = (x if isinstance(x, Jet) else Jet(x, {}, {}) for x in choices)

        def choose(left: dict[str, Any], right: dict[str, Any]) -> dict[str, Any]:
            return {
                name: np.where(condition, left.get(name, 0.0), right.get(name, 0.0))
                for name in left | right
            }

        value = np.where(condition, a.value, b.value)
        return Jet(value, choose(a.first, b.first), choose(a.second, b.second))

    def map(self, function: Callable[[Any], Any]) -> Jet:
        """Apply a linear `function`, such as indexing, to the value and each derivative."""
        first = {name: function(x) for name, x in self.first.items()}
        return Jet(function(self.value), first, {k: function(x) for k, x in self.second.items()})


@compiled_as(lambda x: x)
def value_of(x: Any) -> Any:
    """Drop the derivatives of `x`, if it has any."""
    return x.value if isinstance(x, Jet) else x


@inline
def lifted(x: Any, least: float) -> Any:
    """`x`, or `least` if that is larger, but with the derivatives of `x` either way."""
    return where(x < least, (x - value_of(x)) + least, x)


def chain(
    result: Any,
    inputs: Sequence[Any],
    gradient: Sequence[Any],
    hessian: Callable[[int, int], Any] | None = None,
) -> Any:
    """Carry the derivatives of `inputs` through a function, given its own.

    `hessian(i, j)`, for i <= j, is its second derivative in two inputs. None is for zero.
    """
    jets = [(i, x) for i, x in enumerate(inputs) if isinstance(x, Jet)]
    if not jets:
        return result
    first: dict[str, Any] = {}
    second: dict[str, Any] = {}
    for i, x in jets:
        for totals, parts in ((first, x.first), (second, x.second)):
            for name, part in parts.items():
                totals[name] = _plus(totals.get(name, 0.0), _times(gradient[i], part))
    for at, (i, x) in enumerate(jets if hessian else ()):
        for j, y in jets[at:]:
            shared = x.second.keys() & y.second.keys()
            if shared and hessian and (curvature := hessian(i, j)) is not None:
                curvature = _times(curvature, 1.0 if i == j else 2.0)
                for name in shared:
                    part = _times(_times(curvature, x.first[name]), y.first[name])
                    second[name] = _plus(second[name], part)
    return Jet(result, first, second)


def _times(a: Any, b: Any) -> Any:
    """Multiply, but spare the pass over an array that a constant 0 or 1 would cost."""
    for constant, other in ((a, b), (b, a)):
        if isinstance(constant, float) and constant in (0.0, 1.0):
            return other if constant else 0.0
    return a * b


def _plus(a: Any, b: Any) -> Any:
    if isinstance(a, float) and a == 0.0:
        return b
    return a if isinstance(b, float) and b == 0.0 else a + b


def _divide(result: Any, a: Any, b: Any) -> Any:
    inverse = np.reciprocal(b, dtype=np.float64)
    slope = -result * inverse
    return (
        inverse,
        slope,
    ), lambda i, j: None if j == 0 else (-2 * slope if i else -inverse) * inverse


def _log(argument: Any) -> Any:
    slope = np.reciprocal(argument, dtype=np.float64)
    return (slope,), lambda i, j: -slope * slope


def _sqrt(result: Any, x: Any) -> Any:
    slope = 0.5 / np.maximum(result, 1e-100)
    return (slope,), lambda i, j: -2 * slope**3


_RULES: dict[np.ufunc, Callable[..., Any]] = {
    np.add: lambda result, a, b: ((1.0, 1.0),),
    np.subtract: lambda result, a, b: ((1.0, -1.0),),
    np.negative: lambda result, x: ((-1.0,),),
    np.absolute: lambda result, x: ((np.sign(x),),),
    np.multiply: lambda result, a, b: ((b, a), lambda i, j: None if i == j else 1.0),
    np.true_divide: _divide,
    np.exp: lambda result, x: ((result,), lambda i, j: result),
    np.expm1: lambda result, x: ((result + 1,), lambda i, j: result + 1),
    np.log: lambda result, x: _log(x),
    np.log1p: lambda result, x: _log(1 + x),
    np.sqrt: _sqrt,
}


def in_slices(
    function: Callable[..., tuple[Any, ...]], inputs: Sequence[Any], threads: int | None
) -> tuple[Any, ...]:
    """Run an elementwise `function` on jets a slice at a time, which bounds its memory."""
    shape = np.broadcast_shapes(*(np.shape(value_of(x)) for x in inputs))
    count = math.prod(shape)
    if count <= _SLICE:
        return function(*(x if isinstance(x, Jet) else np.asarray(x, float)[()] for x in inputs))

    def flat(x: Any) -> Any:
        return np.broadcast_to(x, shape).reshape(-1) if np.ndim(x) else x

    columns = [
        x.map(flat) if isinstance(x, Jet) else flat(np.asarray(x, float)[()]) for x in inputs
    ]
    wholes: dict[tuple[int, int, str], Any] = {}

    def run(start: int, stop: int) -> None:
        def cut(x: Any) -> Any:
            return x[start:stop] if np.ndim(x) else x

        with np.errstate(all="ignore"):
            results = function(*(x.map(cut) if isinstance(x, Jet) else cut(x) for x in columns))
        for i, x in enumerate(results):
            parts = [{"": x.value}, x.first, x.second] if isinstance(x, Jet) else [{"": x}]
            for order, named in enumerate(parts):
                for name, part in named.items():
                    if (i, order, name) not in wholes:
                        wholes.setdefault((i, order, name), np.zeros(shape))
                    wholes[i, order, name].reshape(-1)[start:stop] = part

    in_parallel(run, count, threads, _SLICE)

    def gather(i: int) -> Any:
        first, second = ({k[2]: x for k, x in wholes.items() if k[:2] == (i, n)} for n in (1, 2))
        return Jet(wholes[i, 0, ""], first, second) if first else wholes[i, 0, ""]

    return tuple(gather(i) for i in range(1 + max(key[0] for key in wholes)))
