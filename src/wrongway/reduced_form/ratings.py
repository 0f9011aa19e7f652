"""The rating agencies' histories: transition matrices and tables of cumulative defaults."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import as_real, one_number
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.periods import LENGTH, ROUNDING, period_ends, refuse_after
from wrongway.numerics.types import Floats
from wrongway.reduced_form.defaults import conditional

ROW_TOLERANCE = 0.0025
"""How far rounding may take the sum of a published row from 1."""
LARGEST_REPAIR = 0.01
"""The most negative probability that a row of a matrix's root may hold and still be used."""


class RootWarning(UserWarning):
    """A matrix has no exact root for part of its period, and the nearest one is used."""


class RatingError(InputError):
    """One rating's row of a table is at fault."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args


@dataclass(frozen=True, init=False, eq=False)
class TransitionMatrix:
    """The probabilities of moving between ratings in one period. Default is for ever."""

    ratings: tuple[str, ...]
    probabilities: Floats
    """Square: from each rating and then default, in rows, to the same, in columns."""
    period: float
    """In years."""

    def __init__(
        self,
        *,
        ratings: Sequence[str],
        probabilities: ArrayLike,
        withdrawn: ArrayLike = 0.0,
        period: float = 1.0,
    ) -> None:
        """Take a row for each rating, with default in the last column, and its row optional.

        A row and its `withdrawn` share must sum to 1, up to rounding. Withdrawn ratings are taken
        to have moved like the rest, so each row is divided by its own sum.
        """
        names = _names(ratings)
        size = len(names)
        table = np.array(as_real("probabilities", probabilities))
        gone = np.asarray(as_real("withdrawn", withdrawn))
        if table.shape not in ((size, size + 1), (size + 1, size + 1)):
            raise InputError(
                f"probabilities: it has shape {table.shape}, but {size} ratings need {size} rows "
                f"of {size + 1} numbers: one for each rating, and default last."
            )
        if gone.shape not in ((), (size,)):
            raise InputError(f"withdrawn: give one share for each of the {size} ratings.")
        absorbing = np.eye(size + 1)[-1]
        if len(table) > size and not np.allclose(table[-1], absorbing, rtol=0, atol=1e-12):
            raise RatingError(
                size, "The default row must put 100% on default and 0 elsewhere. Or leave it out."
            )
        table = table[:size]
        for row, shares in enumerate(np.column_stack([table, np.broadcast_to(gone, size)])):
            _check_transitions(row, names[row], shares)
        table = np.vstack([table / table.sum(axis=1, keepdims=True), absorbing])
        table.flags.writeable = False
        years = one_number("period", period, LENGTH)
        vars(self).update(ratings=names, probabilities=table, period=years)

    def matrix(self, maturity: float) -> Floats:
        """The probabilities of migration over `maturity` years, laid out as `probabilities`.

        Part of a period takes a fractional power. Published matrices seldom have one that is free
        of negative entries: small ones are set to 0, with a warning that says how large they were.
        """
        whole, part = periods_in(self, maturity)
        power = np.linalg.matrix_power(self.probabilities, whole)
        return np.array(power @ self._root(part) if part else power)

    def default_probability(self, maturity: float) -> Floats:
        """Each rating's probability of default within `maturity` years."""
        return np.minimum(self.matrix(maturity)[:-1, -1], 1.0)

    def _root(self, part: float) -> Floats:
        from scipy.linalg import fractional_matrix_power

        cure = f"Ask for whole periods of {self.period:g} years, or give a matrix of a shorter one."
        values = np.linalg.eigvals(self.probabilities)
        if np.any((np.abs(values.imag) < 1e-9) & (values.real < 1e-9)):
            raise InputError(f"maturity: the matrix has no root for part of a period. {cure}")
        root = np.real(fractional_matrix_power(self.probabilities, part))
        root[-1] = self.probabilities[-1]
        negative = np.maximum(-root, 0.0).sum(axis=1)
        found = (
            f"Over {part * self.period:.4g} years, the matrix's root gives "
            f"{(*self.ratings, 'default')[negative.argmax()]} negative probabilities that sum to "
            f"{-negative.max():.2g}."
        )
        if negative.max() > LARGEST_REPAIR:
            raise InputError(f"maturity: {found} {cure}")
        if negative.max() > 1e-12:
            message = f"{found} Negative entries are set to 0, and each row is scaled to sum to 1."
            warnings.warn(message, RootWarning, stacklevel=3)
        root = np.maximum(root, 0.0)
        return np.asarray(root / root.sum(axis=1, keepdims=True), dtype=np.float64)


@dataclass(frozen=True, init=False, eq=False)
class DefaultTable:
    """Cumulative default rates by rating and horizon, with a flat hazard rate between horizons."""

    ratings: tuple[str, ...]
    times: Floats
    """The horizons, in years."""
    cumulative: Floats
    """A row for each rating, and a column for each horizon."""

    def __init__(self, *, ratings: Sequence[str], times: ArrayLike, cumulative: ArrayLike) -> None:
        names, years = _names(ratings), period_ends("times", times)
        table = np.array(as_real("cumulative", cumulative), ndmin=2)
        if table.shape != (len(names), len(years)):
            raise InputError(
                f"cumulative: it has shape {table.shape}. Give a row for each of the "
                f"{len(names)} ratings, of a number for each of the {len(years)} times."
            )
        for row, rates in enumerate(table):
            _check_cumulative(row, names[row], years, rates)
        table.flags.writeable = False
        vars(self).update(ratings=names, times=years, cumulative=table)

    @property
    def unconditional(self) -> Floats:
        """The probability, as seen today, of default in each period."""
        return np.diff(self.cumulative, prepend=0.0)

    @property
    def conditional(self) -> Floats:
        """The probability of default in each period, given survival to its start."""
        return conditional(self.cumulative)

    def default_probability(self, maturity: float) -> Floats:
        """Each rating's probability of default within `maturity` years."""
        years = one_number("maturity", maturity)
        refuse_after(self.times, "maturity", years)
        if years in self.times:
            return np.array(self.cumulative[:, np.searchsorted(self.times, years)])
        curves = CreditCurve.from_period_probabilities(
            times=self.times, default_probabilities=self.conditional, recovery=0
        )
        return np.asarray(curves.default_probability(years))


def periods_in(matrix: TransitionMatrix, maturity: float) -> tuple[int, float]:
    """How many whole periods there are in `maturity` years, and what share of another."""
    periods = one_number("maturity", maturity) / matrix.period
    whole = int(periods + ROUNDING)
    return whole, periods - whole if periods - whole > ROUNDING else 0.0


def _names(ratings: Sequence[str]) -> tuple[str, ...]:
    if isinstance(ratings, str) or not len(ratings):
        raise InputError('ratings: give a list of names, like ["A", "B", "C"].')
    names = tuple(map(str, ratings))
    for row, name in enumerate(names):
        if name in names[:row]:
            raise RatingError(row, f"{name}: this rating is listed twice. Keep one row.")
    return names


def _check_transitions(row: int, rating: str, shares: Floats) -> None:
    """Check one rating's probabilities, whose last is the withdrawn share."""
    total = shares.sum()
    if not np.all(shares >= 0):
        bad = shares[~(shares >= 0)][0]
        raise RatingError(row, f"{rating}: {bad:g} is not a probability. It must be 0 or more.")
    if abs(total / 100 - 1) <= ROW_TOLERANCE:
        raise RatingError(
            row, f"{rating}: the row sums to {total:g}, so it is in percent. Divide it by 100."
        )
    if abs(total - 1) > ROW_TOLERANCE + 1e-12:
        raise RatingError(
            row,
            f"{rating}: the row sums to {total:.2%}. With default and withdrawn ratings it must "
            f"sum to 100%, within {ROW_TOLERANCE:.2%}. Check it against its source.",
        )
    if not shares[:-1].any():
        raise RatingError(
            row, f"{rating}: every rating was withdrawn, so the row says nothing. Leave it out."
        )


def _check_cumulative(row: int, rating: str, years: Floats, rates: Floats) -> None:
    for time, rate, before in zip(years, rates, [0.0, *rates], strict=False):
        if not 0 <= rate <= 1:
            raise RatingError(
                row,
                f"{rating}: a default rate of {rate:.2%} by year {time:g} is not from 0 to 100%.",
            )
        if rate < before:
            raise RatingError(
                row,
                f"{rating}: the default rate falls from {before:.2%} to {rate:.2%} in year "
                f"{time:g}. Give cumulative rates, not those of single years.",
            )
