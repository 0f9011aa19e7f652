"""The ISDA CDS Standard Model: what swaps are worth, from a quote or off a credit curve."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.cds.pricer import Legs, Pricer, days_since, flat
from wrongway.cds.swap import SIDES, Schedule, Swap, choice, schedule_of
from wrongway.errors import InputError
from wrongway.inputs import (
    PARTIAL_RECOVERY,
    POSITIVE,
    SPREAD,
    Range,
    checked,
    common_shape,
    plain,
    refuse,
)
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import DAYS_A_YEAR, Dates, to_date, to_dates
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.discounting import as_discount
from wrongway.numerics.types import Floats, Ints, Real

COUPON = Range(0.0, SPREAD.high, SPREAD.words, " a year")
UPFRONT = Range(-10.0, 1.0, "a share of the notional, at most 1", "")
NOTIONAL = Range(POSITIVE.low, POSITIVE.high, "above 0: side says who bought the protection")


@dataclass(frozen=True, slots=True)
class Position:
    """Checked swaps with their legs. The arrays are flat, and results take `shape`."""

    shape: tuple[int, ...]
    schedule: Schedule
    discount: DiscountCurve | Real
    pricer: Pricer
    coupon: Floats
    notional: Floats
    sign: Floats
    """1 for a buyer of protection, and -1 for a seller."""
    recovery: Floats
    legs: Legs
    upfront: Floats
    par_spread: Floats
    flat_hazard: Floats | None
    """Known if the swaps were valued from their own quotes."""

    def shaped(self, result: ArrayLike) -> Real:
        """Return a flat result in the shape of the inputs."""
        return plain(np.reshape(result, self.shape) + 0.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class SwapValue:
    """What swaps are worth, and what changes hands when they are traded.

    The settlement amounts are the protection buyer's, whichever `side` is held. So a positive
    amount is paid by the buyer, as on the market's calculators.
    """

    clean_upfront: Real
    """The principal, valued at cash settlement."""
    accrued: Real
    """The coupon from the start of its period to tomorrow, which the seller hands back."""
    cash_settlement: Real
    """What changes hands: `clean_upfront` less `accrued`."""
    clean_price: Real
    """100 less the upfront in points."""
    upfront: Real
    """`clean_upfront` as a share of the notional."""
    par_spread: Real
    """The coupon at which the upfront would be 0."""
    value: Real
    """What the coming cash flows are worth to the holder today, with the accrued coupon."""
    risky_annuity: Real
    """What a coupon of 1 a year takes off `upfront`."""
    _position: Position = field(repr=False)

    @property
    def payer(self) -> Any:
        """Who pays `cash_settlement`: "buyer" or "seller", or "nobody" under half a cent in 1e9."""
        cash = self.cash_settlement / self._position.shaped(self._position.notional)
        names = np.where(np.abs(cash) < 5e-12, "nobody", np.where(cash > 0, "buyer", "seller"))
        return names if names.ndim else str(names)

    @property
    def quoted_spread(self) -> Real:
        """The par spread of the flat hazard rate that gives the same upfront."""
        return self._position.shaped(self._quote[1])

    @property
    def hazard_rate(self) -> Real:
        """That flat hazard rate."""
        return self._position.shaped(self._quote[0])

    @property
    def maturity_date(self) -> datetime.date | Dates:
        """The last day of protection."""
        return self._dates(self._position.schedule.maturity)

    @property
    def accrual_start(self) -> datetime.date | Dates:
        """The last coupon date on or before the valuation date."""
        return self._dates(self._position.schedule.accrual_start)

    @property
    def settlement_date(self) -> datetime.date | Dates:
        """Three business days after the valuation date."""
        return self._dates(self._position.schedule.settlement)

    @property
    def accrued_days(self) -> int | Ints:
        """The days of coupon in `accrued`."""
        days = np.broadcast_to(self._position.schedule.accrued_days, self._position.shape)
        return days.copy() if days.ndim else int(days)

    def profit(self, traded_upfront: ArrayLike) -> Real:
        """The holder's gain on a swap that was struck at this clean share of the notional."""
        held = self._position
        gain = self.upfront - checked("traded_upfront", traded_upfront, UPFRONT)
        return plain(gain * held.shaped(held.sign * held.notional) + 0.0)

    @cached_property
    def _quote(self) -> tuple[Floats, Floats]:
        held = self._position
        if held.flat_hazard is not None:
            return held.flat_hazard, held.par_spread
        hazard, legs = _from_upfront(
            held.pricer, held.shape, held.recovery, held.coupon, held.upfront
        )
        return hazard, legs.par_spread(held.recovery)

    def _dates(self, days: Ints) -> datetime.date | Dates:
        shape = self._position.shape
        return to_dates(np.broadcast_to(days, shape).copy()) if shape else to_date(int(days))


def value(
    swap: Swap,
    rate: Any,
    *,
    quoted_spread: ArrayLike | None = None,
    upfront: ArrayLike | None = None,
    curve: CreditCurve | None = None,
    recovery: ArrayLike | None = None,
    date: Any = None,
) -> SwapValue:
    """Value swaps from one of `quoted_spread`, `upfront` (a share of notional) or a credit `curve`.

    `rate` is a `DiscountCurve`, a QuantLib curve or a flat continuous rate. A quote needs a
    `recovery`. With a curve it is the curve's own, unless another is given for the payout.
    `date` is the valuation date, and is otherwise each swap's trade date.
    """
    held = position_of(swap, rate, quoted_spread, upfront, curve, recovery, date)
    clean = held.notional * held.upfront
    accrued = held.notional * held.coupon * flat(held.schedule.accrued_days, held.shape) / 360
    legs = held.legs
    return SwapValue(
        clean_upfront=held.shaped(clean),
        accrued=held.shaped(accrued),
        cash_settlement=held.shaped(clean - accrued),
        clean_price=held.shaped(100 * (1 - held.upfront)),
        upfront=held.shaped(held.upfront),
        par_spread=held.shaped(held.par_spread),
        value=held.shaped(held.sign * (clean - accrued) * legs.settlement_discount),
        risky_annuity=held.shaped(legs.annuity / legs.settlement_discount),
        _position=held,
    )


def position_of(
    swap: Swap,
    rate: Any,
    quoted_spread: ArrayLike | None = None,
    upfront: ArrayLike | None = None,
    curve: CreditCurve | None = None,
    recovery: ArrayLike | None = None,
    date: Any = None,
) -> Position:
    """Check the arguments of `value`, and find the legs."""
    if not isinstance(swap, Swap):
        raise InputError(f"swap: {swap!r:.60} is not a Swap. For a table, use value_trades.")
    if sum(given is not None for given in (quoted_spread, upfront, curve)) != 1:
        raise InputError("Give exactly one of quoted_spread, upfront and curve.")
    if curve is not None and not isinstance(curve, CreditCurve):
        raise InputError(f"curve: {curve!r:.60} is not a CreditCurve. Build one with bootstrap.")
    if recovery is None:
        if curve is None:
            raise InputError("recovery: a quote needs one. Senior debt is usually quoted at 0.4.")
        recovery = curve.recovery
    terms = {
        "coupon": checked("coupon", swap.coupon, COUPON),
        "notional": checked("notional", swap.notional, NOTIONAL),
        "side": 1.0 - 2.0 * choice("side", swap.side, SIDES),
        "recovery": checked("recovery", recovery, PARTIAL_RECOVERY),
    }
    if quoted_spread is not None:
        terms["quoted_spread"] = checked("quoted_spread", quoted_spread, SPREAD)
    if upfront is not None:
        terms["upfront"] = checked("upfront", upfront, UPFRONT)
    schedule, discount = schedule_of(swap, date), as_discount(rate)
    others = {"the dates": schedule.today, "rate": discount}
    shape = common_shape(terms | others | {"curve": curve and curve.times[..., 0]})
    rows = {name: flat(term, shape) for name, term in terms.items()}
    coupon, recovery = rows["coupon"], rows["recovery"]
    pricer = Pricer.of(schedule, discount, shape)
    hazard = None
    if curve is not None:
        legs = pricer.legs(*curve_points(curve), *curve_rows(curve, schedule, shape))
    elif upfront is not None:
        hazard, legs = _from_upfront(pricer, shape, recovery, coupon, rows["upfront"])
    else:
        hazard, legs = _from_spread(pricer, shape, recovery, rows["quoted_spread"])
    return Position(
        shape=shape,
        schedule=schedule,
        discount=discount,
        pricer=pricer,
        coupon=coupon,
        notional=rows["notional"],
        sign=rows["side"],
        recovery=recovery,
        legs=legs,
        upfront=rows["upfront"] if upfront is not None else legs.upfront(coupon, recovery),
        par_spread=rows["quoted_spread"]
        if quoted_spread is not None
        else legs.par_spread(recovery),
        flat_hazard=hazard,
    )


def curve_points(curve: CreditCurve) -> tuple[Floats, Floats]:
    """Return the times and the hazard rates, with a contiguous row for each curve."""
    shape, width = curve.times.shape, curve.times.shape[-1]
    times, hazards = (flat(x, shape).reshape(-1, width) for x in (curve.times, curve.hazard_rates))
    return times, hazards


def curve_rows(
    curve: CreditCurve, schedule: Schedule, shape: tuple[int, ...]
) -> tuple[Ints, Floats]:
    """Return each swap's place among the flattened curves, and that curve's age in years."""
    rows = np.arange(np.size(curve.recovery)).reshape(curve.shape)
    ages = days_since(curve.date, schedule.today, "credit curve") / DAYS_A_YEAR
    return flat(rows, shape), flat(ages, shape)


def _from_spread(
    pricer: Pricer, shape: tuple[int, ...], recovery: Floats, spread: Floats
) -> tuple[Floats, Legs]:
    """Return the flat hazard rate at which a coupon of `spread` needs no upfront, and its legs."""
    _, hazards, legs = pricer.fit(recovery, spread, 0.0)
    refuse(
        ~np.isfinite(hazards).reshape(shape),
        "quoted_spread: no hazard rate gives {spread:g} at a recovery of {recovery:g}. Lower one.",
        spread=spread.reshape(shape),
        recovery=recovery.reshape(shape),
    )
    return hazards[:, 0], legs


def _from_upfront(
    pricer: Pricer, shape: tuple[int, ...], recovery: Floats, coupon: Floats, upfront: Floats
) -> tuple[Floats, Legs]:
    _, hazards, legs = pricer.fit(recovery, coupon, upfront)
    hazard = hazards[:, 0]
    refuse(
        (hazard == np.inf).reshape(shape),
        "upfront: {upfront:g} of the notional is more than protection can be worth at a recovery "
        "of {recovery:g}. Check the recovery, and write points with a % sign.",
        upfront=upfront.reshape(shape),
        recovery=recovery.reshape(shape),
    )
    if np.any(hazard < 0):
        none, first = np.zeros(len(hazard)), np.zeros(len(hazard), dtype=np.int64)
        riskless = pricer.legs(np.ones((1, 1)), np.zeros((1, 1)), first, none)
        refuse(
            (hazard < 0).reshape(shape),
            "upfront: {upfront:g} of the notional would need a negative hazard rate. With no "
            "default risk at all it is {floor:.6g}. Check the coupon, and write points with "
            "a % sign.",
            upfront=upfront.reshape(shape),
            floor=riskless.upfront(coupon, recovery).reshape(shape),
        )
    return hazard, legs
