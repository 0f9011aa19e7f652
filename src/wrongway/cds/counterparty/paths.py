"""The compiled half of the simulation: curves along each path, and the swap's value on it.

Arrays run over periods and then paths. Within a period, u is the fraction of it that has passed
at default, x is the interest on 1 for the whole period, and (1 + x)^-u discounts to its start.
A flow is written c - b u. Default falls at u = 1 or, if `uniform`, anywhere with equal chance.
"""

import math

from wrongway.market.libor_market import advance
from wrongway.numerics.compiler import compiled, inline, kernel
from wrongway.numerics.elementary import exp, larger, log1p, smaller
from wrongway.numerics.primitives import polynomial, where
from wrongway.numerics.types import Floats

RATES, REFERENCE, SELLER = 0, 1, 2
"""The three curves."""

_MEAN_SERIES = tuple((-1) ** n / (math.factorial(n) * (n + 1)) for n in range(9))
_MOMENT_SERIES = tuple((-1) ** n / (math.factorial(n) * (n + 2)) for n in range(9))


@inline
def _moments(decay: float, end: float) -> tuple[float, float]:
    """The means of exp(-decay u) and u exp(-decay u) over u in [0, 1]. `end` is exp(-decay)."""
    inverse = 1.0 / larger(decay, 0.1)
    mean = (1.0 - end) * inverse
    # The closed forms lose their digits as the decay nears 0.
    return (
        where(decay < 0.1, polynomial(decay, _MEAN_SERIES), mean),
        where(decay < 0.1, polynomial(decay, _MOMENT_SERIES), (mean - end) * inverse),
    )


@inline
def _excess(c: float, b: float, decay: float) -> float:
    """The mean of exp(-decay u) max(c - b u, 0) over u in [0, 1], for b >= 0."""
    reach = smaller(larger(c, 0.0) / larger(b, 1e-300), 1.0)
    mean, moment = _moments(decay * reach, exp(-decay * reach))
    return reach * (c * mean - b * reach * moment)  # type: ignore[no-any-return]


@inline
def _probability(state: float, as_hazard: int, step: float) -> float:
    """A period's default probability, from d times what is evolved. It may exceed 1."""
    return state / where(as_hazard != 0, 1.0 + state, step)  # type: ignore[no-any-return]


@compiled
def _add_period(
    rates: Floats,
    states: Floats,
    loss: float,
    loss_fall: float,
    step: float,
    as_hazard: int,
    uniform: int,
    protection: Floats,
    annuity: Floats,
) -> None:
    """Roll the two legs of a swap with a riskless seller back through one period."""
    for path in range(len(rates)):
        discount = 1.0 / (1.0 + rates[path])
        default = smaller(_probability(states[path], as_hazard, step), 1.0)
        mean, moment = discount, discount
        if uniform:
            mean, moment = _moments(log1p(rates[path]), discount)
        onward = discount * (1.0 - default)
        protection[path] = default * (loss * mean - loss_fall * moment) + onward * protection[path]
        annuity[path] = default * step * moment + onward * (step + annuity[path])


@kernel("default swaps on the Libor Market Model")
def evolve_curves(
    curves: Floats,
    deviations: Floats,
    shocks: Floats,
    losses: Floats,
    loss_fall: float,
    step: float,
    as_hazard: int,
    uniform: int,
    mark_to_market: int,
    protection: Floats,
    annuity: Floats,
    drift: Floats,
) -> None:
    """Turn `curves` into their fixings, and add up the legs that the close-out claim is made of.

    Those are seen from each period's start: the legs of the periods after it for a
    `mark_to_market`, and otherwise those of the tree from that period on. They start at 0.
    """
    periods = len(losses)
    for now in range(periods):
        for period in range(periods - 1, now + mark_to_market - 1, -1):
            _add_period(
                curves[RATES, period],
                curves[REFERENCE, period],
                losses[period],
                loss_fall,
                step,
                as_hazard,
                uniform * mark_to_market,
                protection[now],
                annuity[now],
            )
        if now + 1 < periods:
            for curve in range(3):
                shock = shocks[min(curve, len(shocks) - 1), now]
                advance(curves[curve], deviations[curve], now, shock, drift)


@kernel("the settlement of default swaps")
def value_paths(
    fixings: Floats,
    protection: Floats,
    annuity: Floats,
    losses: Floats,
    loss_fall: float,
    step: float,
    as_hazard: int,
    uniform: int,
    mark_to_market: int,
    correlation: float,
    in_full: float,
    weight: float,
    claim_share: float,
    premium_share: float,
    premium: float,
    values: Floats,
    clipped: Floats,
    going: Floats,
) -> None:
    """Add up the buyer's value along each path, weighing the four states in each period.

    `values` starts at 0. `clipped` counts the periods whose probabilities had to be bounded.
    `going` starts at 1, and is the discounted probability that the swap reaches a period.
    The four numbers from `in_full` on are a `Receipt`.
    """
    owed = premium * step
    # Rolling back would need no `going`, but the compiler then runs the inner loop unvectorised.
    for now in range(len(losses)):
        loss = losses[now]
        for path in range(len(values)):
            raw_reference = _probability(fixings[REFERENCE, now, path], as_hazard, step)
            raw_seller = _probability(fixings[SELLER, now, path], as_hazard, step)
            reference, seller = smaller(raw_reference, 1.0), smaller(raw_seller, 1.0)
            variances = reference * (1.0 - reference) * seller * (1.0 - seller)
            raw_both = reference * seller + correlation * math.sqrt(variances)
            least, most = larger(reference + seller - 1.0, 0.0), smaller(reference, seller)
            both = smaller(larger(raw_both, least), most)
            bounded = (abs(both - raw_both) > 1e-12) | (larger(raw_reference, raw_seller) > 1.0)
            clipped[path] += where(bounded, 1.0, 0.0)

            legs = protection[now, path], annuity[now, path]
            claim = legs[0] - premium * legs[1] if mark_to_market else legs[0] / legs[1]
            discount = 1.0 / (1.0 + fixings[RATES, now, path])
            fall = claim_share * loss_fall + premium_share * owed
            mean, moment = discount, discount
            loss_excess = discount * larger(claim_share * loss - fall, 0.0)
            claim_excess = discount * larger(claim_share * claim - premium_share * owed, 0.0)
            claim_in_full = discount * (claim - owed)
            if uniform:
                decay = log1p(fixings[RATES, now, path])
                mean, moment = _moments(decay, discount)
                loss_excess = _excess(claim_share * loss, fall, decay)
                if not mark_to_market:
                    claim_excess = _excess(claim_share * claim, premium_share * owed, decay)
                    claim_in_full = claim * mean - owed * moment
            loss_in_full = loss * mean - (loss_fall + owed) * moment

            onward = (1.0 - reference - seller + both) * discount
            values[path] += going[path] * (
                (reference - both) * loss_in_full
                + both * (in_full * loss_in_full + weight * loss_excess)
                + (seller - both) * (in_full * claim_in_full + weight * claim_excess)
                - onward * owed
            )
            going[path] *= onward
