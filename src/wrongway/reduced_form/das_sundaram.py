"""Forward rates and forward spreads on one four-branch tree (Das and Sundaram 2000)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError, RowError
from wrongway.inputs import (
    FINITE,
    PARTIAL_RECOVERY,
    RANGES,
    RATE,
    checked,
    common_shape,
    one_number,
    plain,
    refuse,
)
from wrongway.market.discounting import Rate, one_curve, refuse_mixed_dates
from wrongway.market.periods import LENGTH, whole_steps
from wrongway.numerics.types import Floats, Real
from wrongway.reduced_form.forward_tree import ForwardTree
from wrongway.reduced_form.spread_option import SpreadOption, Terms, terms_of
from wrongway.reduced_form.spreads import Spread, zero_spreads

MOST_STEPS = 500
MOST_AVERAGED_STEPS = 40


@dataclass(frozen=True, kw_only=True)
class NodeDefault:
    """The default risk of one step, at nodes of a Das-Sundaram tree."""

    actual_default_probability: Real
    default_probability: Real
    """Risk-neutral."""
    recovery: Real
    """A share of the value that the claim would have had."""


@dataclass(frozen=True, kw_only=True)
class LogitDefault:
    """Splits a short spread s into a default probability and a recovery, given the rate r.

    The actual probability for a step h is p = 1 / (1 + exp(a + b r + c s)). The share
    1 - risk_premium_share of the spread pays for the actual expected loss, which fixes the
    recovery R. The risk-neutral probability q makes 1 - q (1 - R) = exp(-s h).
    """

    intercept: float
    rate_slope: float
    spread_slope: float
    risk_premium_share: float

    def at(self, *, rate: ArrayLike, spread: ArrayLike, step: float) -> NodeDefault:
        """The probabilities and the recovery at nodes with this short `rate` and `spread`."""
        r, s = checked("rate", rate, RATE), checked("spread", spread)
        common_shape({"rate": r, "spread": s})
        return self._split(r, s, one_number("step", step, LENGTH))

    def _split(self, rate: Real, spread: Real, step: float, place: str = "") -> NodeDefault:
        """As `at`, for a tree's own nodes. `place` says in a message where they are."""
        a, b, c = (
            one_number(name, getattr(self, name), FINITE)
            for name in ("intercept", "rate_slope", "spread_slope")
        )
        share = one_number("risk_premium_share", self.risk_premium_share, PARTIAL_RECOVERY)
        actual = np.exp(-np.logaddexp(0.0, a + b * rate + c * spread))
        loss, actual_loss = -np.expm1(-spread * step), -np.expm1(-(1 - share) * spread * step)
        nothing = actual_loss == 0
        neutral = actual * np.where(nothing, 1 / (1 - share), loss / (actual_loss + nothing))

        node = f"At a rate of {{rate:.4g}} and a spread of {{spread:.4g}}{place}, "
        values = {"rate": rate, "spread": spread, "actual": actual, "neutral": neutral}
        refuse(
            actual_loss > actual,
            node + "the actual default probability of {actual:.4g} is too small to explain the "
            "spread, even with no recovery. Lower the intercept, or raise risk_premium_share.",
            **values,
        )
        refuse(
            neutral > 1,
            node + "the risk-neutral default probability would be {neutral:.4g}, which is above "
            "1. Raise the intercept, or lower risk_premium_share.",
            **values,
        )
        return NodeDefault(
            actual_default_probability=plain(actual),
            default_probability=plain(neutral),
            recovery=plain(1 - actual_loss / (actual + nothing)),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class DasSundaram:
    """Each step moves every forward rate up or down, and every forward spread up or down.

    Drifts keep default-free and risky zero bonds free of arbitrage, so the tree reprices both
    curves. It may be 500 steps deep, or 40 for an average option.
    """

    rate: Rate
    spread: Spread
    rate_volatility: ArrayLike
    """Absolute. One number, or one for the forward of each step; the first is not used."""
    spread_volatility: ArrayLike
    """Likewise."""
    correlation: float
    """Between the moves of rates and of spreads."""
    step: float
    """In years. It must divide every maturity, and is the tenor of the short spread."""

    def __post_init__(self) -> None:
        refuse_mixed_dates(rate=one_curve(self.rate), spread=self.spread)

    def value(self, option: SpreadOption) -> Real:
        """Today's value of a European, American or average option on the short spread."""
        terms = terms_of(option, "DasSundaram", ["european", "american", "average"])

        def per_unit(maturity: float, strikes: Floats) -> Floats:
            if option.exercise == "average":
                tree = self._tree(maturity, beyond=1, most=MOST_AVERAGED_STEPS)
                return tree.average_option(terms.sign, strikes)
            tree = self._tree(maturity, beyond=1)
            american = option.exercise == "american"
            return np.array([_option(tree, terms, strike, american) for strike in strikes])

        return terms.on_tree(per_unit)

    def default_swap_premium(self, *, maturity: float, default: LogitDefault) -> float:
        """The fair yearly premium of a default swap that settles at the ends of steps.

        The premium is paid in full for every step that the issuer starts alive. Any node that
        can be reached must have a probability and a recovery from 0 to 1.
        """
        if not isinstance(default, LogitDefault):
            raise InputError(f"default: {default!r:.60} is not a LogitDefault. Give one.")
        tree = self._tree(one_number("maturity", maturity, LENGTH))
        protection = annuity = 0.0
        alive = np.ones((1, 1))
        for at in range(tree.steps):
            reached = tree.reachable(at)
            rate, spread = (np.broadcast_to(x, alive.shape)[reached] for x in tree.nodes(at))
            place = f" after {at * tree.step:g} years"
            if spread.min() < -1e-14:
                raise InputError(
                    f"spread_volatility: the tree reaches a spread of {spread.min():.4g}{place}, "
                    "which would need a recovery above 1. Lower it, or lengthen the step."
                )
            try:
                node = default._split(rate, spread, tree.step, place)
            except RowError as error:
                raise InputError(error.explain(int(error.bad.argmax()))) from None
            paid = alive[reached] * np.exp(-rate * tree.step)
            protection += np.sum(paid * node.default_probability * (1 - node.recovery))
            annuity += np.sum(paid) * tree.step
            alive[reached] = paid * (1 - node.default_probability)
            alive = tree.spread_out(alive)
        return float(protection / annuity)

    def zero_prices(self, maturity: float) -> tuple[Floats, Floats]:
        """The tree's default-free and risky zero prices, for each step's end up to `maturity`."""
        tree = self._tree(one_number("maturity", maturity, LENGTH))
        return tree.zero_prices(risky=False), tree.zero_prices(risky=True)

    def drifts(self, maturity: float) -> tuple[Floats, Floats]:
        """The yearly drifts in the first step of the later forward rates and forward spreads."""
        return self._tree(one_number("maturity", maturity, LENGTH)).drifts(0)

    def _tree(self, maturity: float, beyond: int = 0, most: int = MOST_STEPS) -> ForwardTree:
        """The tree whose forwards reach `beyond` steps past `maturity`."""
        step = one_number("step", self.step, LENGTH)
        steps = whole_steps("maturity", maturity, step, most) + beyond
        times = np.asarray(step * np.arange(1, steps + 1), dtype=np.float64)
        rate_integrals = -np.log(one_curve(self.rate).discount_factor(times))
        return ForwardTree(
            step=step,
            forward_rates=np.diff(rate_integrals, prepend=0.0) / step,
            forward_spreads=np.diff(zero_spreads(self.spread, times) * times, prepend=0.0) / step,
            rate_volatilities=_volatilities("rate_volatility", self.rate_volatility, times),
            spread_volatilities=_volatilities("spread_volatility", self.spread_volatility, times),
            correlation=one_number("correlation", self.correlation),
        )


def _volatilities(name: str, given: ArrayLike, times: Floats) -> Floats:
    volatilities = checked(name, given, RANGES["rate_volatility"])
    if isinstance(volatilities, float):
        return np.full(len(times), volatilities)
    if volatilities.ndim != 1 or len(volatilities) < len(times):
        raise InputError(
            f"{name}: it has shape {volatilities.shape}, and the forwards up to {times[-1]:g} "
            f"years need {len(times)} numbers. Give that many or more, or one for all."
        )
    return volatilities[: len(times)]


def _option(tree: ForwardTree, terms: Terms, strike: float, american: bool) -> float:
    """Roll back an option that expires at the start of the tree's last step."""

    def payoff(spreads: Floats) -> Floats:
        return terms.payoff(spreads, np.array([strike]))[..., 0]

    last = tree.steps - 1
    values = np.broadcast_to(payoff(tree.nodes(last)[1]), (last + 1, last + 1))
    for at in reversed(range(last)):
        rates, spreads = tree.nodes(at)
        values = np.exp(-rates * tree.step) * tree.expectation(values)
        if american:
            values = np.maximum(values, payoff(spreads))
    return float(values[0, 0])
