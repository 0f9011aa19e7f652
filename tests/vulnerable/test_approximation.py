import csv
import dataclasses

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

import wrongway as ww
from wrongway.vulnerable.models import VariableBoundaryApproximation

WRITER = {
    "assets": 100.0,
    "asset_volatility": 0.1,
    "debt": 90.0,
    "correlation": 0.3,
    "bankruptcy_cost": 0.25,
}
CALL = ww.Call(strike=40.0, maturity=3.0)
MARKET = ww.Market(spot=50.0, volatility=0.3, rate=0.05)
VASICEK = {"mean_reversion": 0.5, "long_run_rate": 0.08, "rate_volatility": 0.03}


def approximation(**changes):
    return VariableBoundaryApproximation(**{**WRITER, **changes})


def test_the_thesis_tables(outside):
    with outside("reference/vulnerable.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["printed_approximation"]]

    def built(kind):
        names = [field.name for field in dataclasses.fields(kind) if row.get(field.name)]
        return kind(**{name: float(row[name]) for name in names})

    assert len(rows) > 40
    for row in rows:
        found = ww.value(built(ww.Call), built(ww.Market), built(VariableBoundaryApproximation))
        assert found.value == pytest.approx(float(row["printed_approximation"]), abs=0.006)


def by_search(assets, asset_volatility, debt, correlation, bankruptcy_cost):
    """Integrate the straightened model numerically, and search for p and then q."""
    s, v, forward = 0.3 * 3**0.5, asset_volatility * 3**0.5, 50 * np.exp(0.15)
    first = np.log(40 / forward) / s + s / 2
    nodes, weights = np.polynomial.legendre.leggauss(400)
    u = first + 5 * (nodes + 1)
    weights = 5 * weights * np.exp(-u * u / 2) / np.sqrt(2 * np.pi)
    mean = np.log(assets) + 0.15 - v * v / 2 + correlation * v * u
    c = v * np.sqrt(1 - correlation**2)

    def price(at):
        return forward * np.exp(s * at - s * s / 2)

    def tangent(at):
        claims = debt + price(at) - 40
        return np.log(claims) + s * price(at) / claims * (u - at)

    def paid_in_full(p):
        return weights @ ((debt + price(u) - 40) * ndtr((mean - tangent(p)) / c))

    def call(p, q):
        y = (mean - tangent(p)) / c
        share = (1 - bankruptcy_cost) * np.exp(mean + c * c / 2 - tangent(q)) * ndtr(-y - c)
        return np.exp(-0.15) * weights @ ((price(u) - 40) * (ndtr(y) + share))

    def best(function):
        sign, grid = np.sign(debt - 40), first + np.linspace(0.1, 6, 60)
        start = grid[np.argmin([sign * function(x) for x in grid])]
        bracket = (start - 0.1, start, start + 0.1)
        return minimize_scalar(lambda x: sign * function(x), bracket, tol=1e-10).x

    p = best(paid_in_full)
    q = best(lambda q: call(p, q))
    return call(p, q), p, q


@pytest.mark.parametrize("correlation", [-0.9, 0.0, 0.6, 0.95])
@pytest.mark.parametrize(
    ("assets", "asset_volatility", "debt"), [(100, 0.1, 90), (420, 0.2, 400), (30, 0.3, 0)]
)
def test_both_parameters_are_the_optima(assets, asset_volatility, debt, correlation):
    model = approximation(
        assets=assets, asset_volatility=asset_volatility, debt=debt, correlation=correlation
    )
    value, p, q = by_search(assets, asset_volatility, debt, correlation, 0.25)
    assert model.design_parameters(CALL, MARKET) == pytest.approx((p, q), abs=1e-5)
    assert ww.value(CALL, MARKET, model).value == pytest.approx(value, abs=1e-6)


def test_it_errs_on_the_side_that_the_debt_decides():
    random = np.random.default_rng(0)

    def spread(low, high):
        drawn = np.exp(random.uniform(np.log(low), np.log(high), 3000))
        return drawn * (random.random(3000) > 0.04)

    call = ww.Call(strike=spread(1, 1000), maturity=spread(1e-3, 10))
    market = ww.Market(spot=50, volatility=spread(1e-3, 1), rate=0.03)
    debt = spread(0.01, 1e5)
    writer = {
        "assets": (debt + 1 + spread(1, 50)) * random.uniform(0.8, 2, 3000),
        "asset_volatility": spread(1e-3, 1),
        "debt": debt,
        "correlation": np.clip(random.uniform(-1.1, 1.1, 3000), -1, 1),
        "bankruptcy_cost": random.choice([0, 0.25, 1], 3000),
    }
    exact = ww.value(call, market, ww.VariableBoundary(**writer))
    error = ww.value(call, market, approximation(**writer)).value - exact.value
    assert (error * np.sign(debt - call.strike) > -1e-6).all()
    assert (abs(error) <= 0.4 * exact.default_free + 1e-6).all()


@pytest.mark.parametrize("correlation", [-1.0, 0.0, 0.7, 1.0])
def test_it_is_exact_when_the_debt_equals_the_total_strike(correlation):
    market = dataclasses.replace(MARKET, **VASICEK)
    writer = {**WRITER, "assets": 250, "debt": 200, "correlation": correlation}
    size = {"quantity": 50, "ratio": 0.1}
    found = ww.value(CALL, market, approximation(**writer), **size)
    exact = ww.value(CALL, market, ww.VariableBoundary(**writer), **size)
    assert vars(found) == pytest.approx(vars(exact), rel=1e-9)


@pytest.mark.parametrize("debt", [90.0, 10.0])
def test_greeks_match_revaluation(debt):
    inputs = {**vars(CALL), **vars(MARKET), **VASICEK, **WRITER, "debt": debt, "assets": debt + 10}

    def built(**changes):
        given = {**inputs, **changes}
        return [
            kind(**{f.name: given[f.name] for f in dataclasses.fields(kind) if f.name in given})
            for kind in (ww.Call, ww.Market, VariableBoundaryApproximation)
        ]

    greeks = vars(ww.greeks(*built(), quantity=2))
    greeks["theta"] *= -1
    for name, *orders in [
        ("spot", "delta", "gamma"),
        ("assets", "asset_delta", "asset_gamma"),
        ("volatility", "vega"),
        ("maturity", "theta"),
        ("rate", "rho"),
        ("asset_volatility", "asset_vega"),
        ("correlation", "correlation_sensitivity"),
    ]:
        step = 2e-3 * inputs[name]
        values = ww.value(
            *built(**{name: inputs[name] + step * np.arange(-2, 3)}), quantity=2
        ).value
        slope = values @ [1, -8, 0, 8, -1] / (12 * step)
        curvature = values @ [-1, 16, -30, 16, -1] / (12 * step**2)
        for greek, expected in zip(orders, (slope, curvature), strict=False):
            assert greeks[greek] == pytest.approx(expected, rel=1e-6), greek


def test_a_short_call_loses_nothing_and_adds_nothing_to_the_debt():
    found = ww.value(CALL, MARKET, approximation(), quantity=[-3, 0, 1])
    assert list(found.credit_adjustment[:2]) == [0, 0]
    fixed = ww.value(CALL, MARKET, ww.Klein(**WRITER)).default_probability
    assert found.default_probability[:2] == pytest.approx(fixed)
    assert found.value[2] == pytest.approx(ww.value(CALL, MARKET, approximation()).value, rel=1e-13)


@pytest.mark.parametrize(
    "product",
    [
        ww.Put(strike=40, maturity=1),
        ww.Call(strike=40, maturity=1, exercise="american"),
        ww.DownAndOutCall(strike=40, barrier=30, maturity=1),
    ],
)
def test_other_products_are_refused_with_the_models_that_work(product):
    with pytest.raises(ww.InputError, match=r"approximation cannot value .* default-free"):
        ww.value(product, MARKET, approximation())


def test_a_boundary_below_the_debt_is_refused():
    with pytest.raises(ww.InputError, match="default_boundary: 80 is below the debt of 90"):
        ww.value(CALL, MARKET, approximation(default_boundary=80))
