"""The prices that a book quotes for a piece: the market's, and that of the user's own pricer."""

from dataclasses import replace

import numpy as np

from wrongway.book.group import Group, defaults
from wrongway.book.lookup import Lookup
from wrongway.inputs import FINITE, NON_NEGATIVE, checked, refuse
from wrongway.numerics.types import Floats
from wrongway.products.linear import Forward
from wrongway.tables import Rows

_FAR = 5.0
"""A price this many times too high or too low is most likely in another unit."""


def price_paid(lookup: Lookup, group: Group) -> Floats:
    """The market price of a piece with its accrued interest, or NaN if it is empty or zero."""
    rows, at = lookup.rows, group.at
    price = _money(rows, "market_price", group)
    quoted = ~np.isnan(price) & (price != 0.0)
    if "bid" in rows:
        quotes = rows.fork()
        alike = quotes.in_percent("bid")[at] == quotes.in_percent("market_price")[at]
        crossed = quotes.numbers("bid", at, np.nan) > quotes.numbers("market_price", at, np.nan)
        text = "market_price: it is below the bid. The margin is that of the market price."
        lookup.remarks.add(rows, at[quoted & alike & crossed], text)
    if "accrued" in rows:
        accrued = np.zeros(len(at))
        accrued[quoted] = np.nan_to_num(_money(rows, "accrued", group.only(at[quoted])))
        price = price + accrued
        if "coupon" in group.inputs:
            terms = group.inputs
            coupon = terms["nominal"] * terms["coupon"] / terms["coupon_frequency"]
            lookup.remarks.add(
                rows,
                at[accrued > 1.05 * coupon],
                "accrued: it is more than a whole coupon. If the coupon period is longer than a "
                "year, give one over its length as the coupon_frequency.",
            )
    return np.where(quoted, price, np.nan)


def margin(lookup: Lookup, group: Group, paid: Floats, value: Floats) -> Floats:
    """Price paid over value, less one. There is none unless a piece is worth something."""
    worth = np.true_divide(value, group.quantity)
    share = np.where((worth > 0.0) & np.isfinite(paid / worth), paid / worth, np.nan)
    is_option = "strike" in defaults(group.product_type) and "coupon" not in group.inputs
    if not is_option:  # An option far from the money is worth next to nothing in any unit.
        lookup.remarks.add(
            lookup.rows,
            group.at[(share > _FAR) | (share < 1.0 / _FAR)],
            f"market_price: it is off the value by a factor of more than {_FAR:g}. Check the ratio "
            "and the nominal, and write a quote in percent with its % sign.",
        )
    return share - 1.0


def with_reference(lookup: Lookup, group: Group) -> Group:
    """Scale the positions' values so that, without default, a piece is worth its reference."""
    reference = _money(lookup.rows, "reference_value", group)
    unscaled = group.value()
    free, held = np.broadcast_to(unscaled.default_free, len(group.at)), reference * group.quantity
    scale = np.where(held == free, 1.0, held / free)
    refuse(
        ~np.isfinite(scale) | (scale < 0.0) | ((free < 0.0) & (unscaled.credit_adjustment > 0.0)),
        "reference_value: {reference:.10g} cannot be discounted, because the position has no "
        "effective spread for it: its own default-free value is {free:.6g}. Leave the cell empty.",
        reference=reference,
        free=free,
    )
    lookup.remarks.add(
        lookup.rows,
        group.at[(scale > _FAR) | (scale < 1.0 / _FAR)],
        f"reference_value: it is off our default-free value by a factor of more than {_FAR:g}. "
        "It is read as the value of one piece, not of the position.",
    )
    return replace(group, scale=scale)


def _money(rows: Rows, name: str, group: Group) -> Floats:
    """Read amounts per piece, with NaN for none. A percentage is of the nominal."""
    at, product = group.at, group.product_type
    amounts, in_percent = rows.numbers(name, at, np.nan), rows.in_percent(name)[at]
    allowed = FINITE if product is Forward or name == "accrued" else NON_NEGATIVE
    outside = (amounts < allowed.low) | (amounts > allowed.high)
    rows.attempt(lambda at: checked(name, rows.numbers(name, at), allowed), at[outside])
    if product.has_nominal:
        return np.where(in_percent, amounts * group.inputs["nominal"], amounts)
    rows.fail(
        at[in_percent & (amounts != 0.0) & ~np.isnan(amounts)],
        lambda row: (
            f"{name}: {rows.written(name, row)} is a percentage, and a {product.name} has no "
            "nominal. Give the money per piece."
        ),
    )
    return amounts
