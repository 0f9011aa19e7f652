"""The store of compiled kernels on disk, and their loading into this process."""

import contextlib
import functools
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

ENTRY = "wrongway_kernel"
"""The name of the one function that each piece of machine code exports."""

_DIGEST_SIZE = 32
_BUILT: list[str] = []
_ENGINES: list[Any] = []  # An engine owns its code, so it must outlive every call.


def load(key: str, purpose: str, build: Callable[[], bytes]) -> int:
    """Return the address of the code stored under `key`, calling `build` if there is none."""
    name = hashlib.sha256((key + _toolchain()).encode()).hexdigest()[:32] + ".kernel"
    code = _read(name)
    if code is None:
        why = " for this machine. This happens once, and takes a few seconds"
        logging.getLogger("wrongway").warning("Compiling %s%s.", purpose, "" if _BUILT else why)
        _BUILT.append(name)
        code = build()
        _write(name, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _ENGINES.append(engine)
    return int(engine.get_function_address(ENTRY))


def target_machine() -> Any:
    """Describe this processor to LLVM."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    name, features = processor()
    return target.create_target_machine(
        cpu=name,
        features=features,
        opt=3,
        reloc="static" if target.name.startswith("x86") else "default",
        codemodel="jitdefault",
        jit=True,
    )


@functools.cache
def processor() -> tuple[str, str]:
    """The name and the features of this processor."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


@functools.cache
def _toolchain() -> str:
    """Everything besides a kernel's own source that its machine code depends on."""
    sources = [Path(__file__).with_name(f"{name}.py") for name in ("lowering", "instructions")]
    lowering = hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()
    return repr(
        (sys.implementation.cache_tag, sys.platform, llvmlite.__version__, processor(), lowering)
    )


def _folders() -> Iterator[Path]:
    """Yield the places for the store, best first. The install may be read-only, as may home."""
    for variable in ("WRONGWAY_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(variable):
            yield Path(os.environ[variable]) / "wrongway"
            return
    with contextlib.suppress(RuntimeError):
        caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        yield Path(caches or Path.home() / ".cache") / "wrongway"
    if hasattr(os, "getuid"):
        # Others can write to the temporary folder, so only a private folder in it is trusted.
        with contextlib.suppress(OSError):
            private = Path(tempfile.gettempdir()) / f"wrongway-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


def _read(name: str) -> bytes | None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            digest, code = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
            if hashlib.sha256(code).digest() == digest:
                return code
    return None


def _write(name: str, code: bytes) -> None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft = folder / f"{name}.{os.getpid()}"
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(folder / name)
            return
    logging.getLogger("wrongway").warning(
        "The compiled code could not be kept. Set WRONGWAY_CACHE_DIR to a folder you can write to."
    )
