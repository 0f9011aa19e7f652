"""Decorators that mark Python functions for compiling, and the calls into the compiled code.

Numba compiles a kernel on its first call, and the machine code is kept on disk. Later runs load
that code with llvmlite alone, because starting Numba, even to read its own cache, takes longer
than all the rest of a small valuation. For the code to stand alone, a kernel may not allocate:
its caller passes the outputs and any scratch space.
"""

import ctypes
import hashlib
import threading
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any, TypeAlias, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Signature: TypeAlias = tuple[tuple[str, int], ...]
"""The element type and the number of dimensions of each argument."""

_LOADING = threading.RLock()


def inline(function: Function) -> Function:
    """Let kernels call `function`. Its body is copied into them, so that their loops vectorise."""
    function.__dict__["compiled_as"] = (function, True)
    return function


def compiled(function: Function) -> Function:
    """Let kernels call `function`, and leave it to the optimiser whether to copy its body."""
    function.__dict__["compiled_as"] = (function, False)
    return function


def compiled_as(body: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let kernels call a function that is written for NumPy, by running `body` in its place."""

    def mark(function: Function) -> Function:
        function.__dict__["compiled_as"] = (body, True)
        return function

    return mark


class Kernel:
    """A function that runs as machine code, without the GIL.

    It takes C-contiguous float64 or int64 arrays, floats and ints, and returns nothing.
    """

    def __init__(self, function: Callable[..., None], purpose: str) -> None:
        self.function = function
        self.purpose = purpose
        self.__doc__ = function.__doc__
        self._entries: dict[Signature, Callable[..., None]] = {}

    def __call__(self, *arguments: Any) -> None:
        signature = []
        flat: list[Any] = []
        for argument in arguments:
            if isinstance(argument, np.ndarray) and argument.ndim:
                if argument.dtype not in (np.float64, np.int64) or not argument.flags.c_contiguous:
                    raise TypeError("a kernel takes C-contiguous arrays of float64 or int64")
                signature.append((argument.dtype.name, argument.ndim))
                flat += (argument.ctypes.data, *argument.shape)
            elif isinstance(argument, int | np.integer | np.bool_):
                signature.append(("int64", 0))
                flat.append(int(argument))
            else:
                signature.append(("float64", 0))
                flat.append(float(argument))
        self.entry(tuple(signature))(*flat)

    def entry(self, signature: Signature) -> Callable[..., None]:
        """Return the machine code. It takes each array as its address and then its shape."""
        if signature not in self._entries:
            with _LOADING:
                if signature not in self._entries:
                    self._entries[signature] = self._load(signature)
        return self._entries[signature]

    def _load(self, signature: Signature) -> Callable[..., None]:
        from wrongway.numerics import machine_code

        functions, fingerprint = _reach(self.function)

        def build() -> bytes:
            from wrongway.numerics import lowering

            return lowering.compile_kernel(self.function, functions, signature)

        address = machine_code.load(f"{fingerprint}{signature}", self.purpose, build)
        types: list[Any] = []
        for element, dimensions in signature:
            whole = dimensions or element == "int64"
            types += [ctypes.c_int64 if whole else ctypes.c_double] * (1 + dimensions)
        # Numba's convention: pointers for the result and the exception first, and a status back.
        call = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *types)(address)
        unused = ctypes.create_string_buffer(16)

        def run(*flat: Any) -> None:
            if call(unused, unused, *flat) > 0:
                raise RuntimeError(f"the kernel for {self.purpose} failed")

        return run


def kernel(purpose: str) -> Callable[[Callable[..., None]], Kernel]:
    """Make a function a `Kernel`. Its `purpose` is shown while it compiles."""
    return lambda function: Kernel(function, purpose)


def _reach(root: Callable[..., Any]) -> tuple[list[Callable[..., Any]], str]:
    """Find the marked functions that `root` calls, and a digest of their code and constants."""
    found: list[Callable[..., Any]] = []
    digest = hashlib.sha256()

    def visit_value(value: Any) -> None:
        if isinstance(value, FunctionType):
            digest.update(value.__qualname__.encode())
            if "compiled_as" in value.__dict__ and value not in found:
                found.append(value)
                visit_function(value.__dict__["compiled_as"][0])
        elif isinstance(value, np.ndarray):
            digest.update(repr((value.shape, value.dtype)).encode() + value.tobytes())
        elif isinstance(value, tuple):
            digest.update(b"(")
            for item in value:
                visit_value(item)
        elif isinstance(value, int | float | complex):
            digest.update(f"{value!r},".encode())

    def visit_code(code: CodeType, names: dict[str, Any]) -> None:
        digest.update(code.co_code + repr(code.co_names).encode())
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                visit_code(constant, names)
            else:
                visit_value(constant)
        for name in code.co_names:
            visit_value(names.get(name))

    def visit_function(function: Callable[..., Any]) -> None:
        visit_code(function.__code__, function.__globals__)
        visit_value(function.__defaults__)
        for cell in function.__closure__ or ():
            visit_value(cell.cell_contents)

    visit_function(root)
    return found, digest.hexdigest()
