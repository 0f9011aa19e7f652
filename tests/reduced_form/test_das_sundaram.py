from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from wrongway import InputError
from wrongway.market.discount_curve import DiscountCurve
from wrongway.reduced_form import DasSundaram, LogitDefault, SpreadOption

STEP = 0.5
RATES = np.array([0.05, 0.055, 0.06, 0.062, 0.063, 0.064])
SPREADS = np.array([0.025, 0.027, 0.024, 0.03, 0.031, 0.028])
SIGMA = np.array([0.0, 0.03, 0.02, 0.025, 0.012, 0.04])
NU = np.array([0.0, 0.003, 0.005, 0.002, 0.004, 0.006])
TIMES = STEP * np.arange(1, 7)
MODEL = DasSundaram(
    rate=DiscountCurve.from_forward_rates(times=TIMES, forward_rates=RATES),
    spread=DiscountCurve.from_forward_rates(times=TIMES, forward_rates=SPREADS),
    rate_volatility=SIGMA,
    spread_volatility=NU,
    correlation=-0.4,
    step=STEP,
)
FLAT = DasSundaram(
    rate=0.03,
    spread=0.02,
    rate_volatility=0.01,
    spread_volatility=0.004,
    correlation=0.3,
    step=0.25,
)
LOGIT = LogitDefault(intercept=4, rate_slope=-2, spread_slope=-25, risk_premium_share=0.5)
OPTION = SpreadOption(pays_on="widening", strike=0.028, maturity=2.5)


def children(rates, spreads, rho):
    """The four successors of two whole forward curves, with no use of recombination."""
    sigma, nu = SIGMA[7 - len(rates) :], NU[7 - len(rates) :]
    a, b = STEP**1.5 * sigma.cumsum(), STEP**1.5 * nu.cumsum()
    alpha = np.diff(np.log(np.cosh(a)), prepend=0) / STEP**2
    both = np.log(np.cosh(a) * np.cosh(b) + rho * np.sinh(a) * np.sinh(b))
    beta = np.diff(both, prepend=0) / STEP**2 - alpha
    for x, y in product([1, -1], repeat=2):
        yield (
            (1 + rho * x * y) / 4,
            rates[1:] + alpha * STEP + sigma * x * STEP**0.5,
            spreads[1:] + beta * STEP + nu * y * STEP**0.5,
        )


def on_every_path(option, rho, rates, spreads, seen=()):
    seen = (*seen, spreads[0])
    spread = np.mean(seen) if option.exercise == "average" else spreads[0]
    payoff = max((spread - option.strike) * (1 if option.pays_on == "widening" else -1), 0)
    if len(seen) > option.maturity / STEP:
        return payoff
    held = np.exp(-rates[0] * STEP) * sum(
        p * on_every_path(option, rho, *curves, seen)
        for p, *curves in children(rates, spreads, rho)
    )
    return max(held, payoff) if option.exercise == "american" else held


@pytest.mark.parametrize("exercise", ["european", "american", "average"])
@pytest.mark.parametrize("pays_on", ["widening", "tightening"])
@pytest.mark.parametrize(("rho", "maturity"), [(-0.4, 2.5), (1, 2), (0.7, 1), (0, 0.5), (0, 0)])
def test_options_equal_those_of_the_tree_that_does_not_recombine(exercise, pays_on, rho, maturity):
    option = SpreadOption(pays_on=pays_on, strike=0.027, maturity=maturity, exercise=exercise)
    expected = on_every_path(option, rho, RATES, SPREADS)
    assert replace(MODEL, correlation=rho).value(option) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("rho", [-1, -0.3, 0.8, 1])
def test_both_curves_are_repriced_for_any_volatilities(rho):
    sigma, nu = np.random.default_rng(3).uniform(0, 0.05, (2, 60))
    model = replace(FLAT, rate_volatility=sigma, spread_volatility=nu, correlation=rho)
    times = 0.25 * np.arange(1, 61)
    default_free, risky = model.zero_prices(15)
    assert default_free == pytest.approx(np.exp(-0.03 * times), abs=1e-12)
    assert risky == pytest.approx(np.exp(-0.05 * times), abs=1e-12)


def test_without_volatility_nothing_drifts_and_the_premium_is_the_spreads_loss():
    still = replace(FLAT, rate_volatility=0, spread_volatility=0)
    assert not np.any(still.drifts(5))
    premium = still.default_swap_premium(maturity=5, default=LOGIT)
    assert premium == pytest.approx(-np.expm1(-0.02 * 0.25) / 0.25)


def test_each_node_loses_its_spread():
    spreads = np.array([0, 1e-12, 0.01, 0.05])
    node = LOGIT.at(rate=0.04, spread=spreads, step=STEP)
    kept = 1 - node.default_probability * (1 - node.recovery)
    assert kept == pytest.approx(np.exp(-spreads * STEP), abs=1e-15)
    assert node.recovery[0] == 1
    assert node.default_probability[:2] == pytest.approx(2 * node.actual_default_probability[:2])


def test_the_deepest_average_option_keeps_parity():
    option = replace(OPTION, exercise="average", maturity=10, strike=[0.02, 0.021])
    gaps = FLAT.value(option) - FLAT.value(replace(option, pays_on="tightening"))
    assert gaps[0] - gaps[1] == pytest.approx(0.001 * np.exp(-0.3), rel=1e-9)


def test_depth_past_the_limits_is_refused():
    with pytest.raises(InputError, match="limit is 40 steps"):
        FLAT.value(replace(OPTION, exercise="average", maturity=10.25))
    with pytest.raises(InputError, match="limit is 500 steps"):
        replace(FLAT, step=0.01).value(replace(OPTION, maturity=5.01))
    with pytest.raises(InputError, match="need 7 numbers"):
        MODEL.value(replace(OPTION, maturity=3))


@pytest.mark.parametrize(
    ("model", "default", "message"),
    [
        (replace(FLAT, spread_volatility=0.02), LOGIT, "recovery above 1"),
        (FLAT, replace(LOGIT, intercept=9), "after 0 years, the actual .* too small"),
        (FLAT, replace(LOGIT, intercept=-1), "which is above 1"),
    ],
)
def test_a_swap_refuses_infeasible_nodes_that_an_option_never_reads(model, default, message):
    with pytest.raises(InputError, match=message):
        model.default_swap_premium(maturity=2, default=default)
    assert model.value(OPTION) > 0


def test_nodes_that_perfect_correlation_rules_out_are_not_refused():
    steep = LogitDefault(intercept=3.6, rate_slope=100, spread_slope=-250, risk_premium_share=0.5)
    premium = replace(FLAT, correlation=1).default_swap_premium(maturity=2, default=steep)
    assert premium == pytest.approx(0.02, rel=0.02)
    with pytest.raises(InputError, match="At a rate of"):
        FLAT.default_swap_premium(maturity=2, default=steep)


def test_the_swap_premium_equals_that_of_the_tree_that_does_not_recombine():
    def legs(rates, spreads):
        node = LOGIT.at(rate=rates[0], spread=spreads[0], step=STEP)
        worth = np.array([node.default_probability * (1 - node.recovery), STEP])
        if len(rates) > 2:
            later = sum(p * legs(*curves) for p, *curves in children(rates, spreads, -0.4))
            worth += (1 - node.default_probability) * later
        return np.exp(-rates[0] * STEP) * worth

    protection, annuity = legs(RATES, SPREADS)
    premium = MODEL.default_swap_premium(maturity=2.5, default=LOGIT)
    assert premium == pytest.approx(protection / annuity, rel=1e-12)
