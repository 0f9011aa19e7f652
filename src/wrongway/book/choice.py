"""Which model a book's columns choose for the rows that name none."""

from collections.abc import Collection
from typing import NamedTuple

from wrongway.book.group import required
from wrongway.vulnerable.models import MODELS

_RICHEST_FIRST = ("fixed-recovery", "baule", "independent")


class Choice(NamedTuple):
    """A model and why it was chosen, or "" and why none could be."""

    model: str
    reason: str


def choose_model(columns: Collection[str]) -> Choice:
    """Choose by the columns alone, so that an empty cell never switches a row's model."""
    if "assets" in columns and "spread" in columns:
        return Choice(
            "",
            "model: none is given, and with both assets and spread there is a choice. Add a model "
            f"column, or give --set model=NAME with one of {', '.join(models_allowed(columns))}.",
        )
    if "assets" in columns:
        return Choice("klein", "Model: klein, because assets are given.")
    for name in _RICHEST_FIRST:
        needs = required(MODELS[name])
        if set(needs) <= set(columns):
            lacks = [x for x in required(MODELS[_RICHEST_FIRST[0]]) if x not in columns]
            but = f", but no {' or '.join(lacks)}" if lacks else ""
            return Choice(name, f"Model: {name}, because the inputs have {', '.join(needs)}{but}.")
    return Choice(
        "",
        "model: none is given, and neither is a spread or assets to choose one by. Add one of "
        "those, as in --set spread=0.01, or give --set model=default-free.",
    )


def models_allowed(columns: Collection[str]) -> list[str]:
    """The models that have all the columns that they need."""
    return [name for name, model in MODELS.items() if set(required(model)) <= set(columns)]
