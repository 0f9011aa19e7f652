"""Issuers' spreads at every maturity, from their default swap quotes."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wrongway.book.group import Group
from wrongway.book.lookup import Lookup
from wrongway.book.market_data.directory import Directory, folded_name
from wrongway.book.market_data.spread_curves import SpreadCurves
from wrongway.book.names import Names, combined
from wrongway.cds.issuer_curves import issuer_curves
from wrongway.cds.quote_table import QuoteTable
from wrongway.inputs import checked, refuse
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Ints
from wrongway.tables import Table


@dataclass
class _Unfitted:
    """Quotes that come without a discount curve, and so are fitted at each position's rate."""

    reread: Callable[[], QuoteTable]
    date: datetime.date | None
    table: QuoteTable | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Unfitted, (self.reread, self.date)  # An open file cannot go to another process.

    def read(self, entries: Ints, group: Group, lookup: Lookup) -> SpreadCurves:
        self.table = self.table or self.reread()
        rates = np.broadcast_to(checked("rate", group.inputs["rate"]), len(entries))
        distinct, codes = np.unique(rates, return_inverse=True)
        issuers = Names(entries, range(len(self.table.issuers)))
        pairs = combined([issuers, Names(codes, distinct.tolist())], len(entries))
        wanted, at_rates = map(np.array, zip(*pairs.labels, strict=True))
        found = issuer_curves(self.table, self.date, at_rates, wanted)
        refuse(
            np.array([error is not None for error in found.errors])[pairs.codes],
            lambda pair: f"spread: the issuer's curve cannot be built: {found.errors[pair]}",
            pair=pairs.codes,
        )
        return SpreadCurves(found.curve).read(pairs.codes, group, lookup)


def curves_in(
    read: Callable[[], QuoteTable], date: datetime.date | None, discount: DiscountCurve | None
) -> tuple[Directory, Table, list[str]]:
    """List each issuer's curve and recovery. Also return the table, and warnings about it."""
    quotes = read()
    has_rates = discount is not None or quotes.has_rates
    found = issuer_curves(quotes, date, discount if has_rates else 0.0)
    faults = {entry: error for entry, error in enumerate(found.errors) if error}
    seen: dict[str, str] = {}
    for entry, name in enumerate(quotes.issuers):
        if (first := seen.setdefault(folded_name(name), name)) != name:
            faults[entry] = f"it is listed twice, as {first} and as {name}. Keep one."
    is_named = any(quotes.issuers)
    directory = Directory(
        file=quotes.rows.table.name,
        keys=("issuer",) * is_named,
        names=[(name,) * is_named for name in quotes.issuers],
        inputs={
            "spread": SpreadCurves(found.curve) if has_rates else _Unfitted(read, date, quotes),
            "recovery": np.asarray(found.curve.recovery),
        },
        main_input="spread",
        faults=faults,
    )
    return directory, quotes.rows.table, found.notes
