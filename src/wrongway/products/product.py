"""What every product has, and sums and multiples of products."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import FINITE, checked, checked_fields, common_shape, refuse
from wrongway.products.claim import Claim, Coupons, Piece, summed


@dataclass(frozen=True, kw_only=True)
class Product(ABC):
    """A contract, as data. Its terms broadcast like NumPy arrays.

    European products of one maturity can be added, subtracted and multiplied by numbers. The
    result is one contract, so default takes only from its net payoff.
    """

    name: ClassVar[str]
    """Its name in a book."""
    has_nominal: ClassVar[bool] = False
    """Whether it pays in terms of a nominal, in which case `ratio` does not apply."""
    has_underlying: ClassVar[bool] = True
    """Whether its value depends on the underlying at all."""
    __array_ufunc__: ClassVar[None] = None  # So that an array times a product is one product.

    maturity: ArrayLike
    """Years until the payoff is fixed."""
    payment_date: ArrayLike | None = None
    """Years until it is paid, if that is later. The writer can default until then."""

    @abstractmethod
    def claim(self: Any, ratio: Any) -> Claim:
        """What one piece promises. The fields have been checked, and are floats or arrays."""

    @property
    def main_strike(self) -> ArrayLike | None:
        """Where to read a volatility surface. None if the product has no such level."""
        levels = (getattr(self, name, None) for name in ("strike", "cap", "initial_level"))
        return next((level for level in levels if level is not None), None)

    def __add__(self, other: Product) -> Product:
        if not isinstance(other, Product):
            return NotImplemented
        return _combined((1.0, self), (1.0, other))

    def __radd__(self, other: int) -> Product:
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __sub__(self, other: Product) -> Product:
        return self + -other

    def __neg__(self) -> Product:
        return self * -1.0

    def __mul__(self, factor: ArrayLike) -> Product:
        return _combined((checked("factor", factor, FINITE), self))

    __rmul__ = __mul__


@dataclass(frozen=True, kw_only=True)
class Combination(Product):
    """A weighted sum of products."""

    name = "combination"

    parts: tuple[tuple[Any, Product], ...]

    def claim(self: Any, ratio: Any) -> Claim:
        pieces: list[Piece] = []
        coupons = None
        for weight, given in self.parts:
            (part,) = checked_fields(replace(given, maturity=self.maturity))
            common_shape({**vars(part), "factor": weight, "ratio": ratio})
            claim = part.claim(ratio)
            if claim.barrier or claim.american or claim.pricer:
                raise InputError(
                    f"product: this {part.name} has no European payoff, so it cannot be part of a "
                    "sum or multiple. Value it on its own, with a quantity."
                )
            factor = weight * claim.scale
            pieces += [piece.times(factor) for piece in claim.pieces]
            if claim.coupons and np.any(claim.coupons.amount):
                coupons = _netted(coupons, claim.coupons, factor)
        return Claim(summed(pieces), signed=True, coupons=coupons)


def _netted(total: Coupons | None, more: Coupons, factor: Any) -> Coupons:
    if total is None:
        return more._replace(amount=factor * more.amount)
    refuse(
        (total.frequency != more.frequency) | (total.left != more.left),
        "coupon_frequency: the parts of a sum pay their coupons on different dates, so those "
        "cannot be netted. Give them one schedule, or value the parts one by one.",
    )
    return total._replace(amount=total.amount + factor * more.amount)


def _combined(*terms: tuple[Any, Product]) -> Combination:
    first = terms[0][1]
    parts: list[tuple[Any, Product]] = []
    for weight, product in terms:
        for name in ("maturity", "payment_date"):
            ours, theirs = getattr(first, name), getattr(product, name)
            if product is not first and np.any(np.asarray(ours) != np.asarray(theirs)):
                raise InputError(
                    f"{name}: {ours} and {theirs} differ, and a sum is one contract with one "
                    "payment. Value the parts one by one."
                )
        inner = product.parts if isinstance(product, Combination) else ((1.0, product),)
        parts += [(weight * factor, part) for factor, part in inner]
    return Combination(maturity=first.maturity, payment_date=first.payment_date, parts=tuple(parts))
