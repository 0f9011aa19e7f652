"""What a batch's adjustment would be with other credit inputs, or by the plain spread discount."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.book.batch import Batch
from wrongway.book.group import Group
from wrongway.numerics.types import Floats, Ints
from wrongway.products.linear import ZeroBond
from wrongway.vulnerable.models.default_free import DefaultFree
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.models.independent import Independent
from wrongway.vulnerable.models.klein import Klein
from wrongway.vulnerable.models.model import Spread
from wrongway.vulnerable.position import UnsupportedError
from wrongway.vulnerable.valuation import value


def issuer_spread(group: Group) -> ArrayLike:
    """The spread of the writer's zero bond, to each position's payment."""
    spread = _zero_spread(group)
    return spread(group.time) if callable(spread) else spread


def plain_adjustment(group: Group) -> ArrayLike:
    """The adjustment if whatever the holder is owed were discounted by the writer's spread."""
    try:
        return group.value(Independent(spread=_zero_spread(group))).credit_adjustment
    except UnsupportedError:  # An American option has no one payment, so take the last day.
        owed = np.maximum(group.value(DefaultFree()).default_free, 0.0)
        return -owed * np.expm1(-np.multiply(issuer_spread(group), group.time))


def _zero_spread(group: Group) -> Spread:
    """A model of the firm has no spread among its inputs, but implies one for a small loan."""
    model: Any = group.model
    if not hasattr(model, "assets"):
        return getattr(model, "spread", 0.0)
    if not isinstance(model, FirstPassage):
        model = Klein(**{field.name: getattr(model, field.name) for field in fields(Klein)})
    return lambda time: value(ZeroBond(maturity=time), group.market, model).effective_spread


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """A series of changes to one input of the credit models."""

    input: str
    steps: tuple[float, ...]
    change: Callable[[Any, float], Any]
    """The input at a step, given the input as booked."""
    unchanged: float | None
    """The step that leaves the book as it is, if one does."""

    def over(self, batch: Batch, booked: Floats) -> tuple[int, Floats, Ints]:
        """Return how many rows have the input, and by step their change in adjustment and refusals.

        A row that its model refuses at a step stays where it was at the nearest that it accepts.
        """
        moved = batch.each(lambda group: float(hasattr(group.model, self.input))) == 1.0
        changes = np.zeros((len(self.steps), int(moved.sum())))
        for i, step in enumerate(self.steps):
            if step != self.unchanged and moved.any():
                changes[i] = (batch.each(self._adjustment_at(step)) - booked)[moved]
        refused = np.isnan(changes).sum(axis=1)
        if refused.any():
            for ordered in (changes, changes[::-1]):
                for last, this in pairwise(ordered):
                    np.copyto(this, last, where=np.isnan(this))
        return int(moved.sum()), np.nansum(changes, axis=1), refused

    def _adjustment_at(self, step: float) -> Callable[[Group], ArrayLike]:
        def adjustment(group: Group) -> ArrayLike:
            model: Any = group.model
            if not hasattr(model, self.input):
                return 0.0
            changed = self.change(getattr(model, self.input), step)
            return group.value(replace(model, **{self.input: changed})).credit_adjustment

        return adjustment


def _times(given: Any, factor: float) -> Any:
    return (lambda time: factor * given(time)) if callable(given) else factor * given


SWEEPS = {
    "correlation": Sweep(
        input="correlation",
        steps=(-1.0, -0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0),
        change=lambda _, step: step,
        unchanged=None,
    ),
    "correlation_shift": Sweep(
        input="correlation",
        steps=(-0.1, 0.0, 0.1),
        change=lambda given, step: np.clip(given + step, -1.0, 1.0),
        unchanged=0.0,
    ),
    "spread": Sweep(
        input="spread", steps=(0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0), change=_times, unchanged=1.0
    ),
    "assets": Sweep(
        input="assets", steps=(0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15), change=_times, unchanged=1.0
    ),
}
