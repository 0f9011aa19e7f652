"""The credit curve that a quote table gives each of its issuers on one day."""

import datetime
from dataclasses import dataclass

import numpy as np

from wrongway.cds.curve_fitting import fit_curves
from wrongway.cds.quote_table import QuoteTable
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.dates import LAST_DAY, as_days
from wrongway.market.discount_curve import DiscountCurve
from wrongway.numerics.types import Ints, Real


@dataclass(frozen=True)
class IssuerCurves:
    """An array of curves, of which those with an error must not be used."""

    curve: CreditCurve
    errors: list[str | None]
    notes: list[str]


def issuer_curves(
    table: QuoteTable,
    date: datetime.date | None,
    discount: DiscountCurve | Real | None,
    issuers: Ints | None = None,
) -> IssuerCurves:
    """Bootstrap the latest quotes up to `date` of `table.issuers`, or of the `issuers` among them.

    Without a date, each curve starts on the day of its quotes. `discount` is as for `fit_curves`.
    """
    if date is None:
        table.require_dates()
    day = LAST_DAY if date is None else int(as_days("date", date))
    wanted = np.arange(len(table.issuers)) if issuers is None else issuers
    sets, lacking = table.find(table.issuers, np.full(len(table.issuers), day))
    sets = sets[wanted]
    days = table.days[sets] if date is None else np.full(len(sets), day)
    fitted = fit_curves(table, sets, days, discount)
    errors = [lacking.get(i) or e for i, e in zip(wanted.tolist(), fitted.errors, strict=True)]
    return IssuerCurves(fitted.curve, errors, table.staleness(sets, days))
