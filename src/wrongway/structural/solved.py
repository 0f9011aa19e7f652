"""Bonds that need a grid each: the loop over them, and the refusal of a doubtful result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields

import numpy as np

from wrongway.inputs import plain, refuse
from wrongway.numerics.threads import in_parallel
from wrongway.numerics.types import Floats, Real
from wrongway.structural.bond import BondValue

WORST_ERROR = 2e-4
"""A bond whose `grid_error` is larger is refused."""


@dataclass(frozen=True, kw_only=True)
class SolvedValue(BondValue):
    """A bond's value by finite differences."""

    grid_error: Real
    """The estimated error of `default_probability` or of `value`/`default_free`, if larger."""


def solve_each(
    solve: Callable[[dict[str, float]], SolvedValue],
    given: Mapping[str, Floats],
    threads: int | None,
) -> SolvedValue:
    """Value each bond from its own fields."""
    shape = given["assets"].shape
    results = {field.name: np.empty(shape) for field in fields(SolvedValue)}

    def work(i: int, _: int) -> None:
        solved = solve({name: float(x.flat[i]) for name, x in given.items()})
        for name, result in results.items():
            result.flat[i] = getattr(solved, name)

    in_parallel(work, given["assets"].size, threads, size=1)
    refuse(
        ~(results["grid_error"] <= WORST_ERROR),
        "asset_volatility: at {volatility:g}, with these rates, default is too nearly a step for "
        "the finest grid, whose error is about {error:.0e}. Give a higher volatility, or an "
        "asset_rate_correlation further from -1 and 1.",
        volatility=given["asset_volatility"],
        error=results["grid_error"],
    )
    return SolvedValue(**{name: plain(result) for name, result in results.items()})
