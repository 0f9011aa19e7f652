"""Baule's (2021) tables 1 and 2: the effective spread beside the models that it stands in for."""

from collections.abc import Iterator

from wrongway.validation.figures import Figure
from wrongway.validation.positions import position_figures


def figures() -> Iterator[Figure]:
    return position_figures("baule_tables.csv")
