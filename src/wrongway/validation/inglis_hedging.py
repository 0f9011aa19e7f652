"""Inglis's (2001) table 7: the mean and the deviation of profit on 1,000 weekly-hedged paths."""

import functools
from collections.abc import Iterator

import numpy as np

from wrongway.book.group import Group
from wrongway.products.options import Call
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure
from wrongway.vulnerable.hedging import Hedge, hedge
from wrongway.vulnerable.models import MODELS


def figures() -> Iterator[Figure]:
    cases = read_cases("inglis_hedging.toml")

    @functools.cache
    def experiment(*names: str) -> Hedge:
        believed, true = (
            Group(
                at=np.arange(1), product_type=Call, model_type=MODELS[name], inputs=cases[0].inputs
            )
            for name in names
        )
        return believed.call(hedge, true_model=true.model)

    for case in cases:
        found = experiment(case.inputs["model"], case.inputs["true_model"])
        figure, error = found.mean, found.standard_error
        if case.inputs["measure"] == "deviation":
            figure, squares = found.standard_deviation, (found.profit - found.mean) ** 2
            error = squares.std() / np.sqrt(squares.size) / (2.0 * figure)
        # The printed figure is from as many paths, and so has as large an error.
        yield from case.judge(figure, standard_error=error * np.sqrt(2.0))
