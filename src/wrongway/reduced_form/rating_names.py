"""The labels of a rating table: ratings and horizons as people write them."""

import re
import unicodedata

from wrongway.market.dates import DAYS_A_YEAR, parse_tenor

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_YEAR_FIRST = re.compile(r"(?:year|yr|y|jahr)?[\s_.]*(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]\s*(?:in )?(?:%|bps?|years?)\s*[)\]]|%|[\s_]bps?\b", re.IGNORECASE)


def without_unit(label: str) -> str:
    """Return a header without the unit of its cells: AA for "AA (bp)"."""
    return _UNIT.sub("", label).strip()


def rating_key(text: str) -> str:
    """Return a rating without its case, spacing and punctuation, but with its notch: AA+, AA-."""
    folded = (
        unicodedata.normalize("NFKC", without_unit(text)).translate(_DASHES).casefold().strip(" *")
    )
    return "".join(filter(str.isalnum, folded)) + (folded[-1] if folded[-1:] in ("+", "-") else "")


def same_bucket(first: str, second: str) -> bool:
    """Whether one name starts the range that the other is: Caa and Caa-C, CCC and CCC/C."""
    short, long = sorted((without_unit(name).casefold() for name in (first, second)), key=len)
    return bool(re.fullmatch(rf"{re.escape(short)}\s*(?:[-_/\u2013]|to)\s*c\w*", long))


def horizon(text: str) -> float | None:
    """Return the years in a label such as 5, Year 5, 5Y or 6M, or None if it is not one."""
    label = without_unit(text)
    if match := _YEAR_FIRST.fullmatch(label):
        return float(match[1].replace(",", "."))
    tenor = parse_tenor(label.replace("-", " "))
    return tenor[0] / 12 + tenor[1] / DAYS_A_YEAR if tenor else None
