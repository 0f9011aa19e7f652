"""The package's values against routes that share no code with it."""

import csv

import brute_force
import mpmath as mp
import numpy as np
import pytest
import QuantLib as ql
from positions import BARRIER, build, cells, pairs

import wrongway as ww

EXACT = ["fixed-recovery", "klein", "variable-boundary", "first-passage"]


@pytest.mark.parametrize(("product", "model"), pairs(EXACT))
def test_extreme_positions_match_brute_force(product, model):
    rng = np.random.default_rng(list(f"{product} {model}".encode()))
    for draw in range(12):
        row = cells(rng, product, wild=True)
        if model == "variable-boundary" and draw % 4 == 0:
            row |= {"debt": 0.0, "default_boundary": 0.0}
        position, quantity = build(product, model, row), rng.choice([1, 1, 250, -3])
        free, adjustment, probability = brute_force.value(*position, quantity)
        found = ww.value(*position, quantity=quantity)
        size = abs(quantity) * row["spot"] if product == "forward" else max(abs(free), 1e-280)
        assert abs(found.default_free - free) <= 1e-9 * size, row
        assert abs(found.credit_adjustment - adjustment) <= 1e-9 * size, row
        assert abs(found.default_probability - probability) <= 1e-9, row


def test_the_reference_book(outside):
    with outside("reference/vulnerable.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 500
    words = ("id", "source", "product", "model", "measure", "note")
    for row in rows:
        numbers = {name: float(x) for name, x in row.items() if x and name not in words}
        size = {name: numbers.get(name, 1) for name in ("quantity", "ratio")}
        found = ww.value(*build(row["product"], row["model"], numbers), **size)
        for name in ("default_free", "value", "credit_adjustment", "default_probability"):
            scale = 1 if name == "default_probability" else abs(numbers["exact_default_free"])
            if f"exact_{name}" in numbers:
                assert abs(getattr(found, name) - numbers[f"exact_{name}"]) <= 1e-11 * scale, row


@pytest.mark.parametrize(("strike", "rho"), [(100, 0.5), (400, -0.95), (3000, 0.3), (1e5, -0.6)])
def test_klein_far_out_of_the_money_matches_mpmath(strike, rho):
    with mp.workdps(30):
        s, v, c = mp.mpf("0.2"), mp.mpf("0.3"), mp.mpf("0.3") * mp.sqrt(1 - mp.mpf(rho) ** 2)
        start = mp.log(mp.mpf(strike) / 100) / s + s / 2

        def paid(w):
            return strike * mp.expm1(s * w) * mp.exp(-w * (start + w / 2))

        def lost(w):
            mean = 120 * mp.exp(rho * v * (start + w) - (rho * v) ** 2 / 2)
            y = mp.log(mean / 100) / c - c / 2
            return paid(w) * (mp.ncdf(-y) - mp.mpf("0.75") * mean / 100 * mp.ncdf(-y - c))

        free, loss = (float(mp.npdf(start) * mp.quad(f, [0, 0.2, 1, 3, 12])) for f in (paid, lost))
    found = ww.value(
        ww.Call(strike=strike, maturity=1),
        ww.Market(spot=100, volatility=0.2, rate=0),
        ww.Klein(assets=120, asset_volatility=0.3, debt=100, correlation=rho, bankruptcy_cost=0.25),
    )
    assert abs(found.default_free - free) < 1e-10 * free
    assert abs(found.credit_adjustment - loss) < 1e-10 * free


@pytest.mark.parametrize("product", [name for name in BARRIER if "-and-" in name])
def test_barrier_options_match_quantlib(product):
    rng = np.random.default_rng(3)
    direction, _, effect, kind = product.title().split("-")
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    for _ in range(10):
        row = cells(rng, product)
        expiry = today + round(365 * row["maturity"])
        row["maturity"] = days.yearFraction(today, expiry)
        dividends, rates = (
            ql.YieldTermStructureHandle(ql.FlatForward(today, row[name], days))
            for name in ("dividend_yield", "rate")
        )
        volatility = ql.BlackConstantVol(today, ql.NullCalendar(), row["volatility"], days)
        process = ql.BlackScholesMertonProcess(
            ql.makeQuoteHandle(100), dividends, rates, ql.BlackVolTermStructureHandle(volatility)
        )
        option = ql.BarrierOption(
            getattr(ql.Barrier, direction + effect),
            row["barrier"],
            0,
            ql.PlainVanillaPayoff(getattr(ql.Option, kind), row["strike"]),
            ql.EuropeanExercise(expiry),
        )
        option.setPricingEngine(ql.AnalyticBarrierEngine(process))
        found = ww.value(*build(product, "default-free", row)).value
        assert found == pytest.approx(option.NPV(), abs=1e-11)


@pytest.mark.parametrize("product", ["down-and-out-call", "up-and-in-put"])
def test_daily_monitoring_matches_daily_paths(product):
    row = {"strike": 100, "barrier": 96 if "down" in product else 104, "maturity": 30 / 252}
    row |= {"spot": 100, "volatility": 0.3, "rate": 0.0}
    step = 0.3 / np.sqrt(252)
    moves = np.random.default_rng(4).normal(-step * step / 2, step, (200_000, 30))
    paths = 100 * np.exp(moves.cumsum(axis=1))
    if "down" in product:
        paid = np.maximum(paths[:, -1] - 100, 0) * (paths.min(axis=1) > 96)
    else:
        paid = np.maximum(100 - paths[:, -1], 0) * (paths.max(axis=1) >= 104)
    error = paid.std() / np.sqrt(paid.size)
    daily = ww.value(*build(product, "default-free", row | {"monitoring": "daily"})).value
    assert abs(daily - paid.mean()) < 4 * error
    assert abs(ww.value(*build(product, "default-free", row)).value - paid.mean()) > 10 * error


def test_baule_matches_his_formula_in_all_variants():
    rng = np.random.default_rng(5)
    for product in ("call", "put", "discount-certificate", "bonus-certificate"):
        row = cells(rng, product)

        def price(spot, product=product, row=row):
            return brute_force.value(*build(product, "fixed-recovery", row | {"spot": spot}))[0]

        t, c = row["maturity"], row["spread"]
        x, z = row["correlation"] * row["volatility"] * t**0.5, brute_force.ndtri(np.exp(-c * t))
        on_underlying = -np.log(brute_force.ndtr(z + x)) / t
        low = 100 * np.exp((row["rate"] - row["dividend_yield"]) * t - x * x / 2 - x * z)
        chord = (price(100) - price(low)) / (100 - low) * 100 / price(100)
        tangent = (price(100.0001) - price(99.9999)) / 0.0002 * 100 / price(100)
        spreads = {
            "standard": chord * on_underlying + (1 - chord) * c,
            "plain-delta": tangent * on_underlying + (1 - tangent) * c,
            "no-taylor": -np.log(chord * np.exp(-on_underlying * t) + (1 - chord) * np.exp(-c * t))
            / t,
        }
        for variant, spread in spreads.items():
            found = ww.value(*build(product, "baule", row | {"variant": variant}))
            assert found.value == pytest.approx(price(100) * np.exp(-max(spread, 0) * t), rel=1e-9)
