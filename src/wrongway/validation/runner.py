"""The families of published figures, and the run that recomputes them."""

from collections.abc import Mapping
from importlib import import_module

from wrongway.errors import InputError
from wrongway.validation.figures import Figure

FAMILIES: Mapping[str, str] = {}
"""Each family's name, which starts with its author, and the module with its `figures()`."""


def validate(*sources: str) -> list[Figure]:
    """Recompute published figures, and judge each against what was printed.

    `sources` picks families by the start of their names, such as "klein". The default is all.
    """
    modules = (import_module(f"{__package__}.{FAMILIES[name]}") for name in _chosen(sources))
    return [figure for module in modules for figure in module.figures()]


def _chosen(sources: tuple[str, ...]) -> list[str]:
    starts = tuple(source.strip().lower().replace(" ", "-") for source in sources)
    for source, start in zip(sources, starts, strict=True):
        if not any(name.startswith(start) for name in FAMILIES):
            raise InputError(
                f"source: {source!r} is not known. Give one of these, or its start: "
                f"{', '.join(FAMILIES)}."
            )
    return [name for name in FAMILIES if not starts or name.startswith(starts)]
