"""Terms that listings state in a roundabout way, and terms that a product does not have."""

import numpy as np

from wrongway.book.group import Group, defaults
from wrongway.book.lookup import Lookup
from wrongway.inputs import checked
from wrongway.market.dates import months_after
from wrongway.numerics.types import Floats, Ints
from wrongway.products.certificates import BonusCertificate, DiscountCertificate
from wrongway.products.notes import ReverseConvertible, coupons_after_today
from wrongway.products.product import Product
from wrongway.tables import Rows, key

_CHANGE_THE_PAYOFF = ("barrier", "cap", "maximum_payout", "coupon", "nominal")
_PIECES_PER_UNIT = 10.0
"""A certificate is not on this many units of its underlying: its ratio is upside down."""


def stand_in(rows: Rows, name: str, group: Group) -> Floats | None:
    """Return a term with its empty cells worked out from other columns, if the book has those.

    A discount certificate's cap may be given as its maximum payout or, in German, as its
    Basispreis. A reverse convertible's ratio is the shares that it delivers: nominal over strike.
    """
    at, headers = group.at, rows.table.mapped
    if name == "cap" and group.product_type is DiscountCertificate:
        sources = ["maximum_payout"] * ("maximum_payout" in headers)
        sources += ["strike"] * key(headers.get("strike", "")).startswith("basispreis")
    elif name == "strike" and issubclass(group.product_type, ReverseConvertible):
        sources = ["ratio"] * ("ratio" in headers and "nominal" in rows)
    else:
        return None
    if not sources:
        return None
    levels = rows.numbers(name, at, np.nan).copy()
    for source in sources:
        empty = np.isnan(levels) & rows.given(source, own=True)[at]
        levels[empty] = _level(rows, source, at[empty])
    rows.numbers(name, at[np.isnan(levels)])
    return levels


def _level(rows: Rows, source: str, at: Ints) -> Floats:
    if source == "strike":
        return rows.numbers("strike", at)
    ratio = rows.numbers("ratio", at, 1.0)
    rows.attempt(lambda at: checked("ratio", rows.numbers("ratio", at, 1.0)), at)
    amount = rows.numbers("nominal" if source == "ratio" else source, at)
    return amount / np.where(ratio > 0.0, ratio, 1.0)


def coupons_by_calendar(lookup: Lookup, group: Group) -> Floats | None:
    """Count the coupons left on notes whose maturity is a date and whose period is whole months.

    Counted in years of 365 days, a leap day would bring back a coupon that has just been paid.
    """
    if lookup.date is None:
        return None
    ends, today = lookup.rows.times("maturity", group.at).dates, np.datetime64(lookup.date, "D")
    frequency = np.clip(group.inputs["coupon_frequency"], 0.01, 12.0)
    period = np.rint(12.0 / frequency)
    dated = ~np.isnat(ends) & (abs(period * frequency - 12.0) < 0.01)
    if not dated.any():
        return None
    ends, period = np.where(dated, ends, today), np.where(dated, period, 1.0)
    whole = (ends.astype("datetime64[M]") - today.astype("datetime64[M]")).astype(int) // period
    left = whole + (months_after(ends, -whole * period) > today.astype(int))
    by_years = coupons_after_today(group.inputs["maturity"], frequency)
    return np.asarray(np.where(dated, np.maximum(left, 1.0), by_years))


def check_unused_terms(lookup: Lookup, product: type[Product], at: Ints) -> None:
    """Refuse early exercise where there is none, and warn of other terms that go unused."""
    rows, fields = lookup.rows, set(defaults(product))
    if "exercise" not in fields and "exercise" in rows:
        lookup.check_words("exercise", at)
        rows.fail(
            at[lookup.words("exercise").pick(at).among("american")],
            f"exercise: american is for a call or a put. A {product.name} must be european.",
        )
    if product is DiscountCertificate:
        fields.add("maximum_payout")
    is_mixed = "product" in rows.table.mapped or lookup.is_listed("product")
    for name in _CHANGE_THE_PAYOFF:
        if name in rows and name not in fields:
            # A setting may be meant for the other products of a mixed book.
            stated = at[rows.given(name, own=is_mixed)[at]]
            if name == "maximum_payout" and "cap" in fields:
                stated = stated[~rows.given("cap")[stated]]
            stated = stated[rows.fork().numbers(name, stated) != 0.0]
            text = f"{name}: it is ignored, because a {product.name} has none."
            lookup.remarks.add(rows, stated, text)
    if product in (DiscountCertificate, BonusCertificate) and "ratio" in rows:
        lookup.remarks.add(
            rows,
            at[rows.numbers("ratio", at, 1.0) >= _PIECES_PER_UNIT],
            "ratio: it is read as units of the underlying per certificate. If it means "
            "certificates per unit, write it like 100:1.",
        )
