"""What each named input may be, and the checks that say so when it is not."""

import dataclasses
import functools
import math
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError, RowError
from wrongway.numerics.jets import value_of
from wrongway.numerics.primitives import anywhere, bits
from wrongway.numerics.threads import in_parallel
from wrongway.numerics.types import Real

LARGEST = sys.float_info.max
SMALLEST = sys.float_info.min
_WORTH_THREADS = 400_000  # Elements whose check takes longer than starting a thread.


@dataclass(frozen=True, slots=True)
class Range:
    """The closed interval that an input must lie in, and the words for it."""

    low: float
    high: float
    words: str
    """Completes "It must be ...". """
    unit: str | None = None
    """Given for a decimal that people mistake for a percentage: "" or " a year"."""

    def holds(self, numbers: Real) -> bool:
        """Whether all the numbers lie in the range."""
        array = np.asarray(numbers)
        if not array.size:
            return True
        if self.low == 0.0 and array.view(np.uint64).max() <= bits(self.high):
            return True  # One pass, not two: as integers, negatives and NaN are the largest.
        return bool(self.low <= array.min() and array.max() <= self.high)

    def explain(self, name: str, number: float) -> str:
        """Say what is wrong with `number`, and what to write instead."""
        if math.isnan(number):
            return f"{name}: no number is given. It must be {self.words}."
        if self.unit is not None and not math.isclose(number, self.high, rel_tol=1e-6):
            means = f"{name}: {number:.12g} means {number * 100:.10g}%{self.unit}."
            allowed = f"It must be {self.words}."
            if self.low <= number / 100 <= self.high:
                cure = f"Write {number / 100:.10g} or {number:.10g}%"
                if "spread" in name:
                    cure += f", or for basis points {number / 1e4:.10g} or {number:.10g} bp"
                return f"{means} {cure}. {allowed}"
            if "spread" in name and self.low <= number / 1e4 <= self.high:
                return f"{means} Write {number / 1e4:.10g} or {number:.10g} bp. {allowed}"
        return f"{name}: {number:.12g} is not allowed. It must be {self.words}."


FINITE = Range(-LARGEST, LARGEST, "a finite number")
POSITIVE = Range(SMALLEST, LARGEST, "a finite number above 0")
NON_NEGATIVE = Range(0.0, LARGEST, "a finite number, 0 or more")
SHARE = Range(0.0, 1.0, "from 0 to 1", "")
PARTIAL_RECOVERY = Range(0.0, math.nextafter(1.0, 0.0), "from 0 to below 1", "")
CORRELATION = Range(-1.0, 1.0, "from -1 to 1")
VOLATILITY = Range(0.0, 5.0, "from 0 to 5", " a year")
RATE = Range(-1.0, 1.0, "from -1 to 1", " a year")
SPREAD = Range(0.0, 5.0, "from 0 to 5", " a year")
YEARS = Range(0.0, 200.0, "from 0 to 200 years from now: a position that has matured has no value")

RANGES: Mapping[str, Range] = {
    "quantity": FINITE,
    "ratio": POSITIVE,
    "maturity": YEARS,
    "payment_date": YEARS,
    "barrier_touched": Range(0.0, 1.0, "true or false"),
    "strike": NON_NEGATIVE,
    "cap": POSITIVE,
    "barrier": POSITIVE,
    "bonus_level": POSITIVE,
    "nominal": POSITIVE,
    "coupon": Range(0.0, 1.0, "from 0 to 1", " a year"),
    "coupon_frequency": Range(0.1, 12.0, "from 0.1 to 12 coupons a year"),
    "coupons_left": Range(1.0, 2401.0, "a whole number, 1 or more"),
    "participation": Range(0.0, 10.0, "from 0 to 10", ""),
    "initial_level": POSITIVE,
    "lower_level": NON_NEGATIVE,
    "upper_level": POSITIVE,
    "upper_payout": Range(0.0, 20.0, "from 0 to 20 times the nominal", ""),
    "spot": POSITIVE,
    "volatility": VOLATILITY,
    "dividend_yield": RATE,
    "rate": RATE,
    "mean_reversion": Range(0.0, 100.0, "from 0 to 100 a year"),
    "long_run_rate": RATE,
    "rate_volatility": Range(0.0, 0.5, "from 0 to 0.5", " a year"),
    "underlying_rate_correlation": CORRELATION,
    "asset_rate_correlation": CORRELATION,
    "correlation": CORRELATION,
    "spread": SPREAD,
    "recovery": SHARE,
    "assets": POSITIVE,
    "asset_volatility": VOLATILITY,
    "debt": NON_NEGATIVE,
    "default_boundary": NON_NEGATIVE,
    "bankruptcy_cost": SHARE,
}
"""The range of each input that has the same meaning throughout the package."""


def checked(name: str, given: Any, allowed: Range | None = None) -> Real:
    """Return `given` as a float or a float array, once it is known to lie in its range.

    The range is that of `name` in `RANGES`, unless another is `allowed`.
    """
    allowed = allowed or RANGES[name]
    if isinstance(given, float | int) and allowed.low <= given <= allowed.high:
        return float(given)
    numbers = as_real(name, given)
    if not allowed.holds(numbers):
        array = np.asarray(numbers)
        bad = ~((array >= allowed.low) & (array <= allowed.high))
        raise RowError(np.asarray(bad), lambda i: allowed.explain(name, float(array.flat[i])))
    return numbers


def as_real(name: str, given: Any) -> Real:
    """Return `given` as a float or a float array. Text and dates are refused, not converted."""
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "fiubO" or given is None:
            raise TypeError
        if np.ma.is_masked(given):
            array = np.ma.filled(given.astype(np.float64), np.nan)
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name}: {given!r:.60} is not a number. Give a number or an array of numbers."
        ) from None
    return float(array) if array.ndim == 0 else array


def refuse(bad: ArrayLike, message: str | Callable[..., str], /, **values: Any) -> None:
    """Raise a `RowError` if any element is `bad`.

    `message` is a format string, or a function, of the `values` at one bad element. It starts
    with the input's name: "default_boundary: {boundary:g} is above the debt. Lower it."
    """
    if not anywhere(bad):
        return
    mask, *arrays = np.broadcast_arrays(
        np.asarray(bad, dtype=bool), *map(value_of, values.values())
    )
    write = message.format if isinstance(message, str) else message
    named = dict(zip(values, arrays, strict=True))
    raise RowError(mask, lambda i: write(**{name: a.flat[i] for name, a in named.items()}))


def common_shape(named: Mapping[str, Any]) -> tuple[int, ...]:
    """Return the shape that the inputs broadcast to, or say which of them disagree."""
    shapes = {name: x.shape for name, x in named.items() if isinstance(x, np.ndarray)}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The inputs do not broadcast together: {listed}. Give them one length, or scalars."
        ) from None


def plain(result: ArrayLike) -> Real:
    """Return a result as a float if it has no dimensions, and otherwise as an array."""
    array = np.asarray(result, dtype=np.float64)
    return float(array) if array.ndim == 0 else array


def checked_fields(*records: Any, threads: int | None = 1) -> list[Any]:
    """Copy frozen dataclasses, with each field that `RANGES` names `checked`.

    An optional field may be None, and a term structure is left to be checked where it is read.
    """
    copies, unchecked = [], []
    for record in records:
        copies.append(object.__new__(type(record)))
        fields = copies[-1].__dict__
        fields.update(record.__dict__)
        for name, low, high, optional in _numeric_fields(type(record)):  # type: ignore[arg-type]
            given = fields[name]
            if isinstance(given, (float, int)) and low <= given <= high:
                fields[name] = float(given)
            elif not (optional if given is None else _is_term_structure(name, given)):
                fields[name] = as_real(name, given)
                unchecked.append((name, fields[name]))
    if unchecked:
        bad = []

        def check(i: int, _: int) -> None:
            name, numbers = unchecked[i]
            if not RANGES[name].holds(numbers):
                bad.append(i)

        many = max(np.size(numbers) for _, numbers in unchecked) > _WORTH_THREADS
        in_parallel(check, len(unchecked), threads if many else 1, size=1)
        if bad:
            checked(*unchecked[min(bad)])
    return copies


def _is_term_structure(name: str, given: Any) -> bool:
    return callable(given) if name == "spread" else name == "rate" and hasattr(given, "zero_rate")


@functools.cache
def _numeric_fields(kind: type) -> list[tuple[str, float, float, bool]]:
    return [
        (field.name, RANGES[field.name].low, RANGES[field.name].high, field.default is None)
        for field in dataclasses.fields(kind)
        if field.name in RANGES
    ]


def one_number(name: str, given: Any, allowed: Range | None = None) -> float:
    """Return a checked input that cannot be an array."""
    number = checked(name, given, allowed)
    if not isinstance(number, float):
        raise InputError(f"{name}: give one number, not an array of them.")
    return number


def chosen(name: str, given: Any, choices: Collection[str]) -> str:
    """Return `given`, once it is known to be one of the `choices`."""
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"{name}: {given!r:.60} is not known. Give one of: {', '.join(choices)}.")
    return given
