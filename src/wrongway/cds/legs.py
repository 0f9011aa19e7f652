"""The two legs of the ISDA Standard Model, and the search for hazard rates, as compiled code.

With hazard rate h and forward rate f both flat over a step of length d, let x = (h + f) d, and
let P be the discount factor times the survival probability at its start. The step then adds

    to protection       P h d E1                    E1 = (1 - exp(-x)) / x
    to the annuity      P h d (a E1 + g d E2)       E2 = (E1 - exp(-x)) / x

where a is the coupon accrued at its start, and g = 365/360 is how fast that grows. As in ISDA's
code, a day's protection starts in its morning, so survival is seen one day before each accrual
date, and a default is taken to fall at midday, which adds half a day to a.
"""

import math
from typing import TypeAlias

from wrongway.numerics.compiler import compiled, inline, kernel
from wrongway.numerics.types import Floats, Ints

TODAY, MATURITY, ACCRUES_FROM, NEXT_COUPON, LAST_PAYMENT, SETTLEMENT, RATES_START = range(7)
"""The columns of a contract. All but `NEXT_COUPON`, an index, are days."""
END, FORWARD, ACCRUED, COUPON = range(4)
"""The columns of a step. `COUPON` is paid for surviving it, and is valued at its `END`."""
PROTECTION, ANNUITY, DISCOUNT = range(3)
"""The columns of the legs: today's value of 1 paid on default, and of a coupon of 1 a year less
the accrued amount that is handed back; and the discount factor to cash settlement."""
Quote: TypeAlias = tuple[float, float, float, float]
"""The loss on default, the coupon, and today's values of the accrued amount and the upfront."""

DAY = 1 / 365
ACCRUAL_DAY = 1 / 360
ACCRUAL_RATE = 365 / 360
SERIES = tuple((-1) ** n / math.factorial(n + 2) for n in range(10))
SERIES_REACH = 0.125
"""Within this, `SERIES` gives (exp(-x) - 1 + x) / x^2 to the last digit."""
HIGHEST_HAZARD = 1e5
LOWEST_HAZARD = -20.0
"""Negative rates are searched so that an error can say what a quote would need."""
EXACT = 2e-15
NEGLIGIBLE = 2e-12
"""A miss, as a share of the legs, that is accepted when survival is too small to make it up."""


@inline
def rate_integral(rates: Floats, piece: int, start: float, end: float) -> float:
    """Integrate the forward rate between two days, the first in or after `piece`.

    A row of `rates` is the day on which a piece ends, the last being infinite, and its rate.
    """
    total = 0.0
    while start < end:
        reached = min(max(rates[piece, 0], start), end)
        total += rates[piece, 1] * (reached - start)
        start = reached
        piece += 1
    return total * DAY


@compiled
def lay_out(
    contract: Ints, coupon_days: Ints, rates: Floats, shift: float, steps: Floats
) -> tuple[int, float, float]:
    """Cut a contract's life into steps at its coupons and the discount curve's points.

    `shift` is added to every forward rate. Returns the number of steps, the discount factor to
    cash settlement, and the accrued amount that is paid then.
    """
    origin = contract[RATES_START]
    today, maturity = contract[TODAY] - origin, contract[MATURITY] - origin
    start, coupon = contract[ACCRUES_FROM] - origin, contract[NEXT_COUPON]
    day, piece, count = float(today), 0, 0
    while rates[piece, 0] <= day:
        piece += 1
    settlement = contract[SETTLEMENT] - origin
    lag = rate_integral(rates, piece, day, settlement) + shift * (settlement - day) * DAY
    rebate = (today + 1 - start) * ACCRUAL_DAY
    while day < maturity:
        paid = coupon_days[coupon] - origin
        covered = paid - 1
        if paid >= maturity:
            covered, paid = maturity, contract[LAST_PAYMENT] - origin
        while day < covered:
            steps[count, ACCRUED] = (day + 1.5 - start) * ACCRUAL_DAY
            steps[count, FORWARD] = rates[piece, 1] + shift
            steps[count, COUPON] = 0.0
            day = min(rates[piece, 0], covered)
            steps[count, END] = (day - today) / 365
            count += 1
            if day == rates[piece, 0]:
                piece += 1
        wait = rate_integral(rates, piece, day, paid) + shift * (paid - day) * DAY
        steps[count - 1, COUPON] = (covered + 1 - start) * ACCRUAL_DAY * decay(wait)[0]
        start, coupon = covered + 1, coupon + 1
    return count, math.exp(-lag), rebate


@inline
def decay(x: float) -> tuple[float, float, float]:
    """Return exp(-x), E1 and E2. Near 0, where their formulas cancel, a series is used."""
    if abs(x) < SERIES_REACH:
        # In pairs, so that the processor need not wait for each term before the next.
        c, x2 = SERIES, x * x
        early = c[0] + c[1] * x + x2 * (c[2] + c[3] * x)
        late = c[4] + c[5] * x + x2 * (c[6] + c[7] * x + x2 * (c[8] + c[9] * x))
        rest = early + x2 * x2 * late
        first = 1 - x * rest
        return 1 - x * first, first, first - rest
    factor = math.exp(-x)
    first = (1 - factor) / x
    return factor, first, (first - factor) / x


@compiled
def integrate(
    steps: Floats, count: int, times: Floats, hazards: Floats, last: int, age: float
) -> tuple[float, float]:
    """Return the protection leg and the annuity, with no accrued amount taken off.

    The credit curve started `age` years ago, and its piece `last` goes on for ever.
    """
    protection, annuity, weight, time, piece = 0.0, 0.0, 1.0, 0.0, 0
    for step in range(count):
        accrued, step_end = steps[step, ACCRUED], steps[step, END]
        while time < step_end:
            while piece < last and times[piece] - age <= time:
                piece += 1
            end = min(step_end, times[piece] - age) if piece < last else step_end
            length = end - time
            factor, first, second = decay((hazards[piece] + steps[step, FORWARD]) * length)
            defaults = weight * hazards[piece] * length
            protection += defaults * first
            annuity += defaults * (accrued * first + ACCRUAL_RATE * length * second)
            weight *= factor
            accrued += ACCRUAL_RATE * length
            time = end
        annuity += weight * steps[step, COUPON]
    return protection, annuity


@kernel("default swap legs")
def value_legs(
    contracts: Ints,
    coupon_days: Ints,
    rates: Floats,
    shifts: Floats,
    steps: Floats,
    curves: Ints,
    ages: Floats,
    times: Floats,
    hazards: Floats,
    legs: Floats,
) -> None:
    """Fill in the `legs` of each contract, off its row `curves[i]` of `times` and `hazards`."""
    last = times.shape[1] - 1
    for i in range(len(contracts)):
        count, discount, rebate = lay_out(contracts[i], coupon_days, rates, shifts[i], steps)
        row = curves[i]
        protection, annuity = integrate(steps, count, times[row], hazards[row], last, ages[i])
        legs[i, PROTECTION] = protection
        legs[i, ANNUITY] = annuity - rebate * discount
        legs[i, DISCOUNT] = discount


@inline
def mismatch(protection: float, annuity: float, quote: Quote) -> tuple[float, float]:
    """Return what a contract is worth beyond its quote, and the size of the terms in that."""
    loss, coupon, rebate, upfront = quote
    miss = loss * protection - coupon * (annuity - rebate) - upfront
    return miss, loss * abs(protection) + coupon * annuity + abs(upfront)


@compiled
def solve_piece(
    steps: Floats,
    count: int,
    times: Floats,
    hazards: Floats,
    piece: int,
    quote: Quote,
) -> tuple[float, float]:
    """Set `hazards[piece]` so that a contract is worth its quote, and return its legs.

    The secant rule is kept inside a bracket, and starts from the rate before. That rate stays if
    it fits, as it must once survival is too small for a quote to tell rates apart.
    Where no rate fits, the result is infinite, with the sign of the way that it would have to go.
    """
    loss, coupon, rebate, upfront = quote
    start = times[piece - 1] if piece else 0.0
    life = steps[count - 1, END]
    guess = max(ACCRUAL_RATE * coupon + upfront / life, 0.0) / loss
    if start > 0:
        guess = hazards[piece - 1]
    low, high = LOWEST_HAZARD / max(life - start, 1.0), HIGHEST_HAZARD
    hazard, before, missed = min(max(guess, low), high), 0.0, 0.0
    below, above = False, False
    for attempt in range(200):
        hazards[piece] = hazard
        protection, annuity = integrate(steps, count, times, hazards, piece, 0.0)
        miss, scale = mismatch(protection, annuity, quote)
        if abs(miss) <= (NEGLIGIBLE if attempt == 0 and start > 0 else EXACT) * scale:
            return protection, annuity - rebate
        if miss > 0:
            high, above = hazard, True
        else:
            low, below = hazard, True
        if high - low <= EXACT * abs(hazard):
            break
        # Per unit of annuity, the miss is nearly a straight line in the hazard rate.
        miss /= annuity
        slope = loss * (life - start) / life
        if attempt:
            slope = (miss - missed) / (hazard - before)
        before, missed = hazard, miss
        hazard = hazard - miss / slope if slope > 0 else math.inf
        if not low < hazard < high or attempt > 30:
            if below and above:
                hazard = (low + high) / 2
            elif below:
                hazard = min(4 * abs(before) + 1, high)
            else:
                hazard = max(before / 4 - 1 if before > 0 else 2 * before - 1, low)
    if not (below and above):
        hazards[piece] = math.inf if below else -math.inf
    return protection, annuity - rebate


@kernel("the hazard rate search")
def fit_hazards(
    contracts: Ints,
    coupon_days: Ints,
    rates: Floats,
    shifts: Floats,
    steps: Floats,
    losses: Floats,
    coupons: Floats,
    upfronts: Floats,
    times: Floats,
    hazards: Floats,
    legs: Floats,
) -> None:
    """Fill in a curve's `times` and `hazards` from each row of contracts, shortest first.

    A coupon of NaN is a gap, and gives a piece of no length. The `legs` are those of the row's
    last contract. After a contract that no rate fits, the rates are NaN.
    """
    for i in range(len(contracts)):
        for piece in range(contracts.shape[1]):
            times[i, piece] = times[i, piece - 1] if piece else 0.0
            hazards[i, piece] = hazards[i, piece - 1] if piece else 0.0
            if math.isnan(coupons[i, piece]):
                continue
            contract = contracts[i, piece]
            times[i, piece] = (contract[MATURITY] - contract[TODAY]) / 365
            if not math.isfinite(hazards[i, piece]):
                hazards[i, piece] = math.nan
                continue
            count, discount, rebate = lay_out(contract, coupon_days, rates, shifts[i], steps)
            quote = losses[i], coupons[i, piece], rebate * discount, upfronts[i, piece] * discount
            protection, annuity = solve_piece(steps, count, times[i], hazards[i], piece, quote)
            if hazards[i, piece] < 0:
                # A true rate of 0 is found only to within rounding, on either side.
                found, hazards[i, piece] = hazards[i, piece], 0.0
                riskless = integrate(steps, count, times[i], hazards[i], piece, 0.0)
                miss, scale = mismatch(riskless[0], riskless[1], quote)
                if abs(miss) <= NEGLIGIBLE * scale:
                    protection, annuity = riskless[0], riskless[1] - quote[2]
                else:
                    hazards[i, piece] = found
            legs[i, PROTECTION], legs[i, ANNUITY] = protection, annuity
            legs[i, DISCOUNT] = discount
