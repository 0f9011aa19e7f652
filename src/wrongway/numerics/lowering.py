"""From marked Python functions to machine code. Only this and `instructions` import Numba."""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.extending import overload

from wrongway.numerics import instructions, machine_code  # noqa: F401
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
