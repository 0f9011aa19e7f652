"""What is drawn for one position, and how its results follow from the means."""

from typing import NamedTuple, Protocol

from wrongway.numerics.types import Floats


class Results(NamedTuple):
    """The default-free value, the adjustment and the default probability."""

    values: Floats
    slopes: Floats
    """The derivative of each (rows) in each mean (columns), which carries the errors over."""


class Experiment(Protocol):
    """A function of normal draws, whose means give a position's results."""

    draws: int
    """How many each path takes."""

    def sample(self, draws: Floats) -> Floats:
        """The outcomes (rows) of the paths (columns)."""

    def results(self, means: Floats) -> Results:
        """Turn the outcomes' means into results."""
