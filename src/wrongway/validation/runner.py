"""The families of published figures, and the run that recomputes them."""

from collections.abc import Mapping, Sequence
from importlib import import_module

from wrongway.errors import InputError
from wrongway.validation.figures import Figure

FAMILIES: Mapping[str, str] = {
    "klein-tables": "klein_tables",
    "klein-american": "klein_american",
    "inglis-tables": "inglis_tables",
    "inglis-hedging": "inglis_hedging",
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

    Each of `sources` is the start of a family's name, such as "klein", of a source, such as
    "Klein 1996, table 2", or of an id, such as "ex5.8". The default is all.
    """
    return picked({name: recompute(name) for name in chosen_families(sources)}, sources)


def recompute(family: str) -> list[Figure]:
    """The figures of one family."""
    return list(import_module(f"{__package__}.{FAMILIES[family]}").figures())


def chosen_families(sources: Sequence[str]) -> list[str]:
    """The families in which the figures of `sources` are to be found."""
    wanted: set[str] = set()
    for source in sources:
        start = _plain(source)
        found = [name for name in FAMILIES if name.startswith(start)]
        found = found or [name for name in FAMILIES if start.startswith(name.partition("-")[0])]
        # Only Meissner's ids, such as ex5.8, name no author.
        wanted.update(found or (name for name in FAMILIES if name.startswith("meissner")))
    return [name for name in FAMILIES if not sources or name in wanted]


def picked(families: Mapping[str, list[Figure]], sources: Sequence[str]) -> list[Figure]:
    """Those figures of the recomputed `families` that `sources` ask for."""

    def asks_for(source: str, family: str, figure: Figure) -> bool:
        start = _plain(source)
        labels = (f"{_plain(label)}-" for label in (figure.id, figure.source))
        return family.startswith(start) or any(label.startswith(f"{start}-") for label in labels)

    every = [(family, figure) for family, figures in families.items() for figure in figures]
    for source in sources:
        if not any(asks_for(source, *each) for each in every):
            raise _unknown(source)
    return [
        figure
        for family, figure in every
        if not sources or any(asks_for(source, family, figure) for source in sources)
    ]


def _plain(label: str) -> str:
    return "-".join(str(label).lower().replace(",", " ").split())


def _unknown(source: str) -> InputError:
    return InputError(
        f"source: {source!r} is not known. Give a source such as 'Klein 1996, table 2', or one of "
        f"these or its start: {', '.join(FAMILIES)}."
    )
