"""Default-free discount factors, with a flat forward rate between neighbouring points."""

import datetime
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import NON_NEGATIVE, POSITIVE, RATE, as_real, checked, plain, refuse
from wrongway.market.dates import (
    DAYS_A_YEAR,
    EPOCH,
    DateLike,
    as_date,
    period_lengths,
    to_dates,
    years_after,
)
from wrongway.market.rate_conventions import conventions_of, keyed_by_tenor
from wrongway.numerics.types import Floats, Ints, Real


@dataclass(frozen=True, init=False, eq=False)
class DiscountCurve:
    """Discount factors that are log-linear in time, as in the ISDA Standard Model.

    The factor is 1 at time 0, and the last forward rate goes on for ever. Factors above 1, from
    negative rates, are kept.
    """

    times: Floats
    """Years (ACT/365F) to each point, rising from 0."""
    discount_factors: Floats
    forward_rates: Floats
    """The continuous rate from each point to the next."""
    date: datetime.date | None
    """The date of time 0. A curve without one starts on whichever date it is used for."""

    def __init__(
        self, *, times: Any, discount_factors: ArrayLike, date: DateLike | None = None
    ) -> None:
        """Take points in any order. `times` are years, tenors, or dates if `date` is given."""
        start = None if date is None else as_date("date", date)
        years, factors = _points(start, times, "discount_factor", discount_factors)
        checked("discount_factor", factors, POSITIVE)
        refuse(
            (years == 0) & (np.abs(factors - 1) > 1e-12),
            "discount_factor: {factor:.12g} at the curve's own date must be 1.",
            factor=factors,
        )
        refuse(
            np.abs(np.log(factors)) > RATE.high * years + 1e-12,
            "discount_factor: {factor:.12g} after {years:.4g} years means a rate beyond 100% a "
            "year. Write the price of 1 unit, like 0.97.",
            factor=factors,
            years=years,
        )
        distinct, first, index = np.unique(years, return_index=True, return_inverse=True)
        refuse(
            factors != factors[first][index],
            "discount_factor: the point after {years:.6g} years is given twice, with different "
            "values. Keep one.",
            years=years,
        )
        later = distinct > 0
        if not later.any():
            raise InputError("A discount curve needs a point after its own date.")
        years = np.append(0.0, distinct[later])
        factors = np.append(1.0, factors[first][later])
        forwards = -np.diff(np.log(factors)) / np.diff(years)
        for array in (years, factors, forwards):
            array.flags.writeable = False
        vars(self).update(times=years, discount_factors=factors, forward_rates=forwards, date=start)

    @classmethod
    def flat(cls, rate: float, *, date: DateLike | None = None) -> Self:
        """The curve of one continuous rate."""
        return cls.from_zero_rates(times=[1.0], zero_rates=[rate], date=date)

    @classmethod
    def from_zero_rates(
        cls, *, times: Any, zero_rates: ArrayLike, date: DateLike | None = None
    ) -> Self:
        """The curve through continuously compounded zero rates."""
        start = None if date is None else as_date("date", date)
        years, rates = _points(start, times, "zero_rate", zero_rates)
        factors = np.exp(-years * checked("zero_rate", rates, RATE))
        return cls(times=years, discount_factors=factors, date=start)

    @classmethod
    def from_forward_rates(
        cls, *, times: ArrayLike, forward_rates: ArrayLike, compounding: str = "continuous"
    ) -> Self:
        """The curve of one "continuous" or "simple" rate for each period up to the `times`."""
        if compounding not in ("continuous", "simple"):
            raise InputError(f"compounding: {compounding!r} must be 'continuous' or 'simple'.")
        years, rates = _points(None, times, "forward_rate", forward_rates)
        interest = period_lengths(years) * checked("forward_rate", rates, RATE)
        if compounding == "simple":
            refuse(interest <= -1, "forward_rate: {rate:g} loses all in its period.", rate=rates)
            interest = np.log1p(interest)
        return cls(times=years, discount_factors=np.exp(-np.cumsum(interest)))

    @classmethod
    def from_par_rates(cls, *, times: ArrayLike, par_rates: ArrayLike) -> Self:
        """The curve on which a swap to each of the `times`, paying at all of them, is at par."""
        years, rates = _points(None, times, "par_rate", par_rates)
        checked("par_rate", rates, RATE)
        annuity, factors = 0.0, []
        for length, rate in zip(period_lengths(years), rates, strict=True):
            factors.append((1 - rate * annuity) / (1 + rate * length))
            annuity += length * factors[-1]
        return cls(times=years, discount_factors=factors)

    @classmethod
    def from_quotes(
        cls,
        *,
        date: DateLike,
        currency: str | None = None,
        deposits: Mapping[str, float] | None = None,
        swaps: Mapping[str, float] | None = None,
        overnight_swaps: Mapping[str, float] | None = None,
        deposit_day_count: str | None = None,
        swap_day_count: str | None = None,
        swap_frequency: int | str | None = None,
        spot_lag: int | None = None,
    ) -> Self:
        """The ISDA Standard Model's curve from rates by tenor, such as `{"6M": 0.021}`.

        The `currency` sets the conventions, and the last four arguments overrule it.
        """
        from wrongway.market import quantlib

        start = as_date("date", date)
        single = keyed_by_tenor("deposits", {} if deposits is None else deposits)
        periodic = keyed_by_tenor("swaps", {} if swaps is None else swaps)
        overnight = keyed_by_tenor(
            "overnight_swaps", {} if overnight_swaps is None else overnight_swaps
        )
        if periodic and overnight:
            raise InputError("Swaps and overnight swaps lie on different curves. Give one kind.")
        if twice := single.keys() & (periodic.keys() | overnight.keys()):
            months, days = min(twice)
            tenor = f"{months}M" if months else f"{days}D"
            raise InputError(f"{tenor} is quoted as a deposit and as a swap. Keep one quote.")
        for key, rate in overnight.items():
            # Up to a year, an overnight swap makes one payment, as a deposit does.
            (single if key[0] <= 12 else periodic)[key] = rate
        if not (single or periodic):
            raise InputError("A discount curve needs deposits, swaps or overnight_swaps.")
        conventions = conventions_of(
            currency,
            overnight=bool(overnight),
            deposit_day_count=deposit_day_count,
            swap_day_count=swap_day_count,
            swap_frequency=swap_frequency,
            spot_lag=spot_lag,
        )
        ends, factors = quantlib.bootstrap_rates(
            (start - EPOCH).days, single, periodic, conventions
        )
        return cls(times=to_dates(ends), discount_factors=factors, date=start)

    @classmethod
    def from_quantlib(cls, curve: Any) -> Self:
        """A copy of a QuantLib yield curve, or of a handle's, that agrees with it on every day."""
        from wrongway.market import quantlib

        if not quantlib.is_curve(curve):
            raise InputError(f"{curve!r:.60} is not a QuantLib yield curve or a handle to one.")
        days, factors = quantlib.sample_curve(curve)
        # Only a day on which the forward rate changes by more than rounding is a point.
        kept = np.ones(len(days), dtype=bool)
        kept[1:-1] = np.abs(np.diff(np.log(factors), 2)) > 1e-14
        dates = to_dates(days[kept])
        return cls(times=dates, discount_factors=factors[kept], date=dates[0])

    @staticmethod
    def from_table(source: Any, *, date: DateLike | None = None) -> "DiscountCurve":
        """The curve in a file or a data frame, read as `--discount-curve` reads it."""
        from wrongway.market.discount_table import read_discount_curve

        return read_discount_curve(source, date=date, tell=partial(warnings.warn, stacklevel=3))

    def seen_from(self, date: DateLike) -> Self:
        """The same forward rates, with time 0 on `date`."""
        start = as_date("date", date)
        passed = 0.0 if self.date is None else (start - self.date).days / DAYS_A_YEAR
        if passed < 0:
            raise InputError(
                f"The discount curve starts on {self.date}, after the valuation date {start}. "
                "Give a curve of that date or an earlier one."
            )
        later = self.times[self.times > passed + 1e-9]
        years = later if later.size else np.array([passed + 1])
        factors = np.exp(self._integral(passed) - self._integral(years))
        return type(self)(times=years - passed, discount_factors=factors, date=start)

    def discount_factor(self, time: ArrayLike) -> Real:
        """Today's value of 1 paid after `time` years."""
        return plain(np.exp(-self._integral(checked("time", time, NON_NEGATIVE))))

    def zero_rate(self, time: ArrayLike) -> Real:
        """The continuous rate from now to `time`. At 0 it is the first forward rate."""
        years = np.maximum(checked("time", time, NON_NEGATIVE), self.times[1])
        return plain(self._integral(years) / years)

    def forward_rate(self, time: ArrayLike) -> Real:
        """The instantaneous forward rate just after `time`."""
        return plain(self.forward_rates[self._piece(checked("time", time, NON_NEGATIVE))])

    def _piece(self, years: Real) -> Ints:
        return np.asarray(np.searchsorted(self.times[1:-1], years, side="right"))

    def _integral(self, years: Real) -> Floats:
        """Minus the logarithm of the discount factor."""
        piece = self._piece(years)
        passed = self.forward_rates[piece] * (years - self.times[piece])
        return np.asarray(passed - np.log(self.discount_factors)[piece])


def _points(
    date: datetime.date | None, times: Any, name: str, given: ArrayLike
) -> tuple[Floats, Floats]:
    """Return a curve's times in years, and its values, as two lists of one length."""
    years = np.atleast_1d(years_after(date, "times", times))
    values = np.atleast_1d(as_real(name, given))
    if years.ndim != 1 or years.shape != values.shape:
        raise InputError(
            f"times has shape {years.shape} and {name}s has shape {values.shape}. "
            "Give two lists of one length."
        )
    refuse(
        ~((years >= 0) & (years <= 200)),
        "times: a point is {years:.6g} years from the curve's date. It must be from 0 to 200.",
        years=years,
    )
    return years, values
