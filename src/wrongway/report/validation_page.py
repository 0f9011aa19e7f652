"""The page of `wrongway validate --report`."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import get_args

from wrongway.report.page import render
from wrongway.validation.figures import STANDARD_ERRORS, Figure, Status


def validation_page(figures: Sequence[Figure], sources: Sequence[str] = ()) -> str:
    """Return the page for `figures`, which `sources` picked out if they are not all."""
    works = _grouped(figures, lambda figure: figure.source.partition(",")[0])
    return render(
        "validation.html",
        ["validate", *sources],
        sources=sources,
        figures=figures,
        statuses=get_args(Status),
        total=_tally(figures),
        works={work: _tally(own) for work, own in works.items()},
        places={work: _grouped(own, lambda figure: figure.source) for work, own in works.items()},
        standard_errors=STANDARD_ERRORS,
    )


def _grouped(figures: Sequence[Figure], by: Callable[[Figure], str]) -> dict[str, list[Figure]]:
    groups: dict[str, list[Figure]] = {}
    for figure in figures:
        groups.setdefault(by(figure), []).append(figure)
    return groups


def _tally(figures: Sequence[Figure]) -> Counter[str]:
    return Counter(figure.status for figure in figures)
