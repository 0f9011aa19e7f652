"""Exports that are imported on first use, so that nobody waits for a library they do not need."""

import ast
import functools
from importlib import import_module
from typing import Any


def export_lazily(namespace: dict[str, Any]) -> None:
    """Serve a package's `__all__` from the imports that it lists under `if TYPE_CHECKING`.

    Type checkers and editors read those same lines, so each name's home is written once.
    """
    package = namespace["__name__"]

    @functools.cache
    def homes() -> dict[str, str]:
        tree = ast.parse(namespace["__loader__"].get_source(package))
        imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
        return {alias.name: str(node.module) for node in imports for alias in node.names}

    def load(name: str) -> Any:
        if name not in namespace["__all__"]:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = homes()[name]
        if home == package:
            return import_module(f"{package}.{name}")
        namespace[name] = getattr(import_module(home), name)
        return namespace[name]

    namespace["__getattr__"] = load
    namespace["__dir__"] = lambda: list(namespace["__all__"])
