"""Klein's (1996) tables 1 and 2, which also quote Johnson and Stulz, and Hull and White."""

from collections.abc import Iterator

from wrongway.validation.figures import Figure
from wrongway.validation.positions import position_figures


def figures() -> Iterator[Figure]:
    return position_figures("klein_tables.csv")
