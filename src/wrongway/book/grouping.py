"""From rows to groups: which inputs a product and a model need, and what the rows give."""

import functools
from collections.abc import Iterator
from dataclasses import MISSING, replace
from typing import Any

import numpy as np

from wrongway.book.columns import BY_NAME
from wrongway.book.group import Group, defaults
from wrongway.book.lookup import BOOK, NOWHERE, Lookup
from wrongway.book.names import Names, combined
from wrongway.book.terms import check_unused_terms, coupons_by_calendar, stand_in
from wrongway.market.market import Market
from wrongway.numerics.types import Ints
from wrongway.products import PRODUCTS
from wrongway.products.product import Product
from wrongway.vulnerable.models import MODELS
from wrongway.vulnerable.models.model import Model

_WITHOUT_UNDERLYING = {
    "spot": 1.0,
    "volatility": 0.2,
    "dividend_yield": 0.0,
    "underlying_rate_correlation": 0.0,
    "correlation": 0.0,
}
"""For a product that has no underlying, any of these would give the same value."""


@functools.cache
def inputs_of(product: type[Product], model: type[Model]) -> dict[str, Any]:
    """The columns that a valuation reads, in the order to read them, each with its default."""
    sizes = {"quantity": 1.0} if product.has_nominal else {"quantity": 1.0, "ratio": 1.0}
    wanted = sizes | defaults(product) | defaults(Market) | defaults(model)
    if "assets" not in wanted:
        del wanted["asset_rate_correlation"]
    unused = () if product.has_underlying else _WITHOUT_UNDERLYING
    return {name: x for name, x in wanted.items() if name in BY_NAME and name not in unused}


def groups_of(
    lookup: Lookup, models: Names[str], at: Ints, threads: int | None, optional: str | None = None
) -> Iterator[Group]:
    """Read the rows `at` as positions under their `models`, and fail those that cannot be read.

    The input named `optional` may be missing, because it is to be solved for.
    """
    kinds = combined([lookup.words("product").pick(at), models.pick(at)], len(at))
    for (product, model), same in kinds.parts(at):
        empty = Group(
            at=same,
            product_type=PRODUCTS[product],
            model_type=MODELS[model],
            inputs={} if PRODUCTS[product].has_underlying else _WITHOUT_UNDERLYING,
            threads=threads,
        )
        wanted = inputs_of(empty.product_type, empty.model_type)
        if optional in wanted:
            wanted = wanted | {optional: None}
        check_unused_terms(lookup, empty.product_type, same)
        forms = [_form(lookup, name, default, same) for name, default in wanted.items()]
        for form, part in combined(forms, len(same)).parts(same):
            read = functools.partial(_read, lookup, wanted, form)
            _, group = replace(empty, at=part).attempt(lookup.rows, read)
            if group is not None:
                yield group


def _form(lookup: Lookup, name: str, default: Any, at: Ints) -> Names[Any]:
    """What rows must share to be valued in one call: a keyword, or an input's origin."""
    if isinstance(default, str):
        lookup.check_words(name, at)
        return lookup.words(name).pick(at)
    if default is None or lookup.is_listed(name):
        return lookup.origins(name).pick(at)
    return Names.repeated(BOOK, len(at))


def _read(lookup: Lookup, wanted: dict[str, Any], forms: tuple[Any, ...], empty: Group) -> Group:
    inputs = dict(empty.inputs)
    group = replace(empty, inputs=inputs)  # Curves and surfaces see the inputs before their own.
    for (name, default), form in zip(wanted.items(), forms, strict=True):
        if isinstance(default, str):
            inputs[name] = form or default
        elif isinstance(default, bool):
            lookup.check_words(name, group.at)
            inputs[name] = lookup.words(name).pick(group.at).among("true").astype(np.float64)
        elif default is MISSING:
            inputs[name] = stand_in(lookup.rows, name, group)
            if inputs[name] is None:
                inputs[name] = lookup.read(name, form, group)
        elif default is not None or form != NOWHERE:
            inputs[name] = lookup.read(name, form, group, default)
        elif name == "coupons_left" and (left := coupons_by_calendar(lookup, group)) is not None:
            inputs[name] = left
    return group
