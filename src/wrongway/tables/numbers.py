"""Numbers as people write them: with separators, signs and units.

`dissect` takes a column of text apart without deciding what a point or a comma means. That is
decided once for the whole column, in `conventions`, and `evaluate` then applies it.
"""

import re

import polars as pl

from wrongway.tables.reading import Decimal, Kind

PERCENT = r"%|pct|percent|prozent"
BASIS_POINTS = r"bps?|basis[ _]?points?|basispunkte?"
YEARLY = r"p\.? ?a\.?"
MONEY = (
    r"[€$£¥]|us\$|euro?|usd|(?-i:GBP|gbp)|chf|jpy|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|cny|hkd|sgd|inr|zar"
    r"|pkt\.?|(?:index)?punkte?|pts?\.?|(?:index )?points?|stk\.?|stück|shares?|pcs\.?"
)
"""GBp is not among them: pence beside pounds would be read a hundred times too large."""
_YEARS = r"y|yrs?|years?|j|jahre?"

NOTHING = r"(?i)^(?:[-–—−]*|n\.?/?a\.?|k\.? ?a\.?|nan|nat|null|none|<na>)\s*(?:%|€|eur)?$"  # noqa: RUF001
"""The ways to write that a cell is empty."""

GUARDED = r'^="([^"]*)"$'
"""How exports keep a spreadsheet from dropping leading zeros: ="007"."""

_CELL = (
    rf"(?i)^(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{MONEY})? ?(?P<inner_sign>-)?"
    r"(?P<digits>[0-9][0-9.,' ]*[0-9]|[0-9]|[.,][0-9]+|[0-9]+\.)(?P<exponent>e[-+]?[0-9]{1,3})?"
    rf"(?P<late_sign>-)? ?(?:(?P<percent>{PERCENT})|(?P<bp>{BASIS_POINTS})|(?P<money>{MONEY})"
    rf"|(?P<years>{_YEARS}))? ?(?:{YEARLY})?(?P<close>\))?$"
)
_WITH_POINT = r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:[' ][0-9]{3})+))(?:\.[0-9]*)?$"
_WITH_COMMA = r"^(?:[0-9]*|[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+|(?:[' ][0-9]{3})+))(?:,[0-9]*)?$"
_RATIO = r"^(.+?) ?: ?1$"
"""1 : 100 is left unread, since some issuers mean 0.01 by it and others 100."""

_TYPOGRAPHY = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
    **dict.fromkeys("\u00a0\u2009\u202f\u2007", " "),
    **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
    "\u2019": "'",
    **{chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.%-"},  # Full width.
}


def tidy(text: pl.Series) -> pl.Series:
    """Return cells trimmed and in plain characters, with null for every way to write nothing."""
    cell = pl.first().str.replace_many(_TYPOGRAPHY).str.strip_chars().str.strip_prefix("'")
    cell = cell.str.replace(GUARDED, "${1}")
    trimmed = text.rename("cell").to_frame().select(cell)
    return trimmed.select(pl.when(~pl.first().str.contains(NOTHING)).then(pl.first())).to_series()


def _foreign_units(kind: Kind) -> tuple[str, ...]:
    return {
        "fraction": ("before", "money", "years"),
        "price": ("years",),
        "time": ("before", "money", "percent", "bp"),
    }.get(kind, ("percent", "bp", "years"))


def has_a_mark(text: str, kind: Kind) -> bool:
    """Say whether one cell is a number of this kind with a point or a comma in it."""
    found = re.match(_CELL, text.translate(str.maketrans(_TYPOGRAPHY)))
    if not found or any(found[unit] for unit in _foreign_units(kind)):
        return False
    digits = found["digits"]
    is_sound = re.match(_WITH_POINT, digits) or re.match(_WITH_COMMA, digits)
    return bool(is_sound and re.search("[.,]", digits))


def dissect(text: pl.Series, kind: Kind) -> pl.DataFrame:
    """Take tidy cells apart.

    `as_point` and `as_comma` say whether a cell is a number of this kind under each convention.
    `divisor` is 100 for %, 10,000 for bp and null for neither.
    """
    cell, column = pl.first(), pl.col
    inverse = pl.lit(False)
    if kind == "ratio":
        inverse = cell.str.contains(_RATIO)
        cell = cell.str.replace(_RATIO, "${1}")
    parts = (
        text.rename("cell")
        .to_frame()
        .select(parts=cell.str.extract_groups(_CELL), inverse=inverse)
        .unnest("parts")
    )

    def has(*names: str) -> pl.Expr:
        return pl.any_horizontal(column(name).is_not_null() for name in names)

    signs = pl.sum_horizontal(has(name) for name in ("open", "sign", "inner_sign", "late_sign"))
    sound = (
        has("digits") & ~has(*_foreign_units(kind)) & (signs <= 1) & (has("open") == has("close"))
    )
    digits = column("digits")
    # A mantissa has no thousands, so the mark in 1.234e5 is a decimal mark.
    return parts.select(
        "digits",
        "inverse",
        exponent=column("exponent").str.slice(1).cast(pl.Int32).fill_null(0),
        negative=has("open", "inner_sign", "late_sign") | column("sign").eq_missing("-"),
        divisor=pl.when(has("percent")).then(100).when(has("bp")).then(10_000),
        money=has("before", "money"),
        marked=sound & digits.str.contains("[.,]"),
        **{
            name: sound
            & digits.str.contains(pattern)
            & ~(has("exponent") & digits.str.contains(thousands, literal=True))
            for name, pattern, thousands in (
                ("as_point", _WITH_POINT, ","),
                ("as_comma", _WITH_COMMA, "."),
            )
        },
    )


def evaluate(parts: pl.DataFrame, decimal: Decimal, divisor: int) -> pl.Series:
    """Return dissected cells as floats, null where one is not a number under this convention.

    Cells with no unit of their own are divided by `divisor`. Units shift the decimal exponent
    before the text is parsed, so 17.45 % is the very float that 0.1745 is.
    """
    column = pl.col
    digits = column("digits").str.replace_all("[,' ]" if decimal == "point" else "[.' ]", "")
    unstated = pl.when("money").then(1).otherwise(divisor)
    shift = column("divisor").fill_null(unstated).log10().round().cast(pl.Int32)
    size = pl.concat_str(
        digits.str.replace(",", ".", literal=True), pl.lit("e"), column("exponent") - shift
    ).cast(pl.Float64, strict=False)
    sized = parts.with_columns(size=pl.when(f"as_{decimal}").then(size))
    signed = pl.when("negative").then(-column("size")).otherwise("size")
    number = pl.when("inverse").then(1 / signed).otherwise(signed)
    return sized.select(pl.when(number.is_finite()).then(number)).to_series()
