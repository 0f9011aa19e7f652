"""A position: a checked product, market and model, and the sum of what it is owed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import checked, checked_fields, common_shape, refuse
from wrongway.market.dates import DAYS_A_YEAR
from wrongway.market.market import Market
from wrongway.numerics.elementary import larger
from wrongway.numerics.jets import value_of
from wrongway.numerics.primitives import where
from wrongway.products.claim import Claim, Piece, positive_part
from wrongway.products.product import Product
from wrongway.vulnerable.expectation import Outcome, default_free_value
from wrongway.vulnerable.law import Law, law_of, require_steady_rates, warn_of_slope
from wrongway.vulnerable.models import MODELS
from wrongway.vulnerable.models.model import Model

_CASH = Claim((Piece(level=1.0),))
_DAY = 1 / DAYS_A_YEAR


class UnsupportedError(InputError):
    """The model cannot value this kind of product."""


class Position(NamedTuple):
    """Everything that a valuation depends on, with each number checked."""

    product: Any
    market: Any
    model: Any
    claim: Claim
    size: Any
    """How many times the claim is held: negative for a short position."""
    shape: tuple[int, ...]

    @property
    def time(self) -> Any:
        """Years to the last payment."""
        product = self.product
        return product.maturity if product.payment_date is None else product.payment_date

    def outcome(self, threads: int | None) -> Outcome:
        """Value the whole position. Default takes only from what the holder is owed."""
        law = law_of(self.market, self.product.maturity, self.product.payment_date)
        free, loss, probability = self._value_claim(self.claim, law, self.size, threads)
        if self.claim.barrier or self.claim.american or self.model.follows_path:
            warn_of_slope(self.market, self.product.maturity)
        for size, maturity, payment_date in self.coupons():
            law = law_of(self.market, maturity, payment_date)
            coupon = self._value_claim(_CASH, law, size, threads)
            free, loss = free + coupon.default_free, loss + coupon.adjustment
        return Outcome(free, loss, probability)

    def coupons(self) -> Iterator[tuple[Any, Any, Any]]:
        """Yield each coupon's amount, date and payment date, last first. Rows with fewer get 0."""
        if self.claim.coupons is None:
            return
        maturity, payment_date = self.product.maturity, self.product.payment_date
        amount, frequency, left = self.claim.coupons
        count = where(amount == 0.0, 0.0, left)
        for i in range(int(np.max(count, initial=0.0))):
            back = where(i < count, i / frequency, 0.0)
            if i:  # Months are not twelfths of a year, so the next coupon can seem to be past.
                back = where((i < count) & (back >= maturity), value_of(maturity) - _DAY, back)
            paid = None if payment_date is None else payment_date - back
            yield where(i < count, self.size * amount, 0.0), maturity - back, paid

    def _value_claim(self, claim: Claim, law: Law, size: Any, threads: int | None) -> Outcome:
        if claim.signed:
            sign, size = where(size < 0.0, -1.0, 1.0), abs(size)
            owed, owing = (
                Claim(positive_part(piece.times(way) for piece in claim.pieces))
                for way in (sign, -sign)
            )
            free, loss, probability = self.model.outcome(owed, law, size, threads)
            if owing.pieces:
                free = free - default_free_value(owing, law, threads)
            return Outcome(size * free, size * loss, probability)
        held = larger(size, 0.0)
        outcome: Outcome = self.model.outcome(claim, law, held, threads)
        if type(size) is float and size == 1.0:
            return outcome
        return Outcome(size * outcome[0], held * outcome[1], outcome[2])


def position_of(
    product: Product,
    market: Market,
    model: Model,
    quantity: Any,
    ratio: Any,
    threads: int | None = 1,
) -> Position:
    """Check the inputs, one by one and against each other."""
    if not (
        isinstance(product, Product) and isinstance(market, Market) and isinstance(model, Model)
    ):
        given = ", ".join(type(x).__name__ for x in (product, market, model))
        raise InputError(
            f"Give a product, a market and a model, in that order, such as Call(...), Market(...) "
            f"and Klein(...). These are: {given}."
        )
    terms, market, model = checked_fields(product, market, model, threads=threads)
    quantity, ratio = checked("quantity", quantity), checked("ratio", ratio)
    shape = common_shape(
        {**vars(terms), **vars(market), **vars(model), "quantity": quantity, "ratio": ratio}
    )
    claim = terms.claim(ratio)
    if claim.signed:  # A sum or a list of points has arrays of its own.
        inner = [x for part in (*claim.pieces, claim.coupons or ()) for x in part]
        named = {f"payoff term {i}": x for i, x in enumerate(inner)}
        shape = common_shape({"the other inputs": np.broadcast_to(0.0, shape), **named})
    if not model.accepts(terms, claim):
        others = [name for name, other in MODELS.items() if other.accepts(terms, claim)]
        kind = f"american {terms.name}" if claim.american else terms.name
        raise UnsupportedError(
            f"model: {model.name} cannot value this {kind}. Use one of: {', '.join(others)}."
        )
    if terms.payment_date is not None:
        refuse(
            terms.payment_date < terms.maturity,
            "payment_date: {paid:.6g} years is before the maturity of {fixed:.6g}. "
            "It must be on or after it.",
            paid=terms.payment_date,
            fixed=terms.maturity,
        )
    if claim.barrier:
        require_steady_rates(market, "a barrier")
    return Position(terms, market, model, claim, quantity * claim.scale, shape)
