"""Columns that are passed on unread, although a user may well expect them to count."""

from collections.abc import Iterator
from dataclasses import fields

from wrongway.book.batch import AMOUNTS, compared_column
from wrongway.book.correlation_range import RESULTS as RANGE
from wrongway.book.plan import Plan
from wrongway.tables import Table, key
from wrongway.tables.headers import Heading
from wrongway.tables.names import listed, quoted
from wrongway.vulnerable.models import MODELS

_INSTEAD = {
    "side, buy sell, long short, direction": "A short position needs a negative quantity.",
    "coupon start, Kupon-Start, Zinslaufbeginn": (
        "Coupons are equal, and counted back from maturity by the coupon_frequency."
    ),
    "rebate": "A barrier pays no rebate.",
}
_PERHAPS = {
    "quantity": "position, size, amount, contracts, lots, holding",
    "ratio": "contract size, lot size, conversion ratio",
    "payment_date": "settlement date, pay date",
    "barrier_touched": "knocked, knocked in, knocked out, breached, hit, barrier event",
    "exercise": "style, option style",
    "dividend_yield": "dividend, dividends, div, q, Dividende",
    "correlation": "rho",
    "recovery": "lgd, loss given default",
    "spread": "cds, cds spread",
    "default_boundary": "boundary, default barrier, default point",
    "bankruptcy_cost": "alpha, deadweight cost",
}
"""Headers that have other meanings too, and the column that each may stand for."""


def doubts(table: Table, known: set[str]) -> Iterator[str]:
    """Warn of headers that may hold an input. Something else gives the `known` columns."""
    advice = {
        headers: f"If it holds the {name}, give it that name."
        for name, headers in _PERHAPS.items()
        if name in table.columns and name not in known
    }
    is_output = "credit_adjustment" in table.headers  # Its rho is a greek.
    for header in table.unread:
        for headers, text in (_INSTEAD | ({} if is_output else advice)).items():
            if Heading.of(header).keys[-1] in map(key, headers.split(", ")):
                yield f"{table.name}: {quoted(header)} is not read. {text}"


def stale_results(table: Table, plan: Plan) -> Iterator[str]:
    """Warn of an earlier run's results that would stand beside new ones which they do not fit."""
    if "credit_adjustment" not in table.headers:
        return
    from wrongway.calibration.implied import IMPLIED_INPUTS
    from wrongway.vulnerable.greeks import Greeks

    idle = [f"implied_{name}" for name in IMPLIED_INPUTS if name != plan.request.implied]
    idle += [compared_column(x, m) for x in AMOUNTS for m in MODELS if m not in plan.compared]
    idle += [] if plan.request.greeks else [field.name for field in fields(Greeks)]
    idle += [] if plan.has_range else RANGE
    if stale := [header for header in table.unread if header in idle]:
        yield (
            f"{table.name}: these results of an earlier run are passed on, and not computed "
            f"again: {listed(stale)}. Repeat that run's flags, or remove them."
        )
