"""The columns of a table of default swap quotes."""

import re

from wrongway.cds.spread_units import SPREAD_UNIT
from wrongway.market.dates import parse_tenor
from wrongway.tables import Column, Kind

LABELS = ("tier", "currency", "restructuring")
"""Columns that tell apart the curves of one issuer."""

ISSUER = Column(
    "issuer",
    "text",
    aliases=(
        *("reference_entity", "entity", "ticker", "legal_entity_id", "name", "short_name"),
        *("reference_name", "company", "Emittent"),
    ),
)
RECOVERY = Column("recovery", "fraction", aliases=("recovery_rate", "RR"))
CURRENCY = Column("currency", "text", aliases=("ccy",))
COLUMNS = [
    ISSUER,
    Column(
        "date", "date", aliases=("valuation_date", "trade_date", "quote_date", "as_of", "Datum")
    ),
    Column("tenor", "time", aliases=("maturity", "term", "years", "maturity_date", "Laufzeit")),
    Column("spread", "fraction", aliases=("par_spread", "cds_spread", "quote", "mid")),
    Column("quoted_spread", "fraction", aliases=("conventional_spread",)),
    Column("upfront", "fraction", aliases=("points_upfront",)),
    Column("coupon", "fraction", aliases=("running_coupon",)),
    RECOVERY,
    SPREAD_UNIT,
    Column("zero_rate", "fraction", aliases=("rate",)),
    Column("tier", "text", aliases=("seniority",)),
    CURRENCY,
    Column("restructuring", "text", aliases=("doc_clause",)),
]

_AROUND_A_TENOR = re.compile(
    r"spreads?|cds|par|mid|quote|basis[ _]points|bps?|percent|pct|\bin\b|[%_()\[\]]", re.IGNORECASE
)


def header_tenor(header: str) -> tuple[float, float] | None:
    """Return the months and days in a header like 5Y, Spread6m, CDS 10Y (bp) or 7, or None."""
    bare = _AROUND_A_TENOR.sub(" ", header).strip()
    return parse_tenor(bare + "Y" if re.fullmatch(r"\d\d?([.,]\d+)?", bare) else bare)


def tenor_kind(header: str) -> Kind | None:
    """Declare each column that is headed by a tenor to hold spreads."""
    return "fraction" if header_tenor(header) else None
