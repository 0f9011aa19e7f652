"""What a product promises, in the one form that every model reads."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wrongway.numerics.elementary import larger, smaller
from wrongway.numerics.primitives import anywhere, everywhere, where


class Piece(NamedTuple):
    """Pays level + slope (S - anchor) when the underlying ends at S, with low < S <= high.

    Anchored at its strike, a payoff keeps its digits where it is small.
    """

    low: Any = 0.0
    high: Any = math.inf
    level: Any = 0.0
    slope: Any = 0.0
    anchor: Any = 0.0

    def times(self, factor: Any) -> "Piece":
        """The same piece, paying `factor` times as much."""
        return self._replace(level=self.level * factor, slope=self.slope * factor)

    def within(self, low: Any, high: Any) -> "Piece":
        """The part of this piece between two prices. Where there is none, it pays nothing."""
        low, high = larger(low, self.low), smaller(high, self.high)
        some = low < high
        if everywhere(some):
            return self._replace(low=low, high=high)
        level, slope = where(some, self.level, 0.0), where(some, self.slope, 0.0)
        return Piece(low, larger(low, high), level, slope, self.anchor)


class Barrier(NamedTuple):
    """A further payoff that a touch of the barrier switches on or off."""

    pieces: tuple[Piece, ...]
    level: Any
    down: bool
    knocks_in: bool
    touched: Any
    daily: bool

    def seen_from(self, spot: Any) -> "Barrier":
        """The same barrier, counted as touched wherever `spot` is at or beyond it."""
        beyond = spot <= self.level if self.down else spot >= self.level
        return self._replace(touched=self.touched | beyond)


class Coupons(NamedTuple):
    """Equal amounts, `frequency` times a year, of which so many are `left`, up to maturity."""

    amount: Any
    frequency: Any
    left: Any


class Claim(NamedTuple):
    """The promise of one unit of a product."""

    pieces: tuple[Piece, ...] = ()
    """The payoff at maturity. The pieces do not overlap."""
    scale: Any = 1.0
    """Multiplies every payment."""
    signed: bool = False
    """Whether the payoff can be negative."""
    barrier: Barrier | None = None
    coupons: Coupons | None = None
    american: bool = False
    """Whether the holder may take the payoff, that of a call or a put, at any time."""
    pricer: Callable[[Any], Any] | None = None
    """Stands in for a payoff that is known only by its default-free value at each spot."""


def call_payoff(strike: Any) -> tuple[Piece, ...]:
    """(S - strike)+"""
    return (Piece(strike, math.inf, 0.0, 1.0, strike),)


def put_payoff(strike: Any) -> tuple[Piece, ...]:
    """(strike - S)+"""
    return (Piece(0.0, strike, 0.0, -1.0, strike),)


def capped_payoff(cap: Any) -> tuple[Piece, ...]:
    """min(S, cap), or S if there is no cap."""
    if cap is None:
        return (Piece(slope=1.0),)
    return Piece(high=cap, slope=1.0), Piece(low=cap, level=cap)


def paying(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """Drop the pieces that pay nothing in any row."""
    return tuple(piece for piece in pieces if anywhere(piece.level) or anywhere(piece.slope))


def positive_part(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """The pieces of max(payoff, 0)."""
    parts = []
    for piece in pieces:
        root = piece.anchor - piece.level / where(piece.slope == 0.0, 1.0, piece.slope)
        nowhere = (piece.slope == 0.0) & (piece.level <= 0.0)
        high = where(piece.slope < 0.0, root, where(nowhere, 0.0, math.inf))
        parts.append(piece.within(where(piece.slope > 0.0, root, 0.0), high))
    return paying(parts)


def summed(pieces: Sequence[Piece]) -> tuple[Piece, ...]:
    """Add pieces that may overlap, giving pieces that do not."""
    ends = [end for piece in pieces for end in (piece.low, piece.high)]
    inner = {id(end): end for end in ends if np.ndim(end) or 0.0 < end < math.inf}
    knots = [0.0, *np.sort(np.broadcast_arrays(*inner.values()), axis=0), math.inf]
    total = []
    for low, high in zip(knots, knots[1:], strict=False):  # noqa: RUF007
        anchor = where(low > 0.0, low, high)
        anchor = where(anchor < math.inf, anchor, 0.0)
        level = slope = 0.0
        for piece in pieces:
            covers = (piece.low <= low) & (high <= piece.high) & (low < high)
            level = level + where(covers, piece.level + piece.slope * (anchor - piece.anchor), 0.0)
            slope = slope + where(covers, piece.slope, 0.0)
        total.append(Piece(low, high, level, slope, anchor))
    return paying(total)
