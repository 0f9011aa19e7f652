"""Recombining trees of the short rate."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import NON_NEGATIVE, SHARE, Range, checked, one_number, plain, refuse
from wrongway.market.discounting import Rate, one_curve
from wrongway.market.periods import LENGTH, ROUNDING, whole_steps
from wrongway.numerics.types import Floats, Ints, Real

MOST_STEPS = 4_000
_ONE_STEP_DISCOUNT = Range(1e-3, 2.0, "the price of 1 unit, from 0.001 to 2", "")


@dataclass(frozen=True, eq=False)
class Branches:
    """Where the nodes of one step lead: a row for each node, and a column for each branch."""

    children: Ints
    probabilities: Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Lattice:
    """A recombining tree with equal steps, whose nodes hold the rate for the coming step.

    Build one with `hull_white` or `binomial`. Nodes are counted from the lowest rate.
    """

    step: float
    """Years from one step to the next."""
    discounts: tuple[Floats, ...]
    """For each step, the value at each of its nodes of 1 paid a step later."""
    branches: tuple[Branches, ...]
    date: datetime.date | None = None
    """The date of time 0, if it was fitted to a curve that has one."""

    @classmethod
    def hull_white(
        cls,
        *,
        rate: Rate,
        mean_reversion: float,
        rate_volatility: float,
        maturity: float,
        step: float,
    ) -> Self:
        """The trinomial tree of dr = (theta(t) - a r) dt + sigma dW (Hull and White 1994).

        It reprices the zero bonds of `rate` at every step up to `maturity`.
        """
        step = one_number("step", step, LENGTH)
        steps = whole_steps("maturity", checked("maturity", maturity, LENGTH), step, MOST_STEPS)
        curve = one_curve(rate)
        targets = curve.discount_factor(step * np.arange(1, steps + 1))
        spacing = one_number("rate_volatility", rate_volatility) * math.sqrt(3 * step)
        branches = _trinomial(one_number("mean_reversion", mean_reversion), step, steps)

        discounts, state_prices = [], np.ones(1)
        for zero_price, onward in zip(np.asarray(targets), branches, strict=True):
            tilt = _tilt(len(state_prices) // 2, spacing * step)
            discounts.append(tilt * (zero_price / (state_prices @ tilt)))
            state_prices = _spread_out(state_prices * discounts[-1], onward)
        date = getattr(curve, "date", None)
        return cls(step=step, discounts=tuple(discounts), branches=branches, date=date)

    @classmethod
    def binomial(
        cls, *, discount_factors: Sequence[ArrayLike], up_probability: float, step: float
    ) -> Self:
        """A tree that was fitted elsewhere, such as Black-Derman-Toy's.

        `discount_factors[i][j]` is the one-step discount factor at step i after j rate rises.
        """
        up = one_number("up_probability", up_probability, SHARE)
        discounts = tuple(
            np.array(checked("discount_factors", row, _ONE_STEP_DISCOUNT), ndmin=1)
            for row in discount_factors
        )
        if not discounts or any(row.shape != (i + 1,) for i, row in enumerate(discounts)):
            raise InputError(
                "discount_factors: give a list for each step, of one number more than the step "
                "before, like [[0.94], [0.96, 0.93]]."
            )
        branches = tuple(
            Branches(_fanning(nodes, 2), np.tile([1 - up, up], (nodes, 1)))
            for nodes in range(1, len(discounts) + 1)
        )
        return cls(step=one_number("step", step, LENGTH), discounts=discounts, branches=branches)

    @property
    def maturity(self) -> float:
        """The years to the end of the last step."""
        return self.step * len(self.discounts)

    def short_rates(self, time: float) -> Floats:
        """The continuous rate at each node at `time`, for the step that starts there."""
        start = steps_to(self, "time", time)
        _refuse_beyond(self, "time", time + self.step)
        return np.asarray(-np.log(self.discounts[start]) / self.step)

    def discount_factor(self, time: ArrayLike) -> Real:
        """Today's value of 1 paid after `time` years: log-linear between steps."""
        years = checked("time", time, NON_NEGATIVE)
        _refuse_beyond(self, "time", years)
        logs = self._log_zero_prices
        return plain(np.exp(np.interp(years / self.step, np.arange(len(logs)), logs)))

    @cached_property
    def state_prices(self) -> tuple[Floats, ...]:
        """For each step and the end of the last, today's value of 1 paid at each node."""
        prices = [np.ones(1)]
        for discount, onward in zip(self.discounts, self.branches, strict=True):
            prices.append(_spread_out(prices[-1] * discount, onward))
        return tuple(prices)

    @cached_property
    def _log_zero_prices(self) -> Floats:
        return np.log([prices.sum() for prices in self.state_prices])

    def __repr__(self) -> str:
        return f"Lattice(step={self.step:g}, maturity={self.maturity:g})"


def steps_to(lattice: Lattice, name: str, time: ArrayLike) -> int:
    """How many steps lead to `time`, which must be on the tree."""
    _refuse_beyond(lattice, name, checked(name, time, NON_NEGATIVE))
    return whole_steps(name, time, lattice.step, len(lattice.discounts))


def expectation(lattice: Lattice, values: Floats, at: int) -> Floats:
    """The mean at each node of step `at` of the next step's `values`, a row for each node."""
    onward = lattice.branches[at]
    return np.asarray(np.einsum("nb,nb...->n...", onward.probabilities, values[onward.children]))


def roll_back(lattice: Lattice, values: Floats, start: int, end: int) -> Floats:
    """The value at the nodes of step `end` of `values` paid at the later step `start`."""
    for at in range(start - 1, end - 1, -1):
        values = (expectation(lattice, values, at).T * lattice.discounts[at]).T
    return values


def zero_prices(lattice: Lattice, paid: int, at: int) -> Floats:
    """The value at the nodes of step `at` of 1 paid at step `paid`."""
    return roll_back(lattice, np.ones(len(lattice.state_prices[paid])), paid, at)


def transfers(lattice: Lattice, start: int, end: int) -> tuple[Ints, Ints, Floats]:
    """Each pair of nodes that a path joins, one at step `start` and one at step `end`, and the
    value at the first of 1 paid at the second."""
    from scipy.sparse import csr_array, eye_array

    prices = eye_array(len(lattice.discounts[start]), format="csr")
    for at in range(start, end):
        onward = lattice.branches[at]
        worth = lattice.discounts[at][:, None] * onward.probabilities
        row_starts = np.arange(0, worth.size + 1, worth.shape[1])
        prices = prices @ csr_array((worth.ravel(), onward.children.ravel(), row_starts))
    pairs = prices.tocoo()
    return pairs.row.astype(np.int64), pairs.col.astype(np.int64), pairs.data


def _refuse_beyond(lattice: Lattice, name: str, years: Real) -> None:
    refuse(
        years > lattice.maturity + ROUNDING,
        f"{name}: {{years:g}} years is past the lattice's end at {lattice.maturity:g}. "
        "Build it to a later maturity.",
        years=years,
    )


def _spread_out(weights: Floats, onward: Branches) -> Floats:
    """Share each node's weight among its children."""
    shares = weights[:, None] * onward.probabilities
    return np.asarray(np.bincount(onward.children.ravel(), shares.ravel()), dtype=np.float64)


def _fanning(nodes: int, branches: int) -> Ints:
    """The children of each node in a tree that widens."""
    return np.asarray(np.add.outer(np.arange(nodes), np.arange(branches)))


def _tilt(width: int, interest_per_level: float) -> Floats:
    """One-step discount factors from level -width to width, relative to the middle one's."""
    if width * interest_per_level > 100:
        raise InputError(
            "The tree's outer nodes hold rates too large to compute with. "
            "Lower the volatility, or raise mean_reversion."
        )
    return np.asarray(np.exp(-interest_per_level * np.arange(-width, width + 1)))


def _trinomial(mean_reversion: float, step: float, steps: int) -> tuple[Branches, ...]:
    """Branches that match the mean and variance of a step, and turn inward at the edge.

    With u the expected move in levels, measured from the middle child, the probabilities are
    1/6 + (u^2 - u)/2, 2/3 - u^2 and 1/6 + (u^2 + u)/2. The tree stops widening at the first
    level where turning inward leaves them all positive.
    """
    pull = mean_reversion * step
    edge = math.floor(0.184 / pull + 1e-12) + 1 if pull * steps > 0.184 else steps
    levels = np.arange(-edge, edge + 1)
    middle = np.clip(levels, 1 - edge, edge - 1)
    u = levels * (1 - pull) - middle
    probabilities = np.stack([1 / 6 + (u * u - u) / 2, 2 / 3 - u * u, 1 / 6 + (u * u + u) / 2], 1)
    if steps > edge and probabilities.min() < 0:
        raise InputError(
            f"step: {step:g} years with a mean_reversion of {mean_reversion:g} gives the tree a "
            f"negative probability. Shorten the step to {1.8 / mean_reversion:.3g} or less."
        )
    fanning = _fanning(2 * edge, 3)
    full = Branches(fanning[middle + edge - 1], probabilities)
    return tuple(
        Branches(fanning[: 2 * i + 1], probabilities[edge - i : edge + i + 1]) if i < edge else full
        for i in range(steps)
    )
