"""Hull and White's figures for American calls, as Klein's (1996) table 2 quotes them.

Each is the percentage by which first-passage default lowers the call. The `exact` figures are from
the explicit lattice in the tests, at 1,200 steps. Ours are higher than the printed ones, as for
the European calls, and each note shows that one cause accounts for both gaps.
"""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from wrongway.market.market import Market
from wrongway.products.options import Call
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.valuation import value

_MARKET = Market(spot=1.0, volatility=0.15, rate=0.05, dividend_yield=0.05)


def figures() -> Iterator[Figure]:
    for case in read_cases("klein_american.csv"):
        correlation, debt, european = (case.inputs[x] for x in ("correlation", "debt", "european"))
        note = "Hull and White's American figure."
        if european:
            trials = debt * np.linspace(0.98, 1.0, 41)
            lower = np.interp(european, _reduction("european", correlation, trials), trials)
            note += (
                f" With the boundary at {lower:.2f}, where ours gives their European figure of "
                f"{european:.2f}, ours is {_reduction('american', correlation, lower):.2f}."
            )
        yield from case.judge(
            _reduction("american", correlation, debt),
            note=note,
            difference="Ours watches the boundary continuously. Theirs act as if it lay a little "
            "lower, as it does on a lattice.",
        )


def _reduction(exercise: Literal["european", "american"], correlation: float, debt: Any) -> Any:
    writer = FirstPassage(
        assets=100.0, asset_volatility=0.05, debt=debt, correlation=correlation, recovery=0.5
    )
    found = value(Call(strike=1.0, maturity=1.0, exercise=exercise), _MARKET, writer)
    return 100.0 * found.credit_adjustment / found.default_free
