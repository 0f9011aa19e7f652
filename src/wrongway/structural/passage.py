"""The first passage of a Brownian motion with drift to a level below its start.

Each probability is a sum of positive terms, so small ones keep their digits, and none overflows
as the volatility goes to zero.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import erfcx, ndtr

from wrongway.numerics.types import Floats

LEAST_DEVIATION = 1e-100
"""Stands in for no volatility: every formula then gives its limit."""
OUT_OF_REACH = 1e6
"""Stands in for the log distance to a boundary of zero."""


@dataclass(frozen=True)
class Passage:
    """A motion from 0 that ends, if unstopped, with mean `drift` and deviation `deviation`."""

    distance: Floats
    """How far below the start the boundary is. At 0 or less it is touched at once."""
    drift: Floats
    deviation: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "distance", np.clip(self.distance, 0, OUT_OF_REACH))
        object.__setattr__(self, "deviation", np.maximum(self.deviation, LEAST_DEVIATION))

    def weighted(self) -> Self:
        """The same motion with paths weighted by their exponential: the asset measure."""
        return replace(self, drift=self.drift + self.deviation**2)

    def touches(self) -> Floats:
        """The probability of touching the boundary."""
        return self.fails(-self.distance)

    def fails(self, level: Floats) -> Floats:
        """The probability of touching the boundary, or of ending below `level`."""
        level = np.maximum(level, -self.distance)
        failure = ndtr((level - self.drift) / self.deviation) + self._recovers(level)
        return np.where(self.distance > 0, np.minimum(failure, 1), 1.0)

    def survives(self, level: Floats) -> Floats:
        """One minus `fails`, with its own digits when it is small."""
        level = np.maximum(level, -self.distance)
        survival = ndtr((self.drift - level) / self.deviation) - self._recovers(level)
        return np.where(self.distance > 0, np.maximum(survival, 0), 0.0)

    def falls_short(self, level: Floats) -> Floats:
        """The probability of ending below `level` without touching the boundary."""
        return np.maximum(self.fails(level) - self.touches(), 0)

    def discounted_touch(self, decay: Floats) -> Floats:
        """E[exp(-decay * t); touch], where t is the share of the horizon gone at the touch."""
        x, m, v = self.distance, self.drift, self.deviation
        speed = np.hypot(m, v * np.sqrt(2 * decay))
        # For a downward drift, (m + speed)/v**2 is written so that it does not cancel.
        exponent = np.where(m < 0, 2 * decay, m + speed) / np.where(m < 0, speed - m, v**2)
        return np.asarray(np.exp(-x * exponent) * replace(self, drift=-speed).touches())

    def _recovers(self, level: Floats) -> Floats:
        """The probability of a touch and an end above `level`, by reflection.

        It is exp(-2 m x/v**2) N(z). Where z < 0 the first factor may overflow as the second
        underflows, so their exponents are added by hand.
        """
        x, m, v = self.distance, self.drift, self.deviation
        z = (m - level - 2 * x) / v
        exponent = -((m - level) ** 2 / 2 + 2 * x * (x + level)) / v**2
        tail = np.exp(exponent) * erfcx(np.abs(z) / np.sqrt(2)) / 2
        ever = np.exp(-2 * np.maximum(m, 0) * x / v**2)
        return np.asarray(np.where(z < 0, tail, ever - tail))
