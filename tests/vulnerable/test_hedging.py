import dataclasses
import itertools

import numpy as np
import pytest
from scipy.special import ndtr

import wrongway as ww
from wrongway.vulnerable.models import MODELS

CALL = ww.Call(strike=50.0, maturity=1.0)
MARKET = ww.Market(spot=55.0, volatility=0.3, rate=0.05, dividend_yield=0.03)
WRITER = {
    "assets": 60.0,
    "asset_volatility": 0.15,
    "debt": 50.0,
    "correlation": -0.4,
    "bankruptcy_cost": 0.25,
    "spread": 0.08,
    "recovery": 0.3,
}
CURVE = ww.DiscountCurve.from_zero_rates(times=[0.5, 1.0, 3.0], zero_rates=[0.0, 0.04, 0.08])
RANDOM = {"mean_reversion": 0.5, "rate_volatility": 0.1, "underlying_rate_correlation": 0.4}


def model(name, **changes):
    given, kind = {**WRITER, **changes}, MODELS[name]
    return kind(**{f.name: given[f.name] for f in dataclasses.fields(kind) if f.name in given})


def assert_mean_is_the_mispricing(found):
    today = np.mean(found.profit * found.discount_factor)
    assert today == pytest.approx(found.true_value - found.price, abs=4 * found.standard_error)


def test_it_is_the_cash_account_of_the_thesis_path_by_path():
    random, step = np.random.default_rng(3), 1 / 12
    price, units = np.full(200, 55.0), 0.0
    cash = -ww.value(CALL, MARKET, ww.DefaultFree()).value
    for left in 1 - step * np.arange(12):
        d = (np.log(price / 50) + (0.02 + 0.045) * left) / (0.3 * left**0.5)
        delta = np.exp(-0.03 * left) * ndtr(d)
        cash = (cash + (delta - units) * price) * np.exp(0.05 * step)
        units = delta * np.exp(0.03 * step)
        price *= np.exp(-0.025 * step + 0.3 * step**0.5 * random.standard_normal((4, 200))[0])
        random.random(200)
    found = ww.hedge(CALL, MARKET, ww.DefaultFree(), paths=200, steps=12, seed=3)
    assert found.profit == pytest.approx(cash + np.maximum(price - 50, 0) - units * price, abs=1e-7)


@pytest.mark.parametrize(("believed", "true"), list(itertools.product(MODELS, MODELS)))
def test_no_hedge_changes_the_mean_profit(believed, true):
    found = ww.hedge(CALL, MARKET, model(believed), true_model=model(true), paths=1000, steps=2)
    assert_mean_is_the_mispricing(found)
    if true not in ("baule", "variable-boundary-approximation"):
        chance = ww.value(CALL, MARKET, model(true)).default_probability
        assert found.defaulted.mean() == pytest.approx(chance, abs=4 * (chance / 1000) ** 0.5)


@pytest.mark.parametrize("name", ["default-free", "klein", "variable-boundary", "first-passage"])
def test_the_right_model_leaves_less_risk_the_more_often_it_hedges(name):
    coarse, fine = (ww.hedge(CALL, MARKET, model(name), paths=400, steps=n) for n in (4, 64))
    assert fine.standard_deviation < 0.6 * coarse.standard_deviation
    assert_mean_is_the_mispricing(fine)


@pytest.mark.parametrize(
    "product",
    [
        ww.BonusCertificate(maturity=1.3, barrier=45, bonus_level=65),
        ww.UpAndInCall(maturity=0.3, barrier=65, strike=50, monitoring="daily"),
        ww.ReverseConvertible(maturity=1.3, strike=50, nominal=20, coupon=0.9, coupon_frequency=2),
        ww.Forward(maturity=1.3, strike=55),
    ],
)
@pytest.mark.parametrize("quantity", [2.0, -1.0])
def test_barriers_coupons_and_short_positions(product, quantity):
    believed, true = model("fixed-recovery"), model("variable-boundary")
    found = ww.hedge(
        product, MARKET, believed, true_model=true, quantity=quantity, paths=8000, steps=5
    )
    assert_mean_is_the_mispricing(found)


def test_a_first_passage_settles_the_coupons_that_are_left():
    note = ww.ReverseConvertible(maturity=2.0, strike=50, coupon=0.5, coupon_frequency=2)
    found = ww.hedge(note, MARKET, model("first-passage"), paths=20_000, steps=8)
    assert_mean_is_the_mispricing(found)


@pytest.mark.parametrize("rates", [{"rate": CURVE}, {"long_run_rate": 0.2}])
@pytest.mark.parametrize("name", ["klein", "fixed-recovery"])
def test_random_rates(rates, name):
    market = dataclasses.replace(MARKET, **RANDOM, **rates)
    found = ww.hedge(CALL, market, model(name), paths=20_000, steps=6)
    tracker = ww.hedge(ww.Tracker(maturity=1.0), market, ww.DefaultFree(), paths=100, steps=6)
    assert tracker.profit == pytest.approx(0, abs=1e-8)
    assert_mean_is_the_mispricing(found)


def test_a_curve_is_seen_from_each_date():
    steep = dataclasses.replace(MARKET, rate=CURVE, volatility=0.02, spot=49.5)
    found = ww.hedge(CALL, steep, ww.DefaultFree(), paths=300, steps=100)
    assert found.standard_deviation < 1.2 * 0.4 * 49.5 * 0.02 * (np.pi / 4 / 100) ** 0.5


def test_the_result_does_not_depend_on_threads():
    arguments = CALL, MARKET, model("variable-boundary")
    one, two = (ww.hedge(*arguments, paths=3000, steps=2, threads=n) for n in (1, 2))
    assert np.array_equal(one.profit, two.profit)
    assert one.quantile(0.5) == np.median(one.profit)


@pytest.mark.parametrize(
    ("product", "options", "message"),
    [
        (ww.Call(strike=[1, 2], maturity=1), {}, "follows one position"),
        (ww.Put(strike=50, maturity=1, exercise="american"), {}, "neither american"),
        (ww.Call(strike=50, maturity=0), {}, "no time to hedge"),
        (ww.Call(strike=50, maturity=1, payment_date=2), {}, "needs payment at maturity"),
        (CALL, {"steps": 0}, "steps: 0"),
        (CALL, {"paths": 10**9}, "paths: 1000000000"),
        (CALL, {"true_model": "klein"}, "a product, a market and a model"),
    ],
)
def test_what_cannot_be_hedged_is_refused(product, options, message):
    with pytest.raises(ww.InputError, match=message):
        ww.hedge(product, MARKET, ww.DefaultFree(), **options)
