"""Credit curves from default swap quotes, each hazard rate fitted to one quote in turn."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.pricer import Pricer, flat
from wrongway.cds.standard_model import UPFRONT
from wrongway.cds.swap import maturity_days, schedule_between
from wrongway.errors import InputError, RowError
from wrongway.inputs import PARTIAL_RECOVERY, SPREAD, as_real, checked, common_shape, refuse
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import DateLike, as_date, as_days, to_date
from wrongway.market.discounting import as_discount
from wrongway.numerics.types import Floats, Ints


def bootstrap(
    *,
    date: DateLike,
    tenors: Any,
    spreads: ArrayLike,
    recovery: ArrayLike,
    rate: Any,
    upfronts: ArrayLike = 0.0,
    roll: str = "standard",
    holidays: Any = (),
) -> CreditCurve:
    """Build the curves that reprice par `spreads` under the ISDA Standard Model.

    The last axis of `spreads` runs over `tenors`, which may be dates and in any order, and any
    axes before it run over issuers. NaN is a gap. Where a quote has an upfront, its spread is
    the running coupon. `rate` is as for `value`.

    A curve that would need a negative hazard rate raises an error that names the tenor.
    """
    start = as_date("date", date)
    today = as_days("date", start)
    names = np.atleast_1d(np.asarray(tenors))
    quotes = np.atleast_1d(as_real("spreads", spreads))
    if names.shape[-1] != quotes.shape[-1] or not names.shape[-1]:
        raise InputError(
            f"There are {names.shape[-1]} tenors and {quotes.shape[-1]} spreads on the last axis. "
            "Give one spread for each tenor, and one or more."
        )
    quoted = ~np.isnan(quotes)
    checked("spreads", np.where(quoted, quotes, 0.0), SPREAD)
    points = as_real("upfronts", upfronts)
    common_shape({"spreads": quotes, "upfronts": points})
    points = checked("upfronts", np.where(quoted, points, 0.0), UPFRONT)
    share = np.asarray(checked("recovery", recovery, PARTIAL_RECOVERY))
    discount = as_discount(rate)
    ends = maturity_days(today, names, roll, "tenors")
    issuers = common_shape(
        {"tenors": ends[..., 0], "spreads": np.asarray(points)[..., 0]}
        | {"recovery": share, "rate": discount}
    )
    shape = (*issuers, names.shape[-1])
    order = np.broadcast_to(np.argsort(ends, kind="stable"), shape)
    ends, quotes, points, places = (
        np.take_along_axis(np.broadcast_to(array, shape), order, -1)
        for array in (ends, quotes, points, np.arange(names.size).reshape(names.shape))
    )
    names = names.ravel()
    refuse(np.isnan(quotes).all(-1), "spreads: the curve has no quote. Give it one or more.")
    _refuse_twins(ends, quotes, names, places)
    pricer = Pricer.of(schedule_between(today, ends, holidays), discount, issuers, shape[-1])
    times, hazards, _ = pricer.fit(flat(share, issuers), quotes, points)
    times, hazards = times.reshape(shape), hazards.reshape(shape)
    misfit = ~((hazards >= 0) & (hazards < np.inf))
    if misfit.any():

        def explain(issuer: int) -> str:
            curve = np.unravel_index(issuer, issuers)
            at: Any = (*curve, int(misfit[curve].argmax()))
            quote = f"{quotes[at] * 1e4:.6g} bp"
            quote += f" with {points[at]:.4%} up front" if points[at] else ""
            recovered = float(np.broadcast_to(share, issuers)[curve])
            return _explain_misfit(
                f"the {names[places[at]]} quote of {quote}", hazards[at], recovered
            )

        raise RowError(np.asarray(misfit.any(-1)), explain)
    # Gaps before the first quote have no length, and show its rate.
    first = np.take_along_axis(hazards, np.argmax(times > 0, axis=-1, keepdims=True), -1)
    hazards = np.where(times > 0, hazards, first)
    return CreditCurve(times=times, hazard_rates=hazards, recovery=share, date=start)


def _refuse_twins(ends: Ints, quotes: Floats, names: Any, places: Ints) -> None:
    """Refuse curves on which two quotes are for the same swap."""
    reached = np.maximum.accumulate(
        np.where(np.isnan(quotes), ends.min(initial=0) - 1, ends), axis=-1
    )
    twins = (ends[..., 1:] == reached[..., :-1]) & ~np.isnan(quotes[..., 1:])
    if twins.any():
        second = twins.argmax(axis=-1, keepdims=True) + 1
        refuse(
            twins.any(-1),
            lambda place, end: (
                f"tenor: {names[place]} and another quote both end on {to_date(end)}. Keep one."
            ),
            place=np.take_along_axis(places, second, -1)[..., 0],
            end=np.take_along_axis(ends, second, -1)[..., 0],
        )


def _explain_misfit(quote: str, hazard: float, recovery: float) -> str:
    if hazard > 0:
        return (
            f"spread: no hazard rate is high enough for {quote} at a recovery of {recovery:g}. "
            "Check that quote and those before it, or lower the recovery."
        )
    needed = f"of {hazard:.4g}" if np.isfinite(hazard) else "beyond any bound"
    return (
        f"spread: {quote} would need a negative hazard rate {needed} at a recovery of "
        f"{recovery:g}. It is too low beside the quotes before it: check them, or leave one out."
    )
