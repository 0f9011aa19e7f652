"""The simulated value of a position, with its sampling error."""

import dataclasses
import math
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import chosen
from wrongway.market.market import Market
from wrongway.numerics.estimates import antithetic_means, check_count, check_sampling, sobol_means
from wrongway.numerics.types import Real
from wrongway.products.product import Product
from wrongway.vulnerable.law import FlatRateWarning
from wrongway.vulnerable.models.baule import Baule
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.position import Position, position_of
from wrongway.vulnerable.simulation.american import American
from wrongway.vulnerable.simulation.european import EffectiveSpread, European
from wrongway.vulnerable.simulation.experiment import Experiment
from wrongway.vulnerable.valuation import require_finite, shaped, value

_METHODS = {"antithetic": antithetic_means, "sobol": sobol_means}
_LARGEST_BLOCK = 1 << 13  # Paths whose temporaries stay in the processor's cache.
_MOST_DRAWS = 1 << 20  # In one block.
_MOST_STEPS = 1000
_FEWEST_DEFAULTS = 30
_COMBINED = np.array([[1.0, -1.0, 0.0], *np.eye(3)])  # The value, and then each of the `Results`.


@dataclass(frozen=True)
class Simulation:
    """Results for the whole position, as in a `Valuation`, each with its standard error."""

    value: Real
    default_free: Real
    credit_adjustment: Real
    default_probability: Real
    standard_error: Real
    """Of `value`."""
    default_free_error: Real
    credit_adjustment_error: Real
    default_probability_error: Real
    paths: int
    """How many were drawn for each position."""


@np.errstate(all="ignore")
def simulate(
    product: Product,
    market: Market,
    model: Model,
    *,
    quantity: ArrayLike = 1.0,
    ratio: ArrayLike = 1.0,
    paths: int = 131_072,
    method: Literal["antithetic", "sobol"] = "antithetic",
    steps: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Simulation:
    """Estimate by simulation what `value` computes from the same arguments.

    `paths` is rounded up: to whole pairs, or for `sobol` to a power of two. `steps` counts the
    exercise dates of an American option, or the steps in which a barrier or a first passage is
    followed along a curve. The results depend on `seed`, and not on `threads`. Every position in
    an array gets the same draws.
    """
    average = _METHODS[chosen("method", method, _METHODS)]
    check_sampling(paths, seed)
    if steps is not None:
        check_count("steps", steps, 1, _MOST_STEPS)
    position = position_of(product, market, model, quantity, ratio)
    if position.claim.pricer:
        raise InputError(
            "product: a pricing function says nothing of the payoff, so it cannot be simulated. "
            "Describe the payoff with PiecewiseLinear."
        )
    # Valuing refuses the inputs that make no model. Its probability serves only for a warning.
    with warnings.catch_warnings(action="ignore", category=FlatRateWarning):
        chance = value(product, market, model, quantity=quantity, ratio=ratio, threads=threads)
    shape = np.shape(chance.value)
    found, drawn = np.empty((8, *shape)), int(paths)
    for index in np.ndindex(shape):
        experiment = _experiment(_row(position, shape, index), steps, seed)
        fitting = max(_MOST_DRAWS // experiment.draws, 2)
        block = min(1 << (fitting.bit_length() - 1), _LARGEST_BLOCK)
        sample = np.errstate(all="ignore")(experiment.sample)
        means, covariance, drawn = average(sample, (experiment.draws,), paths, seed, threads, block)
        results, slopes = (_COMBINED @ part for part in experiment.results(means))
        variances = (slopes @ covariance @ slopes.T).diagonal()
        found[:, *index] = *results, *np.sqrt(np.maximum(variances, 0.0))
    require_finite("value", found.sum(axis=0))
    _warn_of_thin_samples(position, chance.default_probability, drawn)
    fields: list[Any] = [*(shaped(x, shape) for x in found), drawn]
    return Simulation(*fields)


def _experiment(position: Position, steps: int | None, seed: int) -> Experiment:
    if position.claim.american:
        return American(position, steps, seed)
    return (EffectiveSpread if isinstance(position.model, Baule) else European)(position, steps)


def _row(position: Position, shape: tuple[int, ...], index: tuple[int, ...]) -> Position:
    """One position out of an array of them, with scalars throughout."""

    def take(x: Any) -> Any:
        if isinstance(x, np.ndarray | np.generic):
            return np.broadcast_to(x, shape)[index].item()
        if isinstance(x, tuple):
            return getattr(type(x), "_make", tuple)(map(take, x))
        return x

    def fields(data: Any) -> Any:
        taken = {name: take(x) for name, x in vars(data).items() if isinstance(x, np.ndarray)}
        if callable(spread := getattr(data, "spread", None)):
            taken["spread"] = lambda time: take(np.asarray(spread(time)))
        return dataclasses.replace(data, **taken)

    product, market, model = map(fields, position[:3])
    return Position(product, market, model, take(position.claim), take(position.size), ())


def _warn_of_thin_samples(position: Position, probability: Any, paths: int) -> None:
    """A standard error is itself an estimate, and is too small if the paths miss what matters."""
    defaults = np.asarray(probability) * paths
    if np.any((defaults > 1e-6) & (defaults < _FEWEST_DEFAULTS)):
        warnings.warn(
            f"Fewer than {_FEWEST_DEFAULTS} of {paths:,} paths are expected to default, so the "
            "credit adjustment's standard error is not reliable. Draw more paths.",
            stacklevel=4,
        )
    if np.any(position.market.volatility**2 * position.product.maturity > math.log(paths) / 2):
        warnings.warn(
            f"At this volatility and maturity, {paths:,} paths miss much of the upper tail. "
            "A payoff without a cap will come out too low, by more than its standard error.",
            stacklevel=4,
        )
