"""The families of published figures, and the run that recomputes them."""

from collections.abc import Mapping, Sequence
from importlib import import_module

from wrongway.errors import InputError
from wrongway.validation.figures import Figure

FAMILIES: Mapping[str, str] = {
    "klein-tables": "klein_tables",
    "inglis-tables": "inglis_tables",
    "baule-tables": "baule_tables",
    "baule-error-study": "baule_error_study",
    "baule-estimation-study": "baule_estimation_study",
    "meissner-counterparty": "meissner_counterparty",
    "meissner-desk": "meissner_desk",
    "meissner-structural": "meissner_structural",
    "meissner-spread-options": "meissner_spread_options",
    "meissner-jarrow-turnbull": "meissner_jarrow_turnbull",
    "meissner-ratings": "meissner_ratings",
}
"""Each family's name, which starts with its author, and the module with its `figures()`."""


def validate(*sources: str) -> list[Figure]:
    """Recompute published figures, and judge each against what was printed.

    `sources` picks families by the start of their names, such as "klein". The default is all.
    """
    return [figure for name in chosen_families(sources) for figure in recompute(name)]


def recompute(family: str) -> list[Figure]:
    """The figures of one family."""
    return list(import_module(f"{__package__}.{FAMILIES[family]}").figures())


def chosen_families(sources: Sequence[str]) -> list[str]:
    """The families whose names start with any of `sources`, or all if there are none."""
    starts = tuple(str(source).strip().lower().replace(" ", "-") for source in sources)
    for source, start in zip(sources, starts, strict=True):
        if not any(name.startswith(start) for name in FAMILIES):
            raise InputError(
                f"source: {source!r} is not known. Give one of these, or its start: "
                f"{', '.join(FAMILIES)}."
            )
    return [name for name in FAMILIES if not starts or name.startswith(starts)]
