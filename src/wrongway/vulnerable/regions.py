"""A claim's payoff, cut by where the underlying ends and by whether it touched the barrier."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from wrongway.numerics.elementary import exp, log_ratio
from wrongway.numerics.primitives import anywhere, where
from wrongway.products.claim import Barrier, Claim, Piece, paying, summed
from wrongway.vulnerable.law import Law

ALWAYS, IF_TOUCHED, IF_UNTOUCHED = 0.0, 1.0, -1.0

_DAILY_SHIFT = 0.5825971579390107 / math.sqrt(252)  # -zeta(1/2)/sqrt(2 pi), for one day.


class Region(NamedTuple):
    """A piece of the payoff, and when it is paid.

    Unless that is `ALWAYS`, the piece lies on the spot's side of the barrier H. A path that ends
    there at S has touched H with probability exp(-2 `distance` ln(S/H)/s^2), whatever the writer's
    assets have done, where `distance` is ln(spot/H).
    """

    piece: Piece
    when: float = ALWAYS
    distance: Any = 0.0


def regions_of(claim: Claim, law: Law) -> list[Region]:
    """Regions whose payments add up to the claim's. Two may pay in the same outcome."""
    regions = [Region(piece) for piece in claim.pieces]
    if barrier := claim.barrier:
        touched, untouched = (barrier.pieces, ()) if barrier.knocks_in else ((), barrier.pieces)
        regions += _by_touch(touched, untouched, barrier, law)
    return regions


def outcomes_of(claim: Claim, law: Law) -> list[Region]:
    """Regions of which at most one pays in any outcome, for a loss that is not linear in it."""
    if not (barrier := claim.barrier):
        return regions_of(claim, law)
    on, off = summed(claim.pieces + barrier.pieces), claim.pieces
    touched, untouched = (on, off) if barrier.knocks_in else (off, on)
    return _by_touch(touched, untouched, barrier, law)


def _by_touch(
    touched: Iterable[Piece], untouched: Iterable[Piece], barrier: Barrier, law: Law
) -> list[Region]:
    level, already = barrier.level, barrier.seen_from(law.spot).touched
    if barrier.daily:
        level = level * exp((-1.0 if barrier.down else 1.0) * _DAILY_SHIFT * law.market.volatility)
    distance: Any = log_ratio(law.spot, level)
    if anywhere(already):  # Then every ending counts as beyond the barrier.
        distance = where(already, 0.0, distance)
        level = where(already, math.inf if barrier.down else 0.0, level)
    below, above = (0.0, level), (level, math.inf)
    beyond, near = (below, above) if barrier.down else (above, below)
    return [
        Region(piece, when, distance)
        for pieces, side, when in (
            (touched, beyond, ALWAYS),
            (touched, near, IF_TOUCHED),
            (untouched, near, IF_UNTOUCHED),
        )
        for piece in paying(piece.within(*side) for piece in pieces)
    ]
