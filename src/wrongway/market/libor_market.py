"""The one-factor Libor Market Model (Brace, Gatarek and Musiela 1997), in equal steps.

F_k is the simple forward rate for period k, of length d, and fixes at step k. With V_m the
volatility of a forward that has m whole periods to go after this step, and one standard normal e
for the whole curve, step j takes each F_k with k > j to

    F_k exp((mu - V^2 / 2) d + V e sqrt(d)),    V = V_(k-j-1)
    mu = V sum over i = j+1..k of V_(i-j-1) d F_i / (1 + d F_i)

The drift is frozen over a step (Hull and White 2000). That biases caplets low: by up to 0.7% with
annual steps, 5% rates and volatilities of 25%, and by far less with quarterly ones.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import FINITE, RATE, VOLATILITY, Range, checked, one_number, refuse
from wrongway.numerics.compiler import compiled, kernel
from wrongway.numerics.elementary import exp, smaller
from wrongway.numerics.estimates import Estimate, estimate_means
from wrongway.numerics.types import Floats

STEP = Range(1e-3, 10.0, "from 0.001 to 10 years")
FORWARD = Range(0.0, 2.0, "from 0 to 2, because the model's rates are lognormal", " a year")
CEILING = 1e100
"""Interest over one period stops here, short of overflow. It discounts to nothing either way."""


@dataclass(frozen=True, init=False, eq=False)
class LiborMarketModel:
    """Lognormal forward rates for consecutive periods of `step` years, driven by one factor."""

    forward_rates: Floats
    """The simple rate for each period. The first has fixed already."""
    forward_volatilities: Floats
    """The volatility of a forward with 0, 1, 2... whole periods to go after the current step."""
    step: float

    def __init__(
        self, *, forward_rates: ArrayLike, caplet_volatility: ArrayLike, step: float
    ) -> None:
        """`caplet_volatility` is Black's: one for all, or one for each forward but the first."""
        rates = np.array(checked("forward_rates", forward_rates, FORWARD))
        if rates.ndim != 1 or not rates.size:
            raise InputError("forward_rates: give one list, with a rate for each period.")
        volatilities = forward_volatilities("caplet_volatility", caplet_volatility, len(rates))
        vars(self).update(
            forward_rates=rates,
            forward_volatilities=volatilities,
            step=one_number("step", step, STEP),
        )

    def evolve(self, shocks: ArrayLike) -> Floats:
        """The forward rates after one step for each standard normal in `shocks`.

        Steps run along the last axis, and any axes before it over paths. A forward that has
        fixed keeps its fixing.
        """
        draws = np.atleast_1d(checked("shocks", shocks, FINITE))
        *paths, steps = draws.shape
        periods = len(self.forward_rates)
        if steps >= periods:
            raise InputError(
                f"shocks: {steps} steps are too many. Every forward has fixed after {periods - 1}."
            )
        columns = np.ascontiguousarray(draws.reshape(math.prod(paths), steps).T)
        return (self._interest(columns).T / self.step).reshape(*paths, periods)

    def cap(
        self, *, strike: float, paths: int = 100_000, seed: int = 0, threads: int | None = None
    ) -> Estimate:
        """Simulate the value of a cap on every forward but the first, per unit of notional."""
        level = self.step * one_number("strike", strike, RATE)

        def payments(shocks: Floats) -> Floats:
            interest = self._interest(shocks)
            discounted = np.maximum(interest - level, 0.0) * np.cumprod(1 / (1 + interest), axis=0)
            return np.asarray(discounted[1:].sum(axis=0, keepdims=True))

        shocks = (len(self.forward_rates) - 1,)
        return estimate_means(payments, shocks, paths=paths, seed=seed, threads=threads)[0]

    def _interest(self, shocks: Floats) -> Floats:
        """d F by period and path, given shocks by step and path."""
        paths = shocks.shape[1]
        interest = np.repeat(self.step * self.forward_rates[:, np.newaxis], paths, axis=1)
        _evolve(interest, self.forward_volatilities * math.sqrt(self.step), shocks, np.empty(paths))
        return interest


def forward_volatilities(name: str, caplet_volatility: ArrayLike, periods: int) -> Floats:
    """Strip Black volatilities s_k, of forwards 1, 2..., into V: k s_k^2 sums the first k V^2."""
    black = np.asarray(checked(name, caplet_volatility, VOLATILITY))
    if black.shape not in ((), (periods - 1,)):
        raise InputError(
            f"{name} has shape {black.shape}. Give one number, or {periods - 1}: one for each "
            "period but the first."
        )
    order = np.arange(1, periods)
    variances = order * black**2
    gains = np.diff(variances, prepend=0.0)
    refuse(
        gains < -1e-12 * variances,
        name + ": {black:g} falls too far from the one before: total variance would shrink. It "
        "must be {least:.6g} or more.",
        black=black,
        least=np.sqrt((variances - gains) / order),
    )
    return np.asarray(np.sqrt(np.maximum(gains, 0.0)))


@compiled
def advance(interest: Floats, deviations: Floats, step: int, shock: Floats, drift: Floats) -> None:
    """Move `interest`, which is d F by period and path, through one step.

    `deviations` are V sqrt(d). `shock` has one draw a path, and `drift` is scratch space like it.
    """
    for path in range(len(shock)):
        drift[path] = 0.0
    for period in range(step + 1, len(interest)):
        deviation = deviations[period - step - 1]
        row = interest[period]
        for path in range(len(shock)):
            now = row[path]
            total = drift[path] + deviation * now / (1.0 + now)
            drift[path] = total
            growth = exp(smaller(deviation * (total - 0.5 * deviation + shock[path]), 400.0))
            row[path] = smaller(now * growth, CEILING)


@kernel("the Libor Market Model")
def _evolve(interest: Floats, deviations: Floats, shocks: Floats, drift: Floats) -> None:
    for step in range(len(shocks)):
        advance(interest, deviations, step, shocks[step], drift)
