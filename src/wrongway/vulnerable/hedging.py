"""The hedging experiment of Inglis (2001, section 5.4.2), for any pair of models.

The holder buys at the hedging model's value, and on each date sells short that model's delta of
the underlying and its asset delta of the writer's assets. Cash earns the short rate. The true
model moves the assets, and decides what is paid.
"""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wrongway.errors import InputError, RowError
from wrongway.inputs import Range, checked, plain, refuse
from wrongway.market.market import Market
from wrongway.numerics.estimates import check_count, check_sampling
from wrongway.numerics.types import Floats, Real
from wrongway.products.product import Product
from wrongway.vulnerable.greeks import greeks
from wrongway.vulnerable.models.baule import Baule
from wrongway.vulnerable.models.default_free import DefaultFree
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.models.fixed_recovery import FixedRecovery
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.models.variable_boundary import VariableBoundary
from wrongway.vulnerable.models.variable_boundary_approximation import VariableBoundaryApproximation
from wrongway.vulnerable.position import Position, position_of
from wrongway.vulnerable.simulation.defaults import default_of
from wrongway.vulnerable.simulation.dynamics import Dynamics, dynamics_of, touch_chance
from wrongway.vulnerable.simulation.payments import clearance, closing_times, promised
from wrongway.vulnerable.simulation.world import World
from wrongway.vulnerable.valuation import require_finite, value

_WEEKS = 52
_MOST_STEPS = 100_000
_MOST_PATHS = 2_000_000
_DATE_DIGITS = 11  # Dates that agree to this many decimals of a year are one.


@dataclass(frozen=True, eq=False)
class Hedge:
    """How a hedged position ended on each path. Profits are in money at maturity."""

    price: float
    """Paid today: the hedging model's value."""
    true_value: float
    """The true model's value. Under any hedge, the discounted profit averages this less `price`."""
    profit: Floats
    discount_factor: Floats
    """Takes each path's profit back to today."""
    defaulted: NDArray[np.bool_]
    """Whether the writer was in default at maturity, or for `FirstPassage` at any time."""
    steps: int
    """How many times the hedge was set."""

    @property
    def mean(self) -> float:
        """Of the profit."""
        return float(self.profit.mean())

    @property
    def standard_deviation(self) -> float:
        """Of the profit on one path: the risk that the hedge leaves."""
        return float(self.profit.std(ddof=1))

    @property
    def standard_error(self) -> float:
        """Of the `mean`."""
        return self.standard_deviation / float(np.sqrt(self.profit.size))

    def quantile(self, level: ArrayLike) -> Real:
        """The profit that the share `level` of the paths fall below."""
        level = checked("level", level, Range(0.0, 1.0, "from 0 to 1", ""))
        return plain(np.quantile(self.profit, level))


@np.errstate(all="ignore")
def hedge(
    product: Product,
    market: Market,
    model: Model,
    *,
    true_model: Model | None = None,
    quantity: float = 1.0,
    ratio: float = 1.0,
    paths: int = 1000,
    steps: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Hedge:
    """Buy and hedge one position by `model`, on paths where the writer follows `true_model`.

    That is `model` itself by default. The hedge is set at `steps` evenly spaced dates, by default
    weekly. Paths are risk-neutral, and depend on `seed` and not on `threads`.
    """
    check_sampling(paths, seed)
    check_count("paths", paths, 100, _MOST_PATHS)
    true_model = model if true_model is None else true_model
    held, truth = (_one_position(product, market, m, quantity, ratio) for m in (model, true_model))
    maturity = held.product.maturity
    steps = max(round(_WEEKS * maturity), 1) if steps is None else steps
    check_count("steps", steps, 1, _MOST_STEPS)
    writer = _with_paths(truth.model)
    size = {"quantity": quantity, "ratio": ratio, "threads": threads}
    price, true_value = (
        float(value(product, market, m, **size).value)  # type: ignore[arg-type]
        for m in (model, writer)
    )
    run = _Run(held, writer, World(_dynamics(held, writer), paths, seed), size)
    profit = run.gains(np.linspace(0.0, maturity, steps + 1)[:-1]) - price
    profit /= run.world.discount
    require_finite("profit", float(profit.sum()))
    return Hedge(price, true_value, profit, run.world.discount, run.defaulted, int(steps))


def _one_position(product: Any, market: Any, model: Any, quantity: Any, ratio: Any) -> Position:
    position = position_of(product, market, model, quantity, ratio)
    if position.shape:
        raise InputError(
            f"hedge: the inputs have shape {position.shape}, and an experiment follows one "
            "position. Give scalars, and loop over the cases."
        )
    if position.claim.american or position.claim.pricer:
        raise InputError(
            "product: hedging follows a payoff that is due at maturity. It takes neither american "
            "exercise nor a pricing function."
        )
    maturity = position.product.maturity
    refuse(
        maturity < 1e-6, "maturity: {years:g} leaves no time to hedge. Raise it.", years=maturity
    )
    refuse(
        position.time > maturity,
        "payment_date: hedging needs payment at maturity. Leave it empty.",
    )
    return position


def _with_paths(model: Any) -> Any:
    """An approximation has no paths of its own, so it stands for the model that it approximates."""
    if isinstance(model, Baule):
        recovery = model.recovery or 0.0
        return FixedRecovery(spread=model.spread, correlation=model.correlation, recovery=recovery)
    if isinstance(model, VariableBoundaryApproximation):
        return VariableBoundary(**vars(model))
    return model


def _dynamics(held: Position, writer: Any) -> Dynamics:
    """The true model's, with the hedging model's assets where it has none of its own."""
    believed = dynamics_of(held.market, held.model)
    if isinstance(writer, DefaultFree):
        return believed
    true = dynamics_of(held.market, writer)
    if hasattr(writer, "assets"):
        return true
    return true._replace(asset_volatility=believed.asset_volatility)


class _Run:
    """One experiment under way. Its amounts are discounted to today, path by path."""

    def __init__(self, held: Position, writer: Any, world: World, size: dict[str, Any]) -> None:
        self.held, self.writer, self.world, self.size = held, writer, world, size
        self.defaulted = np.zeros(world.price.shape, dtype=bool)
        self.touched = self.defaulted.copy()
        """Whether the underlying has touched the product's barrier."""
        self.closed = self.defaulted.copy()
        """Whether the position has been settled early, on a first passage."""
        if barrier := held.claim.barrier:
            self.touched |= barrier.touched | (clearance(barrier, world.price) <= 0.0)

    def gains(self, hedging_dates: Floats) -> Any:
        """All that the position and its hedge bring in, up to maturity."""
        world, barrier, maturity = self.world, self.held.claim.barrier, self.held.product.maturity
        coupons = [(_day(date), float(amount)) for amount, date, _ in self.held.coupons()]
        closes = set(map(_day, closing_times(maturity))) if barrier and barrier.daily else set()
        hedged, end = set(map(_day, hedging_dates)), _day(maturity)
        dates = sorted({end, *hedged, *closes, *(date for date, _ in coupons)} - {0.0})

        total = np.zeros(self.closed.shape)
        for date in dates:
            if world.time in hedged:
                short = self._holdings()
            before = world.time, world.price, world.growth
            grown = short * world.advance(date)
            total -= (grown - short).sum(axis=0)
            self._watch(*before, date in closes)

            due = [amount for day, amount in coupons if day == date]
            if date == end:
                payoffs = (promised(self.held.claim, world.price, way) for way in (True, False))
                due.append(self.held.size * np.where(self.touched, *payoffs))
            paid = sum(self._paid(amount, date == end) for amount in due)
            if date < end and (self.defaulted & ~self.closed).any():
                paid = paid + np.where(self.defaulted, self._close_out(), 0.0)
            total += np.where(self.closed, 0.0, paid) * world.discount
            self.closed |= self.defaulted
            short = np.where(self.closed, 0.0, grown)
        return total

    def _holdings(self) -> Any:
        """The amounts to be short of the underlying and of the writer's assets."""
        world, model = self.world, self.held.model
        assets = getattr(model, "assets", 0.0) * world.growth
        if hasattr(model, "assets"):
            model = dataclasses.replace(model, assets=assets)
        wanted = ("delta", "asset_delta")
        try:
            found: Any = greeks(self._product(), world.market(), model, only=wanted, **self.size)
        except RowError as error:
            reason = error.explain(int(error.bad.argmax()))
            raise InputError(f"{reason} (On a path, after {world.time:.3g} years.)") from None
        in_assets = assets if found.asset_delta is None else found.asset_delta * assets
        return np.where(self.closed, 0.0, [found.delta * world.price, in_assets]) * world.discount

    def _product(self) -> Any:
        """The product as it now stands on each path."""
        product = self.held.product
        changes = {"maturity": product.maturity - self.world.time, "payment_date": None}
        if self.held.claim.barrier:
            changes["barrier_touched"] = self.touched
        if getattr(product, "coupons_left", None) is not None:
            ahead = [_day(date) > self.world.time for _, date, _ in self.held.coupons()]
            changes["coupons_left"] = max(sum(ahead), 1)
        return dataclasses.replace(product, **changes)

    def _watch(self, since: float, price: Floats, growth: Floats, closing: bool) -> None:
        """Draw the touches of the barrier and of the default boundary over the last step."""
        world, writer = self.world, self.writer
        dynamics, length = world.dynamics, world.time - since
        luck = world.random.random(price.size)
        if barrier := self.held.claim.barrier:
            heights = clearance(barrier, price), clearance(barrier, world.price)
            if not barrier.daily:
                self.touched |= luck < touch_chance(
                    *heights, dynamics.market.volatility**2 * length
                )
            elif closing:
                self.touched |= heights[1] <= 0.0
        if isinstance(writer, FirstPassage):
            cover = np.divide(writer.assets, writer._boundary())
            heights = np.log(cover * growth), np.log(cover * world.growth)
            self.defaulted |= luck < touch_chance(*heights, dynamics.asset_volatility**2 * length)

    def _paid(self, amount: Any, last: bool) -> Any:
        owed = np.maximum(amount, 0.0)
        defaulted, lost = default_of(self.writer, self.world.ending(self.defaulted), owed)
        if last:
            self.defaulted = np.broadcast_to(defaulted, self.closed.shape) > 0.0
        return amount - owed * defaulted * lost

    def _close_out(self) -> Any:
        """What is left of the position to a holder whose writer has just touched the boundary."""
        failed = dataclasses.replace(self.writer, assets=self.writer._boundary())
        return value(self._product(), self.world.market(), failed, **self.size).value


def _day(time: Any) -> float:
    return round(float(time), _DATE_DIGITS)
