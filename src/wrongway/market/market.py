"""The market that one underlying trades in."""

from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import ArrayLike


class Curve(Protocol):
    """A term structure of interest rates, such as a `DiscountCurve`."""

    def zero_rate(self, time: Any, /) -> Any:
        """The continuously compounded rate from today to `time`, in years."""


@dataclass(frozen=True, kw_only=True)
class Market:
    """A lognormal underlying, and interest rates that are constant, on a curve, or Gaussian.

    Rates, yields and volatilities are decimals a year, continuously compounded. With
    `mean_reversion`, `long_run_rate` and `rate_volatility`, rates follow Vasicek (1977) from the
    short rate `rate`. With a curve for `rate`, and no `long_run_rate`, they follow Hull and
    White (1990).
    """

    spot: ArrayLike
    volatility: ArrayLike
    rate: ArrayLike | Curve
    dividend_yield: ArrayLike = 0.0
    """For a currency, the foreign rate. For a future, `rate`."""
    mean_reversion: ArrayLike | None = None
    long_run_rate: ArrayLike | None = None
    """Risk-neutral."""
    rate_volatility: ArrayLike | None = None
    """Absolute: 0.01 is 100 bp a year."""
    underlying_rate_correlation: ArrayLike = 0.0
    asset_rate_correlation: ArrayLike = 0.0
    """Between the short rate and the writer's assets."""
