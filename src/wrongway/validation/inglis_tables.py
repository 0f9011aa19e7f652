"""Tables 2 to 5 of Inglis's (2001) thesis: the fixed and the variable default boundary.

A figure from the thesis's approximation is recomputed by that approximation, under an id that ends
in "-approximation". The brackets that it prints beside a simulated figure are the deviation of
one of 10,000 antithetic pairs, so the standard error is a hundredth of them.
"""

from collections.abc import Iterator

from wrongway.validation.figures import Figure
from wrongway.validation.positions import position_figures


def figures() -> Iterator[Figure]:
    return position_figures("inglis_tables.csv")
