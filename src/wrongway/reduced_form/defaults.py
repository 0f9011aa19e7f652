"""What the models share about default: its probabilities, and its cost."""

from dataclasses import dataclass

import numpy as np

from wrongway.inputs import plain
from wrongway.numerics.types import Floats, Real


def conditional(cumulative: Floats) -> Floats:
    """Each period's default probability given survival, from cumulative ones on the last axis."""
    within = np.diff(cumulative, prepend=0.0)
    alive = 1 - cumulative + within
    return np.divide(within, alive, out=np.ones_like(within), where=alive > 0)


@dataclass(frozen=True, kw_only=True)
class VulnerableValue:
    """A contract's value with and without the other side's default."""

    value: Real
    default_free: Real

    @property
    def credit_adjustment(self) -> Real:
        """The default-free value less the value."""
        return plain(self.default_free - self.value)
