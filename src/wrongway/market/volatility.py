"""A volatility surface: quotes by maturity and strike, read anywhere between them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wrongway.errors import InputError
from wrongway.inputs import checked, common_shape, plain
from wrongway.numerics.types import Real


class VolatilitySurface:
    """Implied volatilities of one underlying, from quotes in any order.

    Each maturity may have its own strikes. Along a maturity, volatility is linear in the strike.
    Between maturities, total variance at a fixed strike is linear in time. Beyond the quotes,
    volatility stays at its nearest value.
    """

    def __init__(self, *, maturity: ArrayLike, strike: ArrayLike, volatility: ArrayLike) -> None:
        given = {"maturity": maturity, "strike": strike, "volatility": volatility}
        quotes = {name: checked(name, numbers) for name, numbers in given.items()}
        shape = common_shape(quotes)
        times, strikes, levels = (np.broadcast_to(x, shape).ravel() for x in quotes.values())
        if times.size == 0:
            raise InputError("volatility: a surface needs at least one quote.")
        order = np.lexsort((strikes, times))
        times, strikes, levels = times[order], strikes[order], levels[order]
        twice = np.flatnonzero((np.diff(times) == 0) & (np.diff(strikes) == 0))
        if twice.size:
            raise InputError(
                f"volatility: maturity {times[twice[0]]:g} and strike {strikes[twice[0]]:g} "
                "are quoted twice. Keep one quote."
            )
        self._times, starts = np.unique(times, return_index=True)
        self._strikes = np.split(strikes, starts[1:])
        self._levels = np.split(levels, starts[1:])

    def volatility(self, *, maturity: ArrayLike, strike: ArrayLike) -> Real:
        """The volatility of an option with this maturity, in years, and strike."""
        times, strikes, earlier, later = self._place(maturity, strike)
        start, end = self._times[earlier], self._times[later]
        before, after = self._smile(earlier, strikes), self._smile(later, strikes)
        between = earlier < later
        span = np.where(between, (end - start) * times, 1.0)
        variance = (before**2 * start * (end - times) + after**2 * end * (times - start)) / span
        return plain(np.sqrt(np.where(between, variance, before**2)))

    def covers(self, *, maturity: ArrayLike, strike: ArrayLike) -> NDArray[np.bool_]:
        """Whether a point lies within the quotes, so that reading it extrapolates nothing."""
        times, strikes, earlier, later = self._place(maturity, strike)
        inside = (self._times[0] <= times) & (times <= self._times[-1])
        lowest, highest = np.array([(quoted[0], quoted[-1]) for quoted in self._strikes]).T
        for smile in (earlier, later):
            inside &= (lowest[smile] <= strikes) & (strikes <= highest[smile])
        return np.asarray(inside)

    def _place(
        self, maturity: ArrayLike, strike: ArrayLike
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.intp], NDArray[np.intp]]:
        """Each point, and the quoted maturities on either side: the same one, if on or beyond."""
        times, strikes = np.broadcast_arrays(
            checked("maturity", maturity), checked("strike", strike)
        )
        earlier = np.maximum(np.searchsorted(self._times, times, side="right") - 1, 0)
        later = np.minimum(np.searchsorted(self._times, times), self._times.size - 1)
        return times, strikes, np.asarray(earlier), np.asarray(later)

    def _smile(self, smile: NDArray[np.intp], strikes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Read each strike on the quoted maturity with the index `smile`."""
        levels = np.empty(strikes.shape)
        for i in np.flatnonzero(np.bincount(smile.ravel())):
            here = smile == i
            levels[here] = np.interp(strikes[here], self._strikes[i], self._levels[i])
        return levels
