"""Issuers' default risk through time, with a flat hazard rate between neighbouring points."""

import copy
import datetime
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import NON_NEGATIVE, SHARE, checked, common_shape, plain, refuse
from wrongway.market.dates import DateLike, as_date, period_lengths, years_after
from wrongway.numerics.types import Floats, Real

CERTAIN_DEFAULT = 800.0
"""A hazard rate times a period at which the chance of survival underflows to exactly 0."""


@dataclass(frozen=True, init=False, eq=False)
class CreditCurve:
    """Piecewise-flat hazard rates of one issuer, or of an array of them.

    The last axis of `times` and `hazard_rates` runs along a curve, and any axes before it run
    over issuers. Those broadcast against the times asked for, and `curve[i]` picks among them.
    """

    times: Floats
    """Years (ACT/365F) at which each hazard rate ends. A short curve repeats its last time."""
    hazard_rates: Floats
    """The default intensity up to each time. The last one goes on for ever."""
    recovery: Real
    """The share of a claim that is paid on default."""
    date: datetime.date | None
    """The date of time 0. A curve without one starts on whichever date it is used for."""

    def __init__(
        self,
        *,
        times: Any,
        hazard_rates: ArrayLike,
        recovery: ArrayLike,
        date: DateLike | None = None,
    ) -> None:
        """`times` are years, tenors, or dates if `date` is given."""
        start = None if date is None else as_date("date", date)
        years = np.atleast_1d(checked("times", years_after(start, "times", times), NON_NEGATIVE))
        hazards = np.atleast_1d(checked("hazard_rates", hazard_rates, NON_NEGATIVE))
        share = np.asarray(checked("recovery", recovery))
        shape = common_shape(
            {"times": years, "hazard_rates": hazards, "recovery": share[..., np.newaxis]}
        )
        if shape[-1] == 0 or years.shape[-1] != hazards.shape[-1]:
            raise InputError("A credit curve needs one hazard rate for each time, and one or more.")
        refuse(
            np.diff(years, prepend=0.0) < 0,
            "times: {years:g} comes after a later time. Put them in rising order.",
            years=years,
        )
        vars(self).update(
            times=np.broadcast_to(years.copy(), shape),
            hazard_rates=np.broadcast_to(hazards.copy(), shape),
            recovery=plain(np.broadcast_to(share.copy(), shape[:-1])),
            date=start,
        )

    @classmethod
    def flat(
        cls, hazard_rate: ArrayLike, *, recovery: ArrayLike, date: DateLike | None = None
    ) -> Self:
        """The curve of one hazard rate, or an array of such curves."""
        hazards = np.asarray(checked("hazard_rate", hazard_rate, NON_NEGATIVE))[..., np.newaxis]
        return cls(times=[1.0], hazard_rates=hazards, recovery=recovery, date=date)

    @classmethod
    def from_period_probabilities(
        cls,
        *,
        times: Any,
        default_probabilities: ArrayLike,
        recovery: ArrayLike,
        date: DateLike | None = None,
    ) -> Self:
        """The curve with these chances of default in each period, given survival to its start."""
        start = None if date is None else as_date("date", date)
        years = np.atleast_1d(years_after(start, "times", times))
        chances = np.atleast_1d(checked("default_probabilities", default_probabilities, SHARE))
        common_shape({"times": years, "default_probabilities": chances})
        with np.errstate(divide="ignore"):
            integrals = np.minimum(-np.log1p(-chances), CERTAIN_DEFAULT)
        hazards = integrals / period_lengths(years)
        return cls(times=years, hazard_rates=hazards, recovery=recovery, date=start)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of issuers: () for one."""
        return self.times.shape[:-1]

    def __getitem__(self, issuers: Any) -> Self:
        rows = np.arange(np.size(self.recovery)).reshape(self.shape)[issuers]
        width = self.times.shape[-1]
        picked = copy.copy(self)
        vars(picked).update(
            times=self.times.reshape(-1, width).take(rows, axis=0),
            hazard_rates=self.hazard_rates.reshape(-1, width).take(rows, axis=0),
            recovery=plain(np.ravel(self.recovery)[rows]),
        )
        return picked

    def hazard_rate(self, time: ArrayLike) -> Real:
        """The default intensity just before `time` years."""
        years = self._years(time)
        hazard = self.hazard_rates[..., -1] + np.zeros_like(years)
        for piece in range(self.times.shape[-1] - 2, -1, -1):
            within = years <= self.times[..., piece]
            hazard = np.where(within, self.hazard_rates[..., piece], hazard)
        return plain(hazard)

    def survival_probability(self, time: ArrayLike) -> Real:
        """The risk-neutral probability of no default within `time` years."""
        return plain(np.exp(-self._integral(self._years(time))))

    def default_probability(self, time: ArrayLike) -> Real:
        """The risk-neutral probability of default within `time` years."""
        return plain(-np.expm1(-self._integral(self._years(time))))

    def forward_default_probability(self, start: ArrayLike, end: ArrayLike) -> Real:
        """The probability of default by `end` years, given survival to `start`."""
        first, last = self._years(start), self._years(end)
        common_shape({"start": first, "end": last})
        refuse(last < first, "end: {end:g} is before the start. Swap them.", end=last)
        return plain(-np.expm1(self._integral(first) - self._integral(last)))

    def zero_spread(self, time: ArrayLike) -> Real:
        """The continuous spread of a zero bond that pays 1 at `time`, or `recovery` after default.

        With survival probability Q and recovery R, exp(-spread time) = Q + R (1 - Q). A model
        that is given this spread and this recovery so has the curve's default probability.
        """
        years = np.maximum(self._years(time), 1e-100)
        integral = self._integral(years)
        loss = -(1 - self.recovery) * np.expm1(-integral)
        with np.errstate(divide="ignore"):
            small = np.log1p(-loss)
            large = np.logaddexp(np.log(self.recovery), np.log1p(-self.recovery) - integral)
        return plain(-np.where(loss < 0.5, small, large) / years)

    def _years(self, time: ArrayLike) -> Real:
        years = checked("time", time, NON_NEGATIVE)
        common_shape({"time": years, "the array of curves": self.times[..., 0]})
        return years

    def _integral(self, years: Real) -> Floats:
        """Minus the logarithm of the survival probability."""
        total: Real = 0.0
        reached: Real = 0.0
        for piece in range(self.times.shape[-1] - 1):
            end = np.minimum(years, self.times[..., piece])
            total = total + self.hazard_rates[..., piece] * (end - reached)
            reached = end
        return np.asarray(total + self.hazard_rates[..., -1] * (years - reached))
