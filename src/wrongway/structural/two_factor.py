"""Default at a flat boundary while the short rate is random: the solver that two models share.

With x the log of the assets, r the short rate, e its volatility and t the time left, the value u
of a claim, counted in default-free zero bonds of the same maturity, solves

    u_t = s**2 u_xx/2 + rho s e u_xr + e**2 u_rr/2
          + (r - q - s**2/2 - rho s e H) u_x + (a (b - r) - e**2 H) u_r

where s is the asset volatility, q the payout rate, and H(t) the zero bond's duration. This
forward measure leaves no discounting in the equation, so u stays of order one at any maturity.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from wrongway.market.short_rate import CoxIngersollRoss, Vasicek, rate_loadings
from wrongway.numerics.pde import Diffusion, averaged, stretched_grid
from wrongway.numerics.types import Floats
from wrongway.structural.gaussian_rates import asset_variance

AIM = 5e-6
"""The estimated error at which three grids suffice. Each further grid takes eight times as long,
and is accepted with ten times the error."""
GRIDS = ((50, 12, 20), (100, 24, 40), (200, 48, 80), (400, 96, 160), (800, 192, 320))
"""The cells in x, in r and in t."""
REACH = 5.5
"""The grid ends this many standard deviations from the start."""


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A payment that a default brings about, counted in zero bonds that mature with the debt."""

    at_boundary: Callable[[Floats, Floats], Floats]
    """From a rising column of times left, and zero-bond prices by that time and by rate."""
    at_maturity: Callable[[Floats], Floats] = np.zeros_like
    """From the log of the assets over the face. It is zero where that is positive."""


DEFAULT = Claim(at_boundary=lambda _, prices: np.ones_like(prices))
"""Its value is the probability of touching the boundary."""

Valuer: TypeAlias = Callable[[Claim], tuple[Floats, Floats]]
"""Returns maturities from 0 to the bond's, and today's value of a claim with each of them."""


@dataclass(frozen=True, kw_only=True)
class TwoFactorFirm:
    """One firm. Levels are logs over today's assets."""

    given: Mapping[str, float]
    """The bond's fields."""
    rate_model: type[Vasicek] | type[CoxIngersollRoss]
    boundary_level: float
    face_level: float = -np.inf
    payout_rate: float = 0.0

    @cached_property
    def rates(self) -> Vasicek | CoxIngersollRoss:
        """The model of the short rate."""
        names = ("rate", "mean_reversion", "long_run_rate", "rate_volatility")
        return self.rate_model(**{name: self.given[name] for name in names})

    def converge(self, measure: Callable[[Valuer], Floats]) -> tuple[Floats, float]:
        """Return some numbers of order one that `measure` makes of claims, and their error.

        A firm whose fate is all but certain needs no grid, and would need a very fine one. It is
        recognised by following three paths: the mean, and one far out on either side of it.
        """
        reach = REACH + 1.5 + self._tilt
        low, mean, high = (measure(partial(self._on_path, z)) for z in (-reach, 0.0, reach))
        narrow = self._moments[2][-1] < 2e-3
        error = float(np.max(np.abs(low + high - 2 * mean if narrow else low - high)))
        if error <= AIM and (narrow or np.max(np.abs(low - mean)) <= AIM):
            return mean, error

        results: list[Floats] = []
        for cells in GRIDS:
            results.append(measure(partial(self._on_grid, self._diffusion(*cells))))
            if len(results) >= 3:
                coarse, middle, fine = results[-3:]
                best = fine + (fine - middle) / 3
                # Doubling the grid cuts the error of an extrapolation at least fourfold.
                error = float(np.max(np.abs(best - middle - (middle - coarse) / 3))) / 3
                if error <= AIM * 10 ** (len(results) - 3):
                    break
        return best, error

    def _on_grid(self, equation: Diffusion, claim: Claim) -> tuple[Floats, Floats]:
        initial = averaged(
            lambda x: claim.at_maturity(x - self.face_level), equation.x, self.face_level
        )
        times = equation.times[:, None]
        edge = initial[:1]
        if equation.x[0] == self.boundary_level:
            edge = claim.at_boundary(times, self._zero_prices(times, equation.y))
        return equation.times, equation.solve(initial, edge, at=(0.0, self.given["rate"]))

    def _on_path(self, deviations: float, claim: Claim) -> tuple[Floats, Floats]:
        times, mean, deviation = self._moments
        path = mean + deviations * deviation
        values = claim.at_maturity(path - self.face_level)
        below = np.flatnonzero(path <= self.boundary_level)
        if below.size:
            around = [below[0], max(below[0] - 1, 0)]
            touch = np.interp(self.boundary_level, path[around], times[around])
            prices = self._zero_prices(times[:, None], self._mean_rate(touch))
            paid = claim.at_boundary(times[:, None], prices)[:, 0]
            values = np.where(times >= touch, np.interp(times - touch, times, paid), values)
        return times, values

    def _diffusion(self, x_cells: int, r_cells: int, steps: int) -> Diffusion:
        """The equation on a grid. Steps are shortest near maturity, where u is roughest."""
        given = self.given
        sigma, rho = given["asset_volatility"], given["asset_rate_correlation"]
        times = given["maturity"] * np.linspace(0, 1, steps + 1) ** 2
        r = self._rate_grid(r_cells)
        e = self._rate_volatility(r)
        duration = self._duration((times[1:] + times[:-1])[:, None] / 2)
        return Diffusion(
            times=times,
            x=self._asset_grid(x_cells),
            y=r,
            x_volatility=sigma,
            y_volatility=e,
            correlation=rho,
            x_drift=r - self.payout_rate - sigma**2 / 2 - rho * sigma * e * duration,
            y_drift=given["mean_reversion"] * (given["long_run_rate"] - r) - e**2 * duration,
        )

    def _asset_grid(self, cells: int) -> Floats:
        """Finest at the boundary, or around the start if the boundary is out of reach."""
        _, mean, deviations = self._moments
        deviation, rise, fall = max(deviations[-1], 1e-9), mean.max(), -mean.min()
        floor = -fall - (REACH + 1 + self._tilt) * deviation
        top = np.clip(self.face_level, 0, rise + deviation) + min(fall, rise) + REACH * deviation
        top += self._tilt * deviation + fall / 10
        if self.boundary_level < floor:
            return stretched_grid(floor, top, centre=0, width=deviation + fall + rise, cells=cells)
        # An upward drift confines the chance of default to a thin layer over the boundary.
        layer = deviation**2 / (deviation + 2 * rise)
        width = max(-self.boundary_level, layer, min(self.face_level, top) - self.boundary_level)
        low = self.boundary_level
        return stretched_grid(low, top, centre=low, width=width / 2, cells=cells)

    def _rate_grid(self, cells: int) -> Floats:
        given = self.given
        start, end = sorted((given["rate"], float(self._mean_rate(given["maturity"]))))
        life = float(rate_loadings(2 * given["mean_reversion"], given["maturity"])[0])
        deviation = self._typical_rate_volatility * life**0.5
        if end - start + deviation < 1e-12:  # a constant rate: the nodes beside it play no part
            return start + 1e-5 * np.arange(4)
        margin = 1e-5 + (end - start) / 4 + REACH * deviation
        low, high = start - margin - self._tilt * deviation, end + margin
        centre, width = (start + end) / 2, 1e-5 + end - start + 1.5 * deviation
        if self.rate_model is Vasicek:
            return stretched_grid(low, high, centre=centre, width=width, cells=cells)
        # A square-root rate has an exponential upper tail, and near 0 u is smooth only in sqrt(r).
        high += 5 * given["rate_volatility"] ** 2 * life
        low, high, centre, outer = np.sqrt([max(low, 0), high, centre, centre + width])
        return stretched_grid(low, high, centre=centre, width=outer - centre, cells=cells) ** 2

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, Floats]:
        """Times, the mean of x at each, and a deviation that errs on the high side."""
        given = self.given
        # Close to the boundary, a touch comes in the first instants or never.
        instants = np.geomspace(1e-24, 4e-4, 100)
        times = given["maturity"] * np.union1d(instants, np.linspace(0, 1, 2001))
        drift = given["long_run_rate"] - self.payout_rate - given["asset_volatility"] ** 2 / 2
        loading = rate_loadings(given["mean_reversion"], times)[0]
        mean = drift * times + (given["rate"] - given["long_run_rate"]) * loading
        cautious = {
            "rate_volatility": self._typical_rate_volatility,
            "asset_rate_correlation": max(given["asset_rate_correlation"], 0),
        }
        return times, mean, np.sqrt(asset_variance({**given, **cautious}, times))

    @cached_property
    def _tilt(self) -> float:
        """By at most this many deviations does the forward measure move x or r."""
        squares = rate_loadings(self.given["mean_reversion"], self.given["maturity"])[2]
        return float(self._typical_rate_volatility * np.sqrt(squares))

    @property
    def _typical_rate_volatility(self) -> float:
        rates = np.array([self.given["rate"], self._mean_rate(self.given["maturity"])])
        return float(self._rate_volatility(rates).max())

    def _rate_volatility(self, r: Floats) -> Floats:
        scale = np.sqrt(r) if self.rate_model is CoxIngersollRoss else np.ones_like(r)
        return self.given["rate_volatility"] * scale

    def _mean_rate(self, time: float) -> Floats:
        left = np.exp(-self.given["mean_reversion"] * time)
        return np.asarray(left * self.given["rate"] + (1 - left) * self.given["long_run_rate"])

    def _duration(self, times: Floats) -> Floats:
        """How far a zero bond's log price falls per unit of the short rate."""
        at_zero, at_one = (replace(self.rates, rate=r).discount_factor(times) for r in (0.0, 1.0))
        return np.asarray(np.log(at_zero / at_one))

    def _zero_prices(self, times: Floats, r: Floats) -> Floats:
        shift = np.clip(self._duration(times) * (self.given["rate"] - r), -200, 200)
        return np.asarray(self.rates.discount_factor(times) * np.exp(shift))
