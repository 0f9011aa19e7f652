"""A claim's pieces, read at given prices of the underlying."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wrongway.products.claim import Piece


def payoff_at(pieces: Iterable[Piece], price: Any) -> Any:
    """What the pieces pay together when the underlying ends at `price`."""
    total = np.zeros(np.shape(price))
    for low, high, level, slope, anchor in pieces:
        inside = (low < price) & (price <= high)
        total = total + np.where(inside, level + slope * (price - anchor), 0.0)
    return total
