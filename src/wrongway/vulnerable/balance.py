"""The writer's balance sheet, and the margin that would make its promises safe (Inglis 2001).

Let u be the standardised log of the underlying at maturity, P(u) all that the writer owes on what
it has written, and L = D + P all claims on it. Given u its assets are lognormal, with a mean m and
a log deviation c. With y = ln(m/(D* + P))/c - c/2, it pays in full with probability N(y), and

    each claim is paid the share    N(y) + (1 - alpha) (m/L) N(-y - c)
    the shareholders keep           m N(y + c) - L N(y)
    default destroys                alpha m N(-y - c).

Each is integrated over u on its own, so that a small item keeps its digits. The range is cut where
a payoff bends, where y turns and where y is zero, and the tanh-sinh rule crowds its nodes at the
cuts, where default switches on abruptly as the correlation nears 1 or -1.
"""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import common_shape, refuse
from wrongway.market.market import Market
from wrongway.numerics.normal import normal_cdf, normal_pdf
from wrongway.numerics.types import Real
from wrongway.products.claim import Piece, positive_part, summed
from wrongway.products.product import Product
from wrongway.vulnerable.half_line import score
from wrongway.vulnerable.law import law_of
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.models.model import FirmModel, Model
from wrongway.vulnerable.models.variable_boundary import VariableBoundary
from wrongway.vulnerable.payoff import payoff_at
from wrongway.vulnerable.position import Position, position_of
from wrongway.vulnerable.valuation import require_finite, shaped, value

_REACH = 9.0  # Standard deviations past which a normal tail is 1e-19.
_BATCH = 1 << 16  # Nodes times rows, at once.
_SPACING = 1 / 32
_ANGLES = _SPACING * np.arange(-96, 97)
_NODES = 1.0 / (1.0 + np.exp(-np.pi * np.sinh(_ANGLES)))
_WEIGHTS = _SPACING * np.pi * np.cosh(_ANGLES) * _NODES * _NODES[::-1]


@dataclass(frozen=True)
class BalanceSheet:
    """Today's value of every claim on the writer's assets.

    `total_liabilities`, `equity` and `expected_bankruptcy_cost` sum to `assets`.
    """

    assets: Real
    debt: Real
    written: tuple[Real, ...]
    """Each written position, in the order given."""
    total_liabilities: Real
    """`debt` and all that is `written`."""
    equity: Real
    expected_bankruptcy_cost: Real
    default_probability: Real
    """As in a `Valuation`: risk-neutral, and with random rates under the forward measure."""
    required_margin: tuple[Real, ...]
    """For each written position, today's value of what it is promised if the writer defaults."""


@np.errstate(all="ignore")
def balance_sheet(
    written: Product | Sequence[Product],
    market: Market,
    model: VariableBoundary,
    *,
    quantity: ArrayLike | Sequence[ArrayLike] = 1.0,
    ratio: ArrayLike | Sequence[ArrayLike] = 1.0,
) -> BalanceSheet:
    """Value the debt, the equity and the options of a writer whom its options can sink.

    `written` is one product, or a list of them on the one underlying, all due when the debt is.
    With a list, `quantity` and `ratio` are one number for all, or have an entry for each.
    """
    positions = _positions(written, market, model, quantity, ratio)
    shapes = {f"written[{i}]": np.broadcast_to(0.0, p.shape) for i, p in enumerate(positions)}
    shape, (product, market, firm, *_) = common_shape(shapes), positions[0]
    law = law_of(market, product.maturity, product.payment_date)
    volatility, correlation = law.writer(firm.asset_volatility, firm.correlation)
    discount, root = np.exp(-law.rate * law.time), np.sqrt(law.time)
    writer = _Writer(
        forward=law.spot * np.exp(-law.dividend_yield * law.time) / discount,
        s=law.volatility * root,
        assets=firm.assets / discount,
        loading=correlation * volatility * root,
        c=np.sqrt((1.0 - correlation) * (1.0 + correlation)) * volatility * root,
        boundary=firm._boundary(),
        debt=firm.debt,
        cost=firm.bankruptcy_cost,
        payoffs=[_payoff(position, positions[0]) for position in positions],
    )
    totals = writer.integrals(shape)
    require_finite("balance sheet", totals.sum(axis=0))
    equity, cost, debt, *each = (shaped(discount * x, shape) for x in totals[1:])
    paid, margins = tuple(each[: len(positions)]), tuple(each[len(positions) :])
    probability = shaped(np.minimum(totals[0], 1.0), shape)
    assets, liabilities = shaped(firm.assets, shape), sum(paid, debt)
    return BalanceSheet(assets, debt, paid, liabilities, equity, cost, probability, margins)


def required_margin(
    product: Product,
    market: Market,
    model: Model,
    *,
    quantity: ArrayLike = 1.0,
    ratio: ArrayLike = 1.0,
    threads: int | None = None,
) -> Real:
    """The margin that pays for a position's risk of default (Inglis 2001, section 5.3).

    It is the credit adjustment if nothing is recovered, so it is right on average, and not in every
    outcome. The model must be one of the writer's assets.
    """
    if not isinstance(model, FirmModel):
        raise InputError(
            f"model: {getattr(model, 'name', model)!s:.60} does not model the writer's assets. "
            "Use klein, variable-boundary or first-passage."
        )
    position_of(product, market, model, quantity, ratio)  # The recovery is checked, though unused.
    nothing: Any = (
        {"recovery": 0.0} if isinstance(model, FirstPassage) else {"bankruptcy_cost": 1.0}
    )
    model = dataclasses.replace(model, **nothing)
    found = value(product, market, model, quantity=quantity, ratio=ratio, threads=threads)
    return found.credit_adjustment


def _positions(written: Any, market: Any, model: Any, quantity: Any, ratio: Any) -> list[Position]:
    if not isinstance(model, VariableBoundary):
        raise InputError(
            f"model: {getattr(model, 'name', model)!s:.60} does not share the writer's assets "
            "among all its creditors, so it has no balance sheet. Use variable-boundary."
        )
    if not isinstance(written, list | tuple):
        return [position_of(written, market, model, quantity, ratio)]
    if not written:
        raise InputError("written: it is empty. Give a product, with a quantity of 0 if need be.")

    def for_each(name: str, given: Any) -> Any:
        if not (isinstance(given, list | tuple) or np.ndim(given)):
            return [given] * len(written)
        if len(given) != len(written):
            raise InputError(
                f"{name}: {len(given)} entries are given for {len(written)} products. "
                "Give one for each, or one number for all."
            )
        return given

    rows = zip(written, for_each("quantity", quantity), for_each("ratio", ratio), strict=True)
    return [position_of(product, market, model, *size) for product, *size in rows]


def _payoff(position: Position, first: Position) -> tuple[Piece, ...]:
    """All that a written position is owed, once it is known to be a debt due with the others."""
    product, _, _, claim, size = position[:5]
    if claim.barrier or (claim.coupons and np.any(claim.coupons.amount)):
        raise InputError(
            f"written: this {product.name} has a barrier or coupons. A balance sheet takes only "
            "payoffs that the final price decides. Use `value` for it."
        )
    for name, ours, theirs in (
        ("maturity", product.maturity, first.product.maturity),
        ("payment_date", position.time, first.time),
    ):
        refuse(
            ours != theirs,
            name + ": {theirs:g} and {ours:g} differ. All that is written must be due together.",
            ours=ours,
            theirs=theirs,
        )
    pieces = tuple(piece.times(size) for piece in claim.pieces)
    for piece in positive_part(piece.times(-1.0) for piece in pieces):
        refuse(
            (piece.high - piece.low > 1e-12 * piece.low)
            & ((piece.level != 0) | (piece.slope != 0)),
            f"written: the holder of this {product.name} may end up owing the writer, which is "
            "no liability. Give a positive quantity of a payoff that is never negative.",
        )
    return pieces


class _Writer(NamedTuple):
    """The law at maturity, in money of that date, and who is owed what."""

    forward: Any
    s: Any
    assets: Any
    loading: Any
    """Of the log assets on u."""
    c: Any
    boundary: Any
    debt: Any
    cost: Any
    payoffs: list[tuple[Piece, ...]]

    def integrals(self, shape: tuple[int, ...]) -> Any:
        """The expectation of each of the `_items`."""
        low = np.minimum(self.loading, 0.0) - _REACH
        high = np.maximum(self.loading, self.s) + _REACH
        cuts = [np.broadcast_to(u, shape) for u in (low, high, *self._cuts(low, high))]
        batch = max(_BATCH // max(math.prod(shape), 1), 1)
        totals = np.zeros((4 + 2 * len(self.payoffs), *shape))
        for start, end in pairwise(np.sort(cuts, axis=0)):
            for first in range(0, _NODES.size if np.any(end > start) else 0, batch):
                part = slice(first, first + batch)
                u = start + np.multiply.outer(_NODES[part], end - start)
                weights = np.multiply.outer(_WEIGHTS[part], end - start) * normal_pdf(u)
                totals += [(weights * item).sum(axis=0) for item in self._items(u)]
        return totals

    def _items(self, u: Any) -> list[Any]:
        """Default, the equity, the cost, the debt, each position and each margin, given u."""
        owed = [np.maximum(payoff_at(pieces, self._price(u)), 0.0) for pieces in self.payoffs]
        claims, mean = self.debt + sum(owed), self._mean_assets(u)
        y = -score(0.5 * self.c**2 - np.log(mean / (self.boundary + sum(owed))), self.c)
        survival, default, in_default = (
            normal_cdf(y),
            normal_cdf(-y),
            mean * normal_cdf(-y - self.c),
        )
        share = survival + (1.0 - self.cost) * in_default / np.where(claims > 0.0, claims, 1.0)
        equity = mean * normal_cdf(y + self.c) - claims * survival
        paid = [amount * share for amount in (self.debt, *owed)]
        return [default, equity, self.cost * in_default, *paid, *(x * default for x in owed)]

    def _price(self, u: Any) -> Any:
        return self.forward * np.exp(self.s * (u - 0.5 * self.s))

    def _mean_assets(self, u: Any) -> Any:
        return self.assets * np.exp(self.loading * (u - 0.5 * self.loading))

    def _cuts(self, low: Any, high: Any) -> Iterator[Any]:
        """Yield the points between which every item is smooth."""

        def place(price: Any, low: Any, high: Any) -> Any:
            u = np.log(np.divide(price, self.forward)) / self.s + 0.5 * self.s
            return np.fmin(np.fmax(u, low), high)

        pieces = [piece for payoff in self.payoffs for piece in payoff]
        for piece in pieces:
            yield from (place(piece.low, low, high), place(piece.high, low, high))
        for piece in (Piece(), *summed(pieces)):
            start, end = place(piece.low, low, high), place(piece.high, low, high)
            end = np.where(self.s > 0.0, end, high)
            start = np.where(self.s > 0.0, start, low)
            fixed = self.boundary + piece.level - piece.slope * piece.anchor
            turn = np.divide(self.loading * fixed, piece.slope * (self.s - self.loading))
            turn = place(turn, start, end)
            yield from (turn, self._crossing(piece, start, turn), self._crossing(piece, turn, end))

    def _crossing(self, piece: Piece, start: Any, end: Any) -> Any:
        """Bisect for y = 0 under one piece of the total payoff. If it is nowhere, give `end`."""

        def solvent(u: Any) -> Any:
            owed = piece.level + piece.slope * (self._price(u) - piece.anchor)
            return self._mean_assets(u) * np.exp(-0.5 * self.c**2) > self.boundary + owed

        at_start = solvent(start)
        for _ in range(54 if np.any(solvent(end) != at_start) else 0):
            middle = 0.5 * (start + end)
            same = solvent(middle) == at_start
            start, end = np.where(same, middle, start), np.where(same, end, middle)
        return end
