"""How deposits and swaps are quoted in each currency, for the ISDA Standard Model's curves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from wrongway.errors import InputError
from wrongway.inputs import RATE, checked
from wrongway.market.dates import as_maturities

DAY_COUNTS = ("ACT/360", "ACT/365F", "30/360", "30E/360")
FREQUENCIES = (1, 2, 4, 12)


@dataclass(frozen=True, slots=True)
class RateConventions:
    """Dates move by the modified-following rule, over weekends only."""

    deposit_day_count: str
    swap_day_count: str
    """Of the fixed leg."""
    swap_frequency: int
    """Fixed payments a year."""
    spot_lag: int = 2
    """Weekdays from the curve's date to the start of every instrument."""


CURRENCIES = {
    "USD": RateConventions("ACT/360", "30/360", 2),
    "EUR": RateConventions("ACT/360", "30/360", 1),
    "CHF": RateConventions("ACT/360", "30/360", 1),
    "GBP": RateConventions("ACT/365F", "ACT/365F", 2),
    "JPY": RateConventions("ACT/360", "ACT/365F", 2),
    "CAD": RateConventions("ACT/365F", "ACT/365F", 2),
    "AUD": RateConventions("ACT/365F", "ACT/365F", 2),
}


def conventions_of(currency: str | None, *, overnight: bool, **given: Any) -> RateConventions:
    """Return a currency's conventions, with those that are `given` in their place."""
    stated = {name: _understood(name, text) for name, text in given.items() if text is not None}
    code = (currency or "").strip().upper()
    if code in CURRENCIES:
        usual = CURRENCIES[code]
        if overnight:
            day_count = "ACT/365F" if code == "JPY" else usual.deposit_day_count
            usual = RateConventions(day_count, day_count, 1)
        return replace(usual, **stated)
    if {"deposit_day_count", "swap_day_count", "swap_frequency"} <= stated.keys():
        return RateConventions(**stated)
    problem = f"the conventions of {currency} are not known" if currency else "none is given"
    raise InputError(
        f"currency: {problem}. Rate quotes need one of {', '.join(CURRENCIES)}, or else "
        "deposit_day_count, swap_day_count and swap_frequency."
    )


def keyed_by_tenor(name: str, quotes: Mapping[Any, float]) -> dict[tuple[int, int], float]:
    """Check rate quotes, and key them by the months and days of their tenors."""
    keyed: dict[tuple[int, int], float] = {}
    for tenor, rate in quotes.items():
        end = as_maturities(name, tenor)
        months, days = round(float(end.months), 6), float(end.extra_days)
        if not end.is_tenor or months % 1 or days % 1 or (months > 0) == (days > 0):
            raise InputError(f"{name}: {tenor} is not a tenor like 1W, 6M or 10Y.")
        if (months, days) in keyed:
            raise InputError(f"{name}: {tenor} is quoted twice. Keep one quote.")
        keyed[int(months), int(days)] = float(checked(f"{name} {tenor}", rate, RATE))
    return keyed


def _understood(name: str, given: Any) -> Any:
    text = str(given).strip().upper().removesuffix(".0")
    choices: Mapping[str, str | int]
    if name == "spot_lag":
        choices = {str(days): days for days in range(4)}
    elif name == "swap_frequency":
        choices = {str(n): n for n in FREQUENCIES} | {f"{12 // n}M": n for n in FREQUENCIES}
        choices["1Y"] = 1
    else:
        choices = {count: count for count in DAY_COUNTS} | {"ACT/365": "ACT/365F"}
    if text not in choices:
        raise InputError(f"{name}: {given} is not allowed. It must be one of {', '.join(choices)}.")
    return choices[text]
