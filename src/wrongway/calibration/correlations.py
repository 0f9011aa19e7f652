"""The correlation between an issuer and an underlying, from their price histories.

The issuer's shares stand in for its assets, which cannot be observed (Baule, Entrop and Wilkens
2008). Baule (2021) finds that this costs far less accuracy than a sample of two years does.
"""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from wrongway.calibration.price_history import PriceHistory, read_prices
from wrongway.errors import InputError
from wrongway.inputs import Range, chosen, one_number
from wrongway.market.dates import as_date
from wrongway.numerics.types import Floats


@dataclass(frozen=True)
class _Frequency:
    per_year: int
    longest_days: int
    """A return over more days than this spans a hole in the data."""
    period: Callable[[Any], Any]
    """Gives dates in the same period the same label."""


_TWO_DAYS = np.timedelta64(2, "D")
FREQUENCIES = {
    "daily": _Frequency(252, 6, lambda dates: dates),
    # NumPy's weeks start on Thursday. Two days' shift makes them run from Saturday to Friday.
    "weekly": _Frequency(52, 13, lambda dates: (dates - _TWO_DAYS).astype("datetime64[W]")),
    "monthly": _Frequency(12, 45, lambda dates: dates.astype("datetime64[M]")),
}
_CONFIDENCE = Range(0.01, 0.9999, "from 0.01 to 0.9999", "")
FEWEST_RETURNS = 4
"""Fisher's interval needs this many."""
ENOUGH_RETURNS = 52
SPLIT_FACTOR = 1.4
"""A three-for-two split moves the price by more than this, even against the day's market."""


@dataclass(frozen=True, kw_only=True)
class CorrelationEstimate:
    """A sample correlation of log returns, and how far to trust it."""

    correlation: float
    correlation_low: float
    correlation_high: float
    """The ends of Fisher's interval, which takes returns to be normal and independent."""
    confidence: float
    issuer_volatility: float
    underlying_volatility: float
    observations: int
    """The number of returns."""
    frequency: str
    start: datetime.date
    end: datetime.date
    """The dates of the first and the last price used."""
    warnings: tuple[str, ...]


def estimate_correlation(
    issuer: Any,
    underlying: Any,
    *,
    start: datetime.date | str | None = None,
    end: datetime.date | str | None = None,
    frequency: str = "weekly",
    confidence: float = 0.95,
) -> CorrelationEstimate:
    """Estimate a correlation from two `PriceHistory` objects, files or data frames.

    Only dates in both, from `start` to `end` inclusive, count. Returns run between the last of
    them in each day, week (Saturday to Friday) or month. Currencies are not converted.
    """
    sampling = FREQUENCIES[chosen("frequency", frequency, FREQUENCIES)]
    confidence = one_number("confidence", confidence, _CONFIDENCE)
    pair = [h if isinstance(h, PriceHistory) else read_prices(h) for h in (issuer, underlying)]
    first = np.datetime64(datetime.date.min if start is None else as_date("start", start))
    last = np.datetime64(datetime.date.max if end is None else as_date("end", end))
    if first > last:
        raise InputError(f"start: {first} is after the end, {last}. Swap them.")

    dates = np.intersect1d(pair[0].dates, pair[1].dates)
    dates = dates[(first <= dates) & (dates <= last)]
    periods = sampling.period(dates)
    dates = np.concatenate([dates[:-1][periods[:-1] != periods[1:]], dates[-1:]])
    count = max(len(dates) - 1, 0)
    if count < FEWEST_RETURNS:
        spans = ", and ".join(f"{h.name} runs from {h.dates[0]} to {h.dates[-1]}" for h in pair)
        window = "" if start is None and end is None else " between the start and the end"
        raise InputError(
            f"The histories share {count} {frequency} returns{window}, and a correlation needs "
            f"at least {FEWEST_RETURNS}: {spans}. Give a longer overlap."
        )
    returns = [np.diff(np.log(h.prices[np.searchsorted(h.dates, dates)])) for h in pair]
    deviations = [float(np.std(r, ddof=1)) for r in returns]
    for history, deviation in zip(pair, deviations, strict=True):
        if deviation < 1e-12:
            raise InputError(
                f"{history.name}: the returns from {dates[0]} to {dates[-1]} never vary, so they "
                "have no correlation. Check that the column holds prices."
            )

    correlation = float(sample_correlation(returns[0], returns[1]))
    reach = np.tanh(ndtri((1 + confidence) / 2) / np.sqrt(count - 3))
    return CorrelationEstimate(
        correlation=correlation,
        correlation_low=float((correlation - reach) / (1 - correlation * reach)),
        correlation_high=float((correlation + reach) / (1 + correlation * reach)),
        confidence=confidence,
        issuer_volatility=deviations[0] * sampling.per_year**0.5,
        underlying_volatility=deviations[1] * sampling.per_year**0.5,
        observations=count,
        frequency=frequency,
        start=dates[0].item(),
        end=dates[-1].item(),
        warnings=(
            *_thin_data(dates, frequency),
            *(w for h in pair for w in (*h.warnings, *_jumps(h, dates))),
        ),
    )


def sample_correlation(x: Floats, y: Floats) -> Floats:
    """Pearson's correlation along the last axis."""
    x, y = x - x.mean(axis=-1, keepdims=True), y - y.mean(axis=-1, keepdims=True)
    product = np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))
    return np.asarray(np.clip(product, -1, 1))


def _thin_data(dates: Any, frequency: str) -> Iterator[str]:
    days = np.diff(dates).astype(int)
    if len(days) < ENOUGH_RETURNS or days.sum() < 182:
        yield (
            f"The overlap is short: {len(days)} {frequency} returns, from {dates[0]} to "
            f"{dates[-1]}. Two years of weekly returns are usual."
        )
    holes = int(np.sum(days > FREQUENCIES[frequency].longest_days))
    if holes:
        longest = int(days.argmax())
        yield (
            f"{holes} of the {len(days)} {frequency} returns span a gap in the common dates, the "
            f"longest from {dates[longest]} to {dates[longest + 1]}. "
            "Each counts as one period, which overstates the volatilities."
        )


def _jumps(history: PriceHistory, dates: Any) -> Iterator[str]:
    """Warn of moves between neighbouring prices that are both large and far out of the usual."""
    used = (dates[0] <= history.dates) & (history.dates <= dates[-1])
    prices, days = history.prices[used], history.dates[used]
    moves = np.abs(np.diff(np.log(prices)))
    jumps = np.flatnonzero(moves > max(np.log(SPLIT_FACTOR), 8 * np.median(moves)))
    for i in jumps[:3]:
        yield (
            f"{history.name}: the price jumps from {prices[i]:g} to {prices[i + 1]:g} on "
            f"{days[i + 1]}, a factor of {np.exp(moves[i]):.3g}, which looks like a split. "
            "Use adjusted prices, or a period without that day."
        )
    if len(jumps) > 3:
        yield f"{history.name}: there are {len(jumps) - 3} more such jumps."
