"""Credit curves for the sets of a quote table. A curve that cannot be built fails alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wrongway.cds.bootstrapping import bootstrap
from wrongway.cds.quote_table import Quotes, QuoteTable
from wrongway.cds.standard_model import value
from wrongway.cds.swap import Swap, maturity_days
from wrongway.errors import InputError, RowError
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import NO_DAY, to_date
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Floats, Ints, Real


@dataclass(frozen=True)
class Fitted:
    """A curve for each request, with time 0 on the day that was asked for."""

    curve: CreditCurve
    """One that failed has no default risk, and must not be used."""
    quotes: Ints
    """Which of the table's quotes ends each piece of each curve, or -1."""
    errors: list[str | None]


def fit_curves(
    table: QuoteTable,
    sets: Ints,
    days: Ints,
    discount: DiscountCurve | Real | None,
    roll: str = "standard",
    holidays: Any = (),
) -> Fitted:
    """Bootstrap set `sets[i]` on `days[i]`.

    `discount` is a curve, a flat rate for all or for each, or None for the table's zero rates.
    """
    if discount is None and not table.has_rates:
        raise InputError(
            f"{table.rows.table.name}: the quotes need interest rates. Give --discount-curve FILE, "
            "a column zero_rate, or one rate for all with --set rate=0.03."
        )
    quotes = _members(table)[sets]
    errors = [table.errors[i] for i in sets]
    first_rows = np.unique(table.set_of_row, return_index=True)[1]

    def fail(request: int, message: str) -> None:
        place, name = table.rows.place(first_rows[sets[request]]), table.names[sets[request]]
        errors[request] = errors[request] or f"{place}{f' ({name})' * bool(name)}, {message}"

    for request in np.flatnonzero(days == NO_DAY).tolist():
        fail(request, "date: the quotes have none. Fill it in, or give --date.")
    for request in np.flatnonzero(table.days[sets] > days).tolist():
        later = to_date(table.days[sets[request]])
        fail(request, f"date: {later} is after the valuation date. Give earlier quotes.")
    for request in np.flatnonzero(quotes[:, 0] < 0).tolist():
        fail(request, "spread: the curve has no quote. Give it one or more.")

    def attempt(work: Callable[[Ints], None], at: Ints) -> None:
        while len(at := at[[errors[i] is None for i in at]]):
            try:
                return work(at)
            except RowError as error:
                bad = np.reshape(error.bad, (len(at) if error.bad.ndim else 1, -1))
                for i in np.flatnonzero(np.broadcast_to(bad.any(axis=1), len(at))):
                    cell = i % len(bad) * bad.shape[1] + bad[i % len(bad)].argmax()
                    fail(at[i], error.explain(int(cell)))
        return None

    # A gap repeats a curve's first tenor, with no spread.
    tenors = table.quotes.tenor[np.where(quotes < 0, quotes[:, :1], quotes)]
    ends = np.zeros(quotes.shape, dtype=np.int64)

    def find_ends(at: Ints) -> None:
        ends[at] = maturity_days(days[at, np.newaxis], tenors[at], roll, "tenor")

    attempt(find_ends, np.arange(len(sets)))
    order = np.argsort(ends, kind="stable")
    quotes, tenors = np.take_along_axis(quotes, order, 1), np.take_along_axis(tenors, order, 1)
    spreads = np.where(quotes < 0, np.nan, table.quotes.spread[quotes])
    zero_rates = np.where(quotes < 0, np.nan, table.quotes.zero_rate[quotes])
    times, hazards, recovery = np.ones(quotes.shape), np.zeros(quotes.shape), np.zeros(len(sets))

    def build(at: Ints) -> None:
        date, rates = to_date(days[at[0]]), discount
        if isinstance(rates, np.ndarray):
            rates = rates[at]
        elif rates is None:
            rates = _own_curve(date, tenors[at[0]], zero_rates[at[0]])
        recoveries = table.recovery[sets[at]]
        swaps = Swap(
            trade_date=date, maturity=tenors[at], coupon=spreads[at], roll=roll, holidays=holidays
        )
        built = bootstrap(
            date=date,
            tenors=tenors[at],
            spreads=spreads[at],
            upfronts=_upfronts(table.quotes, quotes[at], swaps, rates, recoveries),
            recovery=recoveries,
            rate=rates,
            roll=roll,
            holidays=holidays,
        )
        times[at], hazards[at], recovery[at] = built.times, built.hazard_rates, built.recovery

    # One call serves all the curves that share a date and a discount curve.
    groups: dict[Any, list[int]] = {}
    for request, day in enumerate(days.tolist()):
        own = _rates_key(tenors[request], zero_rates[request]) if discount is None else None
        groups.setdefault((day, own), []).append(request)
    for requests in groups.values():
        attempt(build, np.array(requests))
    curve = CreditCurve(times=times, hazard_rates=hazards, recovery=recovery)
    return Fitted(curve, quotes, errors)


def _upfronts(quotes: Quotes, chosen: Ints, swaps: Swap, discount: Any, recovery: Floats) -> Floats:
    """Return the upfronts of rows of `chosen` quotes, with each quoted spread converted to one."""
    spreads = quotes.quoted_spread[chosen]
    quoted = (chosen >= 0) & ~np.isnan(spreads)
    if not quoted.any():
        return quotes.upfront[chosen]
    converted = value(
        replace(swaps, coupon=np.where(quoted, swaps.coupon, 0.0)),
        discount[:, np.newaxis] if isinstance(discount, np.ndarray) else discount,
        quoted_spread=np.where(quoted, spreads, 0.0),
        recovery=recovery[:, np.newaxis],
    )
    return np.where(quoted, converted.upfront, quotes.upfront[chosen])


def _members(table: QuoteTable) -> Ints:
    """Return a row for each set that lists its quotes, without gaps, and is filled up with -1."""
    quoted = np.flatnonzero(~np.isnan(table.quotes.spread))
    sets = table.set_of_row[table.quotes.row[quoted]]
    order = np.argsort(sets, kind="stable")
    quoted, sets = quoted[order], sets[order]
    places = np.arange(len(sets)) - np.searchsorted(sets, sets)
    members = np.full((len(table.names), places.max(initial=0) + 1), -1)
    members[sets, places] = quoted
    return members


def _rates_key(tenors: Any, rates: Floats) -> Any:
    """Return what is the same for two sets when their zero rates make the same discount curve."""
    points = {t: r for t, r in zip(tenors.tolist(), rates.tolist(), strict=True) if r == r}
    distinct = set(points.values())
    return tuple(points.items() if len(distinct) > 1 else distinct)


def _own_curve(date: Any, tenors: Any, rates: Floats) -> DiscountCurve:
    """The discount curve of the zero rates that stand beside a set's quotes."""
    known = ~np.isnan(rates)
    try:
        if not known.any():
            raise InputError("zero_rate: the curve has none. Fill it in, or give --discount-curve.")
        if len(set(rates[known])) == 1:
            return DiscountCurve.flat(rates[known][0], date=date)
        return DiscountCurve.from_zero_rates(
            times=tenors[known], zero_rates=rates[known], date=date
        )
    except InputError as error:
        message = (
            error.explain(int(error.bad.argmax())) if isinstance(error, RowError) else str(error)
        )
        raise RowError(np.asarray(True), lambda _: message) from None
