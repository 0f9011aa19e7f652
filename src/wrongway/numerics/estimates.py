"""Means of functions of normal draws, with their sampling error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from wrongway.errors import InputError
from wrongway.numerics.threads import in_parallel
from wrongway.numerics.types import Floats

Sample: TypeAlias = Callable[[Floats], Floats]
"""Takes standard normal draws, of the shape of the `shocks` plus an axis of paths, and returns a
row for each outcome and a column for each path."""

NORMAL_97_5 = 1.959963984540054
_SCRAMBLINGS = 32
_SOBOL_BITS = 32
_SOBOL_WIDTH = 16  # Later shocks gain little from even points, and get random ones.


@dataclass(frozen=True)
class Estimate:
    """A simulated number and its sampling error."""

    value: float
    standard_error: float

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """The interval that holds the limit of endless paths with 95% confidence."""
        half_width = NORMAL_97_5 * self.standard_error
        return self.value - half_width, self.value + half_width


class Means(NamedTuple):
    """The means of several outcomes over the same paths."""

    values: Floats
    covariance: Floats
    """Of the means' errors."""
    paths: int
    """How many were drawn, which is the number asked for, rounded up to suit the method."""


def estimate_means(
    sample: Sample, shocks: tuple[int, ...], *, paths: int, seed: int, threads: int | None
) -> list[Estimate]:
    """Return the `antithetic_means`, each with its own standard error."""
    means, covariance, _ = antithetic_means(sample, shocks, paths, seed, threads)
    errors = np.sqrt(covariance.diagonal())
    return [Estimate(float(m), float(error)) for m, error in zip(means, errors, strict=True)]


def antithetic_means(
    sample: Sample,
    shocks: tuple[int, ...],
    paths: int,
    seed: int,
    threads: int | None,
    block: int = 512,
) -> Means:
    """Average `sample` over antithetic pairs of paths, `block` paths at a time.

    Each block has its own stream, so threads change nothing.
    """
    check_sampling(paths, seed)
    pairs = (paths + 1) // 2
    blocks: dict[int, tuple[int, Floats, Floats]] = {}

    def run_block(start: int, stop: int) -> None:
        count = stop - start
        draws = np.random.default_rng([seed, start]).standard_normal((*shocks, count))
        outcomes = sample(np.concatenate([draws, -draws], axis=-1))
        blocks[start] = count, *_centred((outcomes[:, :count] + outcomes[:, count:]) / 2)

    in_parallel(run_block, pairs, threads, block // 2)
    ordered = (blocks[start] for start in sorted(blocks))
    counts, means, within = (np.array(column) for column in zip(*ordered, strict=True))
    mean = np.average(means, axis=0, weights=counts)
    between = np.einsum("b,bi,bj->ij", counts, means - mean, means - mean)
    return Means(mean, (within.sum(axis=0) + between) / (pairs * (pairs - 1.0)), 2 * pairs)


def sobol_means(
    sample: Sample,
    shocks: tuple[int, ...],
    paths: int,
    seed: int,
    threads: int | None,
    block: int = 512,
) -> Means:
    """Average `sample` over independent scramblings of Sobol's points, whose spread is the error.

    Each scrambling has a power of two of points, and `block` must be one too. At a jump, all the
    scramblings can agree and still be a path or two out. So the error also counts one path at the
    full range of each outcome.
    """
    from scipy.special import ndtri
    from scipy.stats import qmc

    check_sampling(paths, seed)
    points = 1 << (-(-int(paths) // _SCRAMBLINGS) - 1).bit_length()
    block, width = min(block, points), math.prod(shocks)
    means: dict[int, Floats] = {}
    ranges: list[Floats] = []

    def run_scrambling(index: int, _: int) -> None:
        random = np.random.default_rng([seed, index])
        sequence = qmc.Sobol(min(width, _SOBOL_WIDTH), bits=_SOBOL_BITS, rng=random)
        total = widest = np.zeros(1)
        for _ in range(points // block):
            even = ndtri(sequence.random(block).T + 0.5 ** (_SOBOL_BITS + 1))
            draws = np.vstack([even, random.standard_normal((width - len(even), block))])
            outcomes = sample(draws.reshape(*shocks, block))
            total, widest = total + outcomes.sum(axis=1), np.maximum(widest, np.ptp(outcomes, 1))
        means[index] = total / points
        ranges.append(widest)

    in_parallel(run_scrambling, _SCRAMBLINGS, threads, 1)
    mean, squares = _centred(np.column_stack([means[i] for i in range(_SCRAMBLINGS)]))
    drawn = _SCRAMBLINGS * points
    one_path = np.diag(np.max(ranges, axis=0) / drawn) ** 2
    return Means(mean, squares / (_SCRAMBLINGS * (_SCRAMBLINGS - 1)) + one_path, drawn)


def _centred(columns: Floats) -> tuple[Floats, Floats]:
    """The mean of each row, and the sums of products of the rows' departures from theirs."""
    mean = columns.mean(axis=1)
    departures = columns - mean[:, None]
    return mean, np.einsum("ip,jp->ij", departures, departures)


def check_sampling(paths: int, seed: int) -> None:
    """Refuse a count of paths too small for a standard error, and a seed that is no seed."""
    check_count("paths", paths, 100)
    check_count("seed", seed, 0)


def check_count(name: str, given: int, least: int, most: float = math.inf) -> None:
    """Refuse anything but a whole number from `least` to `most`."""
    if not hasattr(given, "__index__") or np.ndim(given) or not least <= given <= most:
        allowed = f"{least} or more" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name}: {given!r:.60} is not allowed. Give a whole number, {allowed}.")
