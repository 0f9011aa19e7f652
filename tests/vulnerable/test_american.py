import math

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate
from scipy.special import ndtr

import wrongway as ww
from wrongway.vulnerable.american import american_greeks, american_values

MARKET = {
    "spot": 100.0,
    "strike": 100.0,
    "maturity": 1.0,
    "volatility": 0.3,
    "rate": 0.05,
    "dividend_yield": 0.0,
}
WRITER = {"assets": 100.0, "asset_volatility": 0.2, "default_boundary": 85.0, "recovery": 0.4}


def values(**inputs):
    return american_values({**MARKET, **inputs}, None)


def vulnerable(**inputs):
    default_free, adjustment = values(**inputs)
    return default_free - adjustment


def quantlib(call, spot, strike, maturity, volatility, rate, dividend_yield, engine=None):
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, dividend_yield, days)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), volatility, days)
        ),
    )
    option = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike),
        ql.AmericanExercise(today, today + round(365 * maturity)),
    )
    precise = ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme())
    option.setPricingEngine(engine(process) if engine else precise)
    return option.NPV()


def lattice(inputs, steps, watch_every=None):
    """Value and default-free value on a plain explicit lattice with a row on the boundary.

    With `watch_every`, default is seen only at every so many steps, too late to exercise.
    """
    sign = 1 if inputs["call"] else -1
    volatility, rate, correlation = inputs["volatility"], inputs["rate"], inputs["correlation"]
    dt = inputs["maturity"] / steps
    growth = rate - inputs["dividend_yield"] - volatility**2 / 2
    distance = math.log(inputs["assets"] / inputs["default_boundary"]) / inputs["asset_volatility"]
    drift = rate / inputs["asset_volatility"] - inputs["asset_volatility"] / 2
    start = int(distance / math.sqrt(2 * dt))
    gap, reach = distance / start, int(5 * math.sqrt(steps / 3))
    under = 2 * watch_every if watch_every else 0
    y = gap * np.arange(-under, start + 2 * reach)[:, None]
    z = math.sqrt(3 * dt) * np.arange(-reach, reach + 1)
    fine = math.sqrt(3 * dt / 9) * volatility * np.arange(-5 * reach, 5 * reach + 1)
    square, mean = (dt + (drift * dt) ** 2) / gap**2, drift * dt / gap

    def payoff(x):
        return np.maximum(sign * (inputs["spot"] * np.exp(x) - inputs["strike"]), 0)

    def log_price(t):
        shared = correlation * (y - distance - drift * t)
        return growth * t + volatility * (shared + math.sqrt(1 - correlation**2) * z)

    safe, value = payoff(growth * dt * steps + fine), payoff(log_price(dt * steps))
    for n in range(steps - 1, -1, -1):
        for part in range(8, -1, -1):
            safe[1:-1] += np.diff(safe, 2) / 6
            exercised = payoff(growth * dt * (n + part / 9) + fine)
            safe = np.maximum(safe * math.exp(-rate * dt / 9), exercised)
        value[:, 1:-1] += np.diff(value, 2, axis=1) / 6
        value[1:-1] += square / 2 * np.diff(value, 2, axis=0) + mean / 2 * (value[2:] - value[:-2])
        x = log_price(n * dt)
        value = np.maximum(value * math.exp(-rate * dt), payoff(x))
        dead = x[: under + 1]
        kept = inputs["recovery"] * np.interp(dead, growth * n * dt + fine, safe)
        if not watch_every:
            value[0] = np.maximum(kept, payoff(dead))[0]
        elif n % watch_every == 0:
            value[:under] = kept[:under]
            value[under] = (value[under] + kept[under]) / 2
    return value[under + start, reach], safe[5 * reach]


@pytest.mark.parametrize("call", [0, 1])
def test_default_free_matches_quantlib(call):
    random = np.random.default_rng(call)
    for _ in range(12):
        inputs = {
            "spot": random.uniform(60, 150),
            "strike": 100.0,
            "maturity": random.choice([0.2, 1.0, 4.0, 15.0]),
            "volatility": random.uniform(0.08, 0.8),
            "rate": random.uniform(0, 0.1),
            "dividend_yield": random.uniform(0, 0.1),
        }
        default_free, adjustment = values(call=call, **inputs)
        assert default_free == pytest.approx(quantlib(call, **inputs), abs=5e-6 * inputs["spot"])
        assert adjustment == 0


@pytest.mark.parametrize("spot", [45.0, 70.0, 95.0])
def test_negative_rates_give_two_exercise_boundaries(spot):
    inputs = dict(MARKET, spot=spot, maturity=5.0, volatility=0.1, rate=-0.02, dividend_yield=-0.04)
    tree = quantlib(0, **inputs, engine=lambda p: ql.BinomialVanillaEngine(p, "lr", 2001))
    assert values(call=0, **inputs)[0] == pytest.approx(tree, abs=1e-3)


def test_zero_volatility_exercises_at_the_best_time():
    times = np.linspace(0, 30, 30001)
    best = (100 * np.exp(-0.02 * times) - 100 * np.exp(-0.1 * times)).max()
    found = values(call=0, volatility=0, maturity=30, rate=0.02, dividend_yield=0.1)[0]
    assert found == pytest.approx(best, abs=1e-3)


def test_no_time_left_pays_the_payoff_unless_default_has_come():
    inputs = dict(WRITER, correlation=0.3, maturity=0, spot=np.array([90.0, 100, 110]), call=0)
    assert vulnerable(**inputs) == pytest.approx([10, 0, 0])
    assert vulnerable(**{**inputs, "assets": 85.0}) == pytest.approx([4, 0, 0])


def test_zero_strike():
    assert vulnerable(call=np.array([0, 1]), strike=0, dividend_yield=0.02) == pytest.approx(
        [0, 100]
    )


@pytest.mark.parametrize("correlation", [-1, -0.6, 0, 0.8, 1])
@pytest.mark.parametrize(("call", "dividend_yield"), [(0, 0.01), (1, 0.07)])
def test_adjustment_matches_a_lattice(call, dividend_yield, correlation):
    inputs = dict(MARKET, **WRITER, call=call, correlation=correlation)
    inputs["dividend_yield"] = dividend_yield
    value, safe = lattice(inputs, 500)
    assert values(**inputs)[1] == pytest.approx(safe - value, abs=0.01)


@pytest.mark.parametrize("correlation", [-0.95, 0.0, 0.5])
@pytest.mark.parametrize(
    ("asset_volatility", "rate", "boundary"), [(0.2, 0.05, 85), (0.3, 0.02, 99.5), (0.02, 0.0, 98)]
)
def test_a_call_without_dividends_is_exercised_only_at_default(
    correlation, asset_volatility, rate, boundary
):
    """So its loss is an integral over the time of default and the price at that time."""
    distance = math.log(100 / boundary) / asset_volatility
    drift = rate / asset_volatility - asset_volatility / 2
    draws = np.linspace(-8, 8, 4001)
    weights = np.exp(-(draws**2) / 2) / np.exp(-(draws**2) / 2).sum()

    def loss_density(root):
        t = root**2
        noise = correlation * (-distance - drift * t) + math.sqrt((1 - correlation**2) * t) * draws
        spot, deviation = np.exp((rate - 0.045) * t + 0.3 * noise), 0.3 * math.sqrt(1 - t)
        d = (np.log(spot) + rate * (1 - t)) / deviation - deviation / 2
        call = spot * ndtr(d + deviation) - math.exp(-rate * (1 - t)) * ndtr(d)
        lost = np.minimum(call - np.maximum(spot - 1, 0), 0.6 * call)
        density = math.exp(-((distance + drift * t) ** 2) / (2 * t)) / math.sqrt(2 * math.pi)
        return 200 * distance / t * density * math.exp(-rate * t) * (weights @ lost)

    expected = integrate.quad(loss_density, 0, 1, points=[distance], epsabs=1e-5)[0]
    writer = dict(WRITER, asset_volatility=asset_volatility, default_boundary=boundary)
    found = values(call=1, rate=rate, correlation=correlation, **writer)[1]
    assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("asset_volatility", [0.0, 1e-4])
def test_riskless_assets_under_a_negative_rate_default_on_a_known_date(asset_volatility):
    """With nothing recovered, the option is then one that ends on that date."""
    market = {"call": 1, "rate": -0.03, "dividend_yield": 0.02}
    writer = {"assets": 100, "default_boundary": 90, "recovery": 0, "correlation": 0}
    found = vulnerable(**market, **writer, maturity=5, asset_volatility=asset_volatility)
    shorter = vulnerable(**market, maturity=math.log(100 / 90) / 0.03)
    assert found == pytest.approx(shorter, abs=2e-3)


def test_the_value_drops_from_the_payoff_to_the_recovery_at_the_boundary():
    inputs = dict(WRITER, call=0, spot=80, correlation=0.2)
    assert vulnerable(**{**inputs, "assets": 85.0001}) == pytest.approx(20, abs=2e-3)
    default_free, adjustment = values(**{**inputs, "assets": 85.0})
    assert adjustment == pytest.approx(0.6 * default_free)


def test_rows_equal_scalars_on_any_threads():
    spots = np.linspace(80, 120, 6)
    inputs = dict(MARKET, **WRITER, call=0, correlation=0.4)
    one, two = (american_values({**inputs, "spot": spots}, threads) for threads in (1, 2))
    assert np.array_equal(one, two)
    assert one[1][2] == values(**{**inputs, "spot": spots[2]})[1]


def test_default_free_greeks_match_differences_of_quantlib():
    inputs = dict(MARKET, spot=95.0, dividend_yield=0.01)
    greeks = american_greeks({**inputs, "call": 0}, 1)

    def moved(name, step):
        return quantlib(0, **{**inputs, name: inputs[name] + step})

    slopes = {"delta": ("spot", 0.1), "vega": ("volatility", 1e-3), "rho": ("rate", 1e-4)}
    for greek, (name, step) in {**slopes, "theta": ("maturity", -1 / 365)}.items():
        expected = (moved(name, step) - moved(name, -step)) / (2 * abs(step))
        assert greeks[greek] == pytest.approx(expected, rel=5e-4), greek
    gamma = (moved("spot", 0.1) - 2 * moved("spot", 0) + moved("spot", -0.1)) / 0.01
    assert greeks["gamma"] == pytest.approx(gamma, rel=5e-4)


@pytest.mark.parametrize(("call", "correlation"), [(0, 0.5), (1, -0.7), (1, 1.0)])
def test_greeks_read_off_the_grid_match_revaluation(call, correlation):
    inputs = dict(MARKET, **WRITER, call=call, correlation=correlation)
    greeks = american_greeks(inputs, 1)
    for name, first, second in [
        ("spot", "delta", "gamma"),
        ("assets", "asset_delta", "asset_gamma"),
    ]:
        low, down, here, up, high = vulnerable(**{**inputs, name: 100 + np.r_[-2, -0.5, 0, 0.5, 2]})
        assert greeks[first] == pytest.approx(up - down, rel=0.01)
        assert greeks[second] == pytest.approx((high - 2 * here + low) / 4, rel=0.03)


@pytest.mark.parametrize("maturity", [0.0, 1.0])
def test_a_call_that_is_never_exercised_early_has_the_european_greeks(maturity):
    call = ww.Call(strike=90, maturity=maturity)
    european = ww.greeks(call, ww.Market(spot=100, volatility=0.3, rate=0.05), ww.DefaultFree())
    greeks = american_greeks(dict(MARKET, call=1, strike=90, maturity=maturity), 1)
    for name in ("delta", "gamma", "vega", "theta", "rho"):
        assert greeks[name] == pytest.approx(getattr(european, name), rel=1e-7, abs=1e-9), name
