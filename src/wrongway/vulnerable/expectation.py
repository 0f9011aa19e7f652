"""A claim's default-free value and expected loss: in closed form, or else by quadrature.

The closed forms subtract terms that are accurate in absolute terms only. Each comes with a bound
on its error, and the few rows where the bound is not small beside the value (far out of the money,
or with almost no variance) are done again by integrating a positive function.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from wrongway.inputs import NON_NEGATIVE, checked
from wrongway.numerics.differences import differentiated_once
from wrongway.numerics.elementary import exp, larger, smaller
from wrongway.numerics.jets import Jet, value_of
from wrongway.numerics.primitives import where
from wrongway.numerics.rows import RowKernel, row_kernel
from wrongway.products.claim import Claim, Piece
from wrongway.vulnerable.half_line import half_line, promised
from wrongway.vulnerable.law import Law
from wrongway.vulnerable.quadrature import TOTAL_LOSS, Default, integrate
from wrongway.vulnerable.regions import ALWAYS, IF_TOUCHED, Region, regions_of

_NO_DEVIATION = 1e-13
_TOLERANCE = 2e-10
"""The largest error bound, as a share of the default-free value, that the closed form may have."""


class Outcome(NamedTuple):
    """What a model makes of one unit of a claim that is never negative."""

    default_free: Any
    adjustment: Any
    default_probability: Any


class Writer(NamedTuple):
    """A default rule, in the two forms that the two routes need."""

    kernel: RowKernel
    """The closed form for one `half_line`."""
    arguments: tuple[Any, ...]
    """The kernel's own arguments."""
    default: Callable[..., Default] | None = None
    """The same rule for quadrature, from the rate, the time and those arguments."""


def default_free_value(claim: Claim, law: Law, threads: int | None) -> Any:
    """The value of a European claim if its writer cannot default."""
    if pricer := claim.pricer:
        step = (
            0.01 * value_of(law.spot) * larger(value_of(law.volatility * np.sqrt(law.time)), 1e-3)
        )
        return differentiated_once(
            lambda s: checked("pricer", pricer(s), NON_NEGATIVE), law.spot, step
        )
    return expectation(regions_of(claim, law), law, _NEVER, threads).default_free


def expectation(
    regions: Sequence[Region], law: Law, writer: Writer, threads: int | None
) -> Outcome:
    """Value the payments in `regions`, and what the writer's default takes from them."""
    total: Any = None
    probability = None
    for weight, terms, tilt in _half_lines(regions, law):
        free, loss, chance, error = writer.kernel(
            *law[:5], *terms, tilt, *writer.arguments, threads=threads
        )
        if probability is None:
            probability = chance
        if type(weight) is not float or weight != 1.0:
            free, loss, error = weight * free, weight * loss, abs(value_of(weight)) * error
        total = (
            (free, loss, error)
            if total is None
            else (total[0] + free, total[1] + loss, total[2] + error)
        )
    free, loss, error = total

    if isinstance(free, Jet) or isinstance(loss, Jet):
        rough = np.isnan(
            _trusted(value_of(free), value_of(loss), value_of(error), threads=threads)[0]
        )
        # With no variance the closed form has the slopes on one side of a kink, and is smooth.
        deviation = value_of(law.volatility) * np.sqrt(value_of(law.time))
        rough = rough & ((deviation > _NO_DEVIATION) | np.isnan(value_of(loss)))
    else:
        (loss,) = _trusted(free, loss, error, threads=threads)
        if type(loss) is float and loss == loss:
            return Outcome(free, loss, probability)
        rough = np.isnan(loss)
    if rough.any():
        free, loss = _integrated(rough, free, loss, regions, law, writer, threads)
    return Outcome(free, loss, probability)


def _half_lines(regions: Sequence[Region], law: Law) -> Iterator[tuple[Any, tuple[Any, ...], Any]]:
    """Yield each term's weight, the arguments of `half_line` that describe it, and its tilt."""
    if not regions or regions[0].when == IF_TOUCHED:  # The first term must have no tilt.
        regions = [Region(Piece()), *regions]
    for piece, when, distance in regions:
        if when != IF_TOUCHED:
            for sign, terms in _ends(piece, law.spot):
                yield sign, terms, 0.0
        if when != ALWAYS:
            # The paths that touch are those of the spot's mirror image in the barrier, reweighted.
            s = law.volatility * np.sqrt(law.time)
            tilt = where(s > 0.0, -2.0 * distance / s, 0.0)
            drift = (law.rate - law.dividend_yield) * law.time / s - 0.5 * s
            weight = where(s > 0.0, when * exp(tilt * drift), 0.0)
            for sign, terms in _ends(piece, value_of(law.spot) * exp(-2.0 * value_of(distance))):
                yield sign * weight, terms, tilt


def _ends(piece: Piece, spot: Any) -> tuple[tuple[Any, tuple[Any, ...]], ...]:
    """Write a piece as one half-line, or as the difference of the two that are least likely."""
    low, high, level, slope, anchor = piece
    if isinstance(high, float) and high == math.inf:
        return ((1.0, (low, 1.0, level, slope, anchor)),)
    if isinstance(low, float) and low == 0.0:
        return ((1.0, (high, -1.0, level, slope, anchor)),)
    above = (value_of(low) / value_of(spot)) * (value_of(high) / value_of(spot)) > 1.0
    line = (where(above, 1.0, -1.0), level, slope, anchor)
    return (1.0, (where(above, low, high), *line)), (-1.0, (where(above, high, low), *line))


def _integrated(
    rough: Any,
    free: Any,
    loss: Any,
    regions: Sequence[Region],
    law: Law,
    writer: Writer,
    threads: int | None,
) -> tuple[Any, Any]:
    """Replace the `rough` rows of `free` and `loss` by quadrature."""
    rows = np.nonzero(np.atleast_1d(rough))

    def take(x: Any) -> Any:
        if isinstance(x, Jet):
            return x.map(take)
        return np.broadcast_to(x, rough.shape)[rows] if np.ndim(x) else x

    def put(whole: Any, part: Any) -> Any:
        if isinstance(whole, Jet) or isinstance(part, Jet):
            whole, part = (x if isinstance(x, Jet) else Jet(x, {}, {}) for x in (whole, part))
            return np.where(rough, part.map(lambda x: put(np.zeros(rough.shape), x)), whole)
        if not rough.ndim:
            return float(part)
        whole = whole if np.shape(whole) == rough.shape else np.full(rough.shape, whole)
        whole[rows] = part
        return whole

    few = Law._make([*map(take, law[:5]), None, None])
    parts = [Region(Piece(*map(take, piece)), when, take(far)) for piece, when, far in regions]
    exact = integrate(parts, few, TOTAL_LOSS, 0.0, threads)[0]
    lost = 0.0
    if writer.default:
        default = writer.default(few.rate, few.time, *map(take, writer.arguments))
        lost = smaller(exact, integrate(parts, few, default, 0.1 * value_of(exact), threads)[0])
    return put(free, exact), put(loss, lost)


@row_kernel("the accuracy check", outputs=1)
def _trusted(free: float, loss: float, error: float) -> tuple[float]:
    """The loss, with rounding kept from taking it out of [0, free]; or NaN if it is too rough."""
    good = (error <= _TOLERANCE * free) & (free < math.inf)
    return (where(good, smaller(free, larger(0.0, loss)), math.nan),)


@row_kernel("the default-free model", outputs=4)
def _default_free(
    spot: float, volatility: float, dividend_yield: float, rate: float, time: float,
    strike: float, side: float, level: float, slope: float, anchor: float, tilt: float,
) -> tuple[float, ...]:  # fmt: skip
    free, error = promised(
        half_line(
            spot, volatility, dividend_yield, rate, time, strike, side, level, slope, anchor, tilt
        )
    )
    return free, 0.0, 0.0, error


_NEVER = Writer(_default_free, ())
