from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from wrongway import Call, InputError
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discount_curve import DiscountCurve
from wrongway.reduced_form import HullWhiteSpread, LognormalSpread, LognormalYields, SpreadOption

WIDENING = SpreadOption(pays_on="widening", strike=0.02, maturity=2)
TIGHTENING = replace(WIDENING, pays_on="tightening")
BLACK = LognormalSpread(spread=0.025, volatility=0.6, rate=0.03)
YIELDS = LognormalYields(
    risky_yield=0.07,
    risky_volatility=0.5,
    default_free_yield=0.05,
    default_free_volatility=0.2,
    correlation=0.5,
    rate=0.04,
)
TREE = HullWhiteSpread(
    spread=0.02, mean_reversion=0.2, spread_volatility=0.006, rate=0.03, step=0.25
)


def test_black_is_the_expected_payoff():
    v = 0.6 * np.sqrt(2)
    money = np.log(0.8) / v + v / 2
    mean = quad(lambda z: (0.025 * np.exp(v * z - v * v / 2) - 0.02) * norm.pdf(z), money, 12)[0]
    assert BLACK.value(WIDENING) == pytest.approx(np.exp(-0.06) * mean, abs=1e-12)
    assert BLACK.value(WIDENING) - BLACK.value(TIGHTENING) == pytest.approx(np.exp(-0.06) * 0.005)


def test_with_nothing_uncertain_the_payoff_is_discounted():
    model = LognormalSpread(spread=[0.02, 0.03, 0, 0.03], volatility=[0, 1e-310, 1, 1], rate=0)
    option = replace(WIDENING, strike=[0.02, 0.02, 0.02, 0])
    assert model.value(option) == pytest.approx([0, 0.01, 0, 0.03])
    assert model.value(replace(option, pays_on="tightening")) == pytest.approx([0, 0, 0.02, 0])
    assert BLACK.value(replace(WIDENING, maturity=0)) == pytest.approx(0.005)


def test_the_exchange_option_is_black_given_the_default_free_yield():
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    z, root = np.clip(z, -8, 8), np.sqrt(2)
    given = LognormalSpread(
        spread=0.07 * np.exp(0.25 * root * z - 0.25**2), volatility=0.5 * np.sqrt(0.75), rate=0.04
    ).value(replace(WIDENING, strike=0.05 * np.exp(0.2 * root * z - 0.2**2)))
    expected = weights @ given / weights.sum()
    assert YIELDS.value(replace(WIDENING, strike=0)) == pytest.approx(expected, abs=1e-12)


def test_the_exchange_option_is_cheapest_where_one_volatility_is_rho_times_the_other():
    values = replace(YIELDS, default_free_volatility=[0.2, 0.25, 0.3]).value(
        replace(WIDENING, strike=0)
    )
    assert values[0] > values[1] < values[2]


def test_the_tree_approaches_the_gaussian_limit_in_proportion_to_its_step():
    mean = 0.02 + (0.006 * (1 - np.exp(-0.4)) / 0.2) ** 2 / 2
    deviation = 0.006 * np.sqrt((1 - np.exp(-0.8)) / 0.4)
    d = (mean - 0.02) / deviation
    limit = np.exp(-0.06) * deviation * (d * norm.cdf(d) + norm.pdf(d))
    for step in (0.1, 0.02, 0.004):
        assert replace(TREE, step=step).value(WIDENING) == pytest.approx(limit, rel=0.2 * step)


@pytest.mark.parametrize("exercise", ["european", "american"])
def test_an_array_of_options_equals_its_scalars(exercise):
    strikes, maturities = [0.01, 0.02, 0.03], [[0], [1], [3]]
    option = replace(TIGHTENING, exercise=exercise, duration=4, notional=1e6)
    each = [
        [TREE.value(replace(option, strike=k, maturity=t)) for k in strikes] for (t,) in maturities
    ]
    assert isinstance(each[0][0], float)
    assert TREE.value(replace(option, strike=strikes, maturity=maturities)) == pytest.approx(
        np.array(each)
    )
    assert each[0] == pytest.approx([0, 0, 40_000], abs=1e-6)


def test_early_exercise_is_worth_something():
    assert TREE.value(replace(WIDENING, exercise="american")) > TREE.value(WIDENING)


def test_every_form_of_one_spread_curve_gives_one_value():
    curve = CreditCurve(times=[1, 2], hazard_rates=[0.01, 0.03], recovery=0)
    forms = [curve, curve.zero_spread, {2: 0.02, 1: 0.01}, {1.0: 0.01, "2Y": 0.02}]
    values = [replace(TREE, spread=form).value(WIDENING) for form in forms]
    assert values == pytest.approx([values[0]] * 4, rel=1e-12)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (BLACK, {"pays_on": "call"}, "widening, tightening"),
        (BLACK, {"exercise": "american"}, "Use HullWhiteSpread or DasSundaram"),
        (BLACK, {"strike": 200}, "strike: 200"),
        (TREE, {"exercise": "average"}, "Use DasSundaram"),
        (TREE, {"maturity": [1.1, 2]}, r"1\.1 years falls between"),
        (YIELDS, {}, "exchange option's strike is 0"),
        (replace(TREE, spread=[0.01, 0.02]), {}, "what maturities"),
        (replace(TREE, spread={1: 0.05, 2: 0.01}), {}, r"negative default .* 0\.025 or more"),
        (replace(TREE, spread_volatility=0.8), {}, "spread_volatility: 0.8"),
        (replace(BLACK, spread=[0.01, 0.02]), {"strike": [0, 0, 0]}, "do not broadcast"),
    ],
)
def test_what_a_model_cannot_value_is_refused(model, changes, message):
    with pytest.raises(InputError, match=message):
        model.value(replace(WIDENING, **changes))


def test_curves_of_different_dates_are_refused():
    spread = CreditCurve.flat(0.02, recovery=0.4, date="2026-12-21")
    with pytest.raises(InputError, match="different dates"):
        replace(TREE, spread=spread, rate=DiscountCurve.flat(0.03, date="2026-06-30"))


@pytest.mark.parametrize("model", [BLACK, YIELDS, TREE])
def test_a_call_is_not_taken_for_either_spread_option(model):
    with pytest.raises(InputError, match="Give a SpreadOption"):
        model.value(Call(strike=0.02, maturity=1))
