"""The periods and steps of models that move in discrete time."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import Range, checked, one_number, refuse
from wrongway.numerics.types import Floats, Real

LENGTH = Range(1e-6, 200.0, "above 0, and up to 200 years")
ROUNDING = 1e-9
"""Two times that are this many years apart are the same time."""


def period_ends(name: str, given: ArrayLike) -> Floats:
    """Return the years at which periods end, once they are known to rise."""
    times = np.array(checked(name, given, LENGTH), ndmin=1)
    if times.ndim != 1 or not times.size:
        raise InputError(f"{name}: give a list of one or more times in years, like [1, 2, 3].")
    refuse(
        np.diff(times, prepend=0.0) <= ROUNDING,
        name + ": {time:g} is not after the time before it. Put them in rising order.",
        time=times,
    )
    return times


def per_period(name: str, given: ArrayLike, periods: int, allowed: Range | None = None) -> Floats:
    """Return a checked number for each period. One number stands for all of them."""
    numbers = np.array(checked(name, given, allowed))
    if numbers.shape not in ((), (periods,)):
        raise InputError(
            f"{name}: there are {periods} periods, but it has shape {numbers.shape}. "
            "Give one number for each period."
        )
    return np.broadcast_to(numbers, periods)


def refuse_after(ends: Floats, name: str, years: Real) -> None:
    """Refuse times that the periods do not reach."""
    refuse(
        years > ends[-1] + ROUNDING,
        f"{name}: {{years:g}} years is after the last period, which ends at {ends[-1]:g}. "
        "Ask for an earlier time, or give periods that reach it.",
        years=years,
    )


def whole_steps(name: str, time: ArrayLike, step: float, most: int) -> int:
    """Return how many steps of a tree lead to `time`, which must be on one of the `most`."""
    years = one_number(name, time, Range(0.0, 201.0, "from 0 to 200 years"))
    steps = round(years / step)
    if abs(steps * step - years) > ROUNDING * max(1.0, years):
        raise InputError(
            f"{name}: {years:.10g} years falls between the tree's steps of {step:.10g} years. "
            "Choose a step that divides it."
        )
    if steps > most:
        raise InputError(
            f"{name}: {years:g} years is {steps:,} steps of {step:g} years, and the limit is "
            f"{most:,} steps. Lengthen the step."
        )
    return steps


def coupon_times(maturity: float, frequency: float) -> Floats:
    """The rising times of equal coupons, counted back from maturity."""
    count = max(math.ceil(maturity * frequency - 1e-9), 1)
    return maturity - np.arange(count)[::-1] / frequency
