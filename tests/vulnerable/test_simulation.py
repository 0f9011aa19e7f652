"""The closed forms and the quadrature against paths, and the paths against themselves."""

import dataclasses
import tracemalloc

import numpy as np
import pytest

import wrongway as ww
from wrongway.products import PRODUCTS
from wrongway.vulnerable.models import MODELS, VariableBoundaryApproximation
from wrongway.vulnerable.position import UnsupportedError

INPUTS = {
    "maturity": 2.2,
    "strike": 52.0,
    "cap": 70.0,
    "bonus_level": 60.0,
    "nominal": 40.0,
    "coupon": 0.3,
    "coupon_frequency": 2.0,
    "participation": 0.8,
    "initial_level": 48.0,
    "lower_level": 44.0,
    "upper_level": 65.0,
    "upper_payout": 1.1,
    "spread": 0.06,
    "recovery": 0.4,
    "correlation": -0.55,
    "assets": 140.0,
    "asset_volatility": 0.25,
    "debt": 100.0,
    "bankruptcy_cost": 0.3,
}
FLAT = ww.Market(spot=50.0, volatility=0.3, rate=0.04, dividend_yield=0.015)
CURVE = ww.DiscountCurve.from_zero_rates(times=[0.5, 1.5, 4.0], zero_rates=[0.0, 0.03, 0.08])
RANDOM = {
    "mean_reversion": 0.4,
    "rate_volatility": 0.12,
    "underlying_rate_correlation": 0.5,
    "asset_rate_correlation": -0.6,
}
MARKETS = {
    "flat": FLAT,
    "vasicek": dataclasses.replace(FLAT, long_run_rate=0.09, **RANDOM),
    "hull-white": dataclasses.replace(FLAT, rate=CURVE, **RANDOM),
}
CALL = ww.Call(strike=52.0, maturity=2.2)


def built(kind, **changes):
    barrier = 75.0 if kind.name.startswith("up") else 38.0
    given = {**INPUTS, "barrier": barrier, **changes}
    return kind(**{f.name: given[f.name] for f in dataclasses.fields(kind) if f.name in given})


def assert_agreement(product, market, model, paths=1 << 15, **size):
    exact = ww.value(product, market, model, **size)
    found = ww.simulate(product, market, model, method="sobol", paths=paths, threads=1, **size)
    for name in ("value", "default_free", "credit_adjustment", "default_probability"):
        error = getattr(found, "standard_error" if name == "value" else f"{name}_error")
        gap = abs(getattr(found, name) - getattr(exact, name))
        assert np.all(gap <= 4.5 * error + 1e-9), (product.name, name, exact, found)
    assert np.all(found.standard_error <= 0.02 * np.maximum(abs(exact.default_free), 1.0))


def supported(model, **changes):
    for kind in PRODUCTS.values():
        product = built(kind, **changes)
        try:
            ww.value(product, FLAT, model)
        except UnsupportedError:
            continue
        yield product


@pytest.mark.parametrize("name", MODELS)
def test_every_product_under_every_model(name):
    model = built(MODELS[name], **{} if "approximation" in name else {"default_boundary": 90.0})
    for product in supported(model):
        assert_agreement(product, FLAT, model, quantity=3, ratio=0.5)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "first-passage"])
@pytest.mark.parametrize("rates", ["vasicek", "hull-white"])
@pytest.mark.parametrize("payment_date", [None, 3.5])
def test_random_rates_and_late_payment(name, rates, payment_date):
    model = built(MODELS[name])
    for product in supported(model, payment_date=payment_date):
        if product.name in ("call", "forward", "reverse-convertible"):
            assert_agreement(product, MARKETS[rates], model)


@pytest.mark.parametrize("kind", [ww.FixedRecovery, ww.Baule, ww.Klein, ww.VariableBoundary])
def test_a_barrier_with_late_payment(kind):
    assert_agreement(built(ww.BonusCertificate, payment_date=3.0), FLAT, built(kind))


@pytest.mark.parametrize("kind", [ww.FixedRecovery, ww.Klein, ww.VariableBoundary, ww.FirstPassage])
def test_correlations_of_one_and_no_volatility(kind):
    model = built(kind, correlation=[[-1.0], [1.0]], asset_volatility=[0.25, 0.25, 0.0])
    market = dataclasses.replace(FLAT, volatility=[0.3, 0.0, 0.3])
    assert_agreement(built(ww.DiscountCertificate), market, model)


@pytest.mark.parametrize("variant", ["plain-delta", "no-taylor"])
def test_baules_variants(variant):
    assert_agreement(built(ww.Put), FLAT, built(ww.Baule, variant=variant))


def test_baule_takes_nothing_from_an_option_that_is_knocked_out():
    assert_agreement(built(ww.UpAndOutPut, barrier=49.0), FLAT, built(ww.Baule, correlation=0.7))


def test_sums_short_positions_and_a_spread_curve():
    spread = built(ww.ReverseConvertible) + np.array([1.0, 2.0]) * CALL - 2 * built(ww.Put)
    model = built(ww.FixedRecovery, spread=lambda time: 0.02 + 0.02 * time)
    assert_agreement(spread, FLAT, model, quantity=[[1.0], [-2.0]])
    assert_agreement(CALL, FLAT, built(VariableBoundaryApproximation), quantity=-1)


def test_a_barrier_that_has_been_touched():
    product = built(ww.DownAndInPut, barrier=[38, 55], barrier_touched=[True, False])
    found = ww.simulate(product, FLAT, built(ww.Klein), paths=1000)
    assert found.value == pytest.approx(
        ww.simulate(built(ww.Put), FLAT, built(ww.Klein), paths=1000).value
    )


@pytest.mark.parametrize(
    ("kind", "model"),
    [(ww.UpAndOutCall, ww.VariableBoundary), (ww.ReverseConvertible, ww.FirstPassage)],
)
def test_further_steps_change_nothing_when_rates_are_flat(kind, model):
    arguments = built(kind), FLAT, built(model)
    found = ww.simulate(*arguments, steps=12, method="sobol", paths=1 << 15)
    assert found.value == pytest.approx(ww.value(*arguments).value, abs=4 * found.standard_error)


@pytest.mark.filterwarnings("error")
def test_paths_follow_a_curve():
    """A riskless price dips by 10% in the first year, which its zero rate would not show."""
    curve = ww.DiscountCurve.from_zero_rates(times=[1.0, 2.0], zero_rates=[-0.1, 0.05])
    market = dataclasses.replace(FLAT, rate=curve, volatility=0.0, dividend_yield=0.0)
    option = ww.DownAndInCall(strike=40, maturity=2.0, barrier=50 * np.exp([-0.099, -0.101]))
    found = ww.simulate(option, market, ww.DefaultFree(), paths=100)
    assert found.value == pytest.approx([50 - 40 * np.exp(-0.1), 0.0])


def test_daily_closes_bear_out_the_barrier_shift():
    daily, always = (
        built(ww.DownAndOutPut, maturity=0.25, barrier=43.0, monitoring=monitoring)
        for monitoring in ("daily", "continuous")
    )
    found = ww.simulate(daily, FLAT, built(ww.Klein), method="sobol")
    assert (
        abs(found.value - ww.value(daily, FLAT, built(ww.Klein)).value) < 4 * found.standard_error
    )
    assert found.value - ww.value(always, FLAT, built(ww.Klein)).value > 20 * found.standard_error


@pytest.mark.parametrize(("kind", "dividend_yield"), [(ww.Put, 0.0), (ww.Call, 0.07)])
def test_least_squares_comes_close_to_the_american_grids(kind, dividend_yield):
    option = built(kind, maturity=1.0, exercise="american")
    market = dataclasses.replace(FLAT, dividend_yield=dividend_yield)
    model = built(ww.FirstPassage, assets=120.0)
    exact = ww.value(option, market, model)
    found = ww.simulate(option, market, model, paths=30_000, steps=50)
    assert found.default_free == pytest.approx(exact.default_free, abs=3e-4 * market.spot)
    assert found.value == pytest.approx(exact.value, abs=6e-4 * market.spot)
    assert found.default_probability == pytest.approx(exact.default_probability, abs=0.01)


def test_no_time_left():
    for exercise in ("european", "american"):
        put = built(ww.Put, maturity=0.0, exercise=exercise)
        found = ww.simulate(
            put, FLAT, built(ww.FirstPassage, assets=[140, 100]), paths=100, steps=2
        )
        assert found.value == pytest.approx([2.0, 0.8])
        assert found.standard_error == pytest.approx(0.0)


@pytest.mark.parametrize("method", ["antithetic", "sobol"])
@pytest.mark.parametrize("kind", [ww.VariableBoundary, ww.Baule])
def test_the_standard_error_is_the_spread_between_seeds(method, kind):
    runs = [
        ww.simulate(CALL, FLAT, built(kind), paths=2048, method=method, seed=seed, threads=1)
        for seed in range(40)
    ]
    spread = np.std([run.credit_adjustment for run in runs], ddof=1)
    stated = np.mean([run.credit_adjustment_error for run in runs])
    assert 0.75 < stated / spread < (2.0 if method == "sobol" else 1.3)  # Sobol's is cautious.


@pytest.mark.parametrize("method", ["antithetic", "sobol"])
def test_threads_and_neighbours_change_no_bit(method):
    arguments = MARKETS["vasicek"], built(ww.VariableBoundary)
    one, three = (
        ww.simulate(CALL, *arguments, method=method, paths=50_000, threads=n) for n in (1, 3)
    )
    assert one == three
    assert type(one.value) is float
    assert one.paths == (50_000 if method == "antithetic" else 65_536)
    rows = ww.simulate(built(ww.Call, strike=[40, 52]), *arguments, method=method, paths=50_000)
    assert rows.value[1] == one.value


def test_memory_does_not_grow_with_the_paths():
    ww.simulate(CALL, FLAT, built(ww.Klein), paths=1000)
    tracemalloc.start()
    ww.simulate(CALL, FLAT, built(ww.Klein), paths=2_000_000, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e6


def test_thin_samples_are_warned_of():
    with pytest.warns(UserWarning, match="expected to default"):
        ww.simulate(CALL, FLAT, built(ww.Klein, assets=400.0), paths=1000)
    with pytest.warns(UserWarning, match="upper tail"):
        ww.simulate(CALL, dataclasses.replace(FLAT, volatility=2.0), ww.DefaultFree(), paths=1000)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"paths": 10}, "paths: 10 is not allowed"),
        ({"paths": 1e5}, "paths: 100000.0 is not allowed"),
        ({"seed": -1}, "seed: -1"),
        ({"steps": 0}, "steps: 0"),
        ({"method": "halton"}, "antithetic, sobol"),
        ({"threads": 0}, "threads: 0"),
    ],
)
def test_bad_options_are_refused(option, message):
    with pytest.raises(ww.InputError, match=message):
        ww.simulate(CALL, FLAT, ww.DefaultFree(), **option)


def test_a_pricing_function_is_refused():
    with pytest.raises(ww.InputError, match="cannot be simulated"):
        ww.simulate(ww.Priced(pricer=abs, maturity=1), FLAT, ww.Independent(spread=0.01))
