# mypy: disable-error-code="untyped-decorator"
"""From marked Python functions to machine code. This is the only module that imports Numba."""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, overload, type_callable

from wrongway.numerics import machine_code, primitives
from wrongway.numerics.compiler import Signature

# Fused multiply-add is the only liberty taken with floating point.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}
_REGISTERED: set[Callable[..., Any]] = set()


def compile_kernel(
    function: Callable[..., None], callees: list[Callable[..., Any]], signature: Signature
) -> bytes:
    """Compile `function` and what it calls to an object file that needs nothing of Numba's."""
    for callee in callees:
        _register(callee, *callee.__dict__["compiled_as"])
    _register(function, function, True)
    entry, argument_types = _flat_entry(function, signature)
    dispatcher = numba.njit(
        types.void(*argument_types), no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
    )(entry)
    module = llvm.parse_assembly(dispatcher.inspect_llvm(dispatcher.signatures[0]))
    # The arrays belong to the caller, so the destructor that Numba refers to is never reached.
    module.link_in(llvm.parse_assembly("define void @NRT_MemInfo_call_dtor(ptr %0) { ret void }"))
    for symbol in module.functions:
        if symbol.is_declaration:
            if symbol.name.startswith(("numba_", "NRT_", "Py", "_Py")):
                raise TypeError(f"{function.__qualname__} needs Numba's runtime: {symbol.name}")
        elif "flat_entry" in symbol.name:
            symbol.name = machine_code.ENTRY
    return bytes(machine_code.target_machine().emit_object(module))


def _register(function: Callable[..., Any], body: Callable[..., Any], inlined: bool) -> None:
    if function not in _REGISTERED:
        _REGISTERED.add(function)
        options = {**_OPTIONS, "forceinline": inlined, "no_cfunc_wrapper": True}
        overload(function, jit_options=options, strict=False)(lambda *_, **__: body)


def _flat_entry(function: Callable[..., None], signature: Signature) -> tuple[Any, list[Any]]:
    """Wrap `function` so that each array arrives as an address and a shape."""
    names, kinds, arguments = [], [], []
    for i, (element, dimensions) in enumerate(signature):
        shape = [f"n{i}_{axis}" for axis in range(dimensions)]
        names += [f"a{i}", *shape]
        kind = getattr(types, element)
        kinds += [types.CPointer(kind) if dimensions else kind] + [types.int64] * dimensions
        arguments.append(f"carray(a{i}, ({', '.join(shape)},))" if dimensions else f"a{i}")
    scope = {"function": function, "carray": numba.carray, "__name__": __name__}
    exec(f"def flat_entry({', '.join(names)}): function({', '.join(arguments)})", scope)
    return scope["flat_entry"], kinds


@type_callable(primitives.where)
def _type_where(_: Any) -> Any:
    return lambda condition, if_true, if_false: types.float64


@lower_builtin(primitives.where, types.Boolean, types.Number, types.Number)
def _lower_where(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choices = zip(arguments[1:], signature.args[1:], strict=True)
    return builder.select(
        arguments[0], *(context.cast(builder, x, kind, types.float64) for x, kind in choices)
    )


@type_callable(primitives.polynomial)
def _type_polynomial(_: Any) -> Any:
    return lambda x, coefficients: types.float64


@lower_builtin(primitives.polynomial, types.float64, types.UniTuple)
def _lower_polynomial(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Run Horner's rule on the even and the odd terms side by side, which halves the latency."""

    def add_product(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])

    def horner(terms: list[Any]) -> Any:
        total = terms[-1]
        for term in reversed(terms[:-1]):
            total = add_product(total, square, term)
        return total

    x, coefficients = arguments[0], cgutils.unpack_tuple(builder, arguments[1])
    square = builder.fmul(x, x)
    return add_product(horner(coefficients[1::2]), x, horner(coefficients[::2]))


def _reinterpret(primitive: Callable[..., Any], source: Any, result: Any, operation: str) -> None:
    type_callable(primitive)(lambda _: lambda x: result)

    @lower_builtin(primitive, source)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, operation)(arguments[0], context.get_value_type(result))


_reinterpret(primitives.bits, types.float64, types.int64, "bitcast")
_reinterpret(primitives.from_bits, types.int64, types.float64, "bitcast")
_reinterpret(primitives.floats_at, types.int64, types.CPointer(types.float64), "inttoptr")
_reinterpret(primitives.integers_at, types.int64, types.CPointer(types.int64), "inttoptr")


@type_callable(primitives.stack_floats)
def _type_stack_floats(_: Any) -> Any:
    return lambda count: types.CPointer(types.float64)


@lower_builtin(primitives.stack_floats, types.Integer)
def _lower_stack_floats(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = builder.alloca(ir.DoubleType(), size=arguments[0])
    pointer.align = 64
    return pointer
