"""Implied inputs: round trips, and prices that have no solution or several."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import wrongway as ww
from wrongway.calibration import implied_input, implied_solutions
from wrongway.errors import RowError
from wrongway.numerics.roots import all_roots

MARKET = ww.Market(spot=100, volatility=0.25, rate=0.03)
PUT = ww.Put(strike=100, maturity=2)
WRITER = ww.FixedRecovery(spread=0.01, recovery=0.4, correlation=0.5)
FIRM = {"assets": 100, "asset_volatility": 0.15, "debt": 85, "correlation": 0.5}
DIGITAL = ww.DigitalCall(strike=130, maturity=1)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("spread", WRITER),
        ("spread", ww.Independent(spread=0.01)),
        ("spread", ww.Baule(spread=0.01, correlation=0.5)),
        ("correlation", WRITER),
        ("correlation", ww.Klein(**FIRM, bankruptcy_cost=0.3)),
        ("correlation", ww.VariableBoundary(**FIRM)),
        ("correlation", ww.FirstPassage(**FIRM, recovery=0.4)),
        ("volatility", ww.DefaultFree()),
        ("volatility", WRITER),
    ],
)
def test_round_trips(name, model):
    puts = ww.Put(strike=[[80], [100], [120]], maturity=[0.5, 4])
    size = {"quantity": 3, "ratio": 0.1}
    price = ww.value(puts, MARKET, model, **size).value / 3
    found = implied_input(name, puts, MARKET, model, market_price=price, **size)
    assert found.shape == (3, 2)
    assert found == pytest.approx(vars(MARKET).get(name) or getattr(model, name), rel=1e-8)


@pytest.mark.parametrize("spread", [0, 1e-7, 0.02, 3])
def test_a_zero_bond_implies_its_yield_over_the_rate(spread):
    bond, price = ww.ZeroBond(nominal=1e9, maturity=2), 1e9 * np.exp(-2 * (0.03 + spread))
    found = implied_input("spread", bond, MARKET, ww.Independent(spread=None), market_price=price)
    assert type(found) is float
    assert found == pytest.approx(spread, abs=1e-13)


@pytest.mark.parametrize("price", [0.1, 0.2, 0.2395])
def test_both_volatilities_of_a_digital_are_found(price):
    d, moneyness = norm.ppf(price * np.exp(0.03)), np.log(1.3) - 0.03
    both = -d + np.array([-1, 1]) * np.sqrt(d * d - 2 * moneyness)
    terms = ("volatility", DIGITAL, MARKET, ww.DefaultFree())
    found = implied_solutions(*terms, market_price=price)
    assert found.count == 2
    assert np.isnan(found.value)
    assert found.solutions == pytest.approx(both, rel=1e-10)
    with pytest.raises(ww.InputError, match=f"more than one volatility .*{both[0]:.6g} and"):
        implied_input(*terms, market_price=price)
    assert implied_input(*terms, market_price=price, bounds=(0, -d)) == pytest.approx(both[0])


def test_each_row_has_its_own_verdict():
    digitals = replace(DIGITAL, strike=[130, 130, 90])
    terms = ("volatility", digitals, MARKET, ww.DefaultFree())
    found = implied_solutions(*terms, market_price=[0.1, 0.5, 0.5])
    assert list(found.count) == [2, 0, 1]
    assert list(np.isfinite(found.value)) == [False, False, True]
    most = np.exp(-0.03) * norm.cdf(-np.sqrt(2 * (np.log(1.3) - 0.03)))
    assert f"no volatility from 0 to 5 gives 0.5. A piece is worth from 0 to {most:.8g}" in (
        found.explain(1)
    )
    with pytest.raises(RowError) as caught:
        implied_input(*terms, market_price=[0.1, 0.5, 0.5])
    assert list(caught.value.bad) == [True, True, False]


def test_the_search_for_a_spread_ends_where_default_is_certain():
    free = ww.value(PUT, MARKET, WRITER).default_free
    prices = free * np.array([0.39, 0.4, 1, 1.01])
    found = implied_solutions("spread", PUT, MARKET, WRITER, market_price=prices)
    assert list(found.count) == [0, 1, 1, 0]
    assert found.value[1:3] == pytest.approx([np.log(2.5) / 2, 0])


def test_the_search_for_a_correlation_keeps_the_matrix_valid():
    rates = {"mean_reversion": 0.2, "long_run_rate": 0.04, "rate_volatility": 0.02}
    market = replace(MARKET, **rates, underlying_rate_correlation=0.8, asset_rate_correlation=0.8)
    model = ww.Klein(**FIRM)
    price = ww.value(PUT, market, model).value
    found = implied_solutions("correlation", PUT, market, model, market_price=[price, 99])
    assert found.value[0] == pytest.approx(0.5)
    assert "no correlation from 0.28 to 1" in found.explain(1)


def test_a_price_that_says_nothing_of_the_input_implies_none():
    free = ww.value(PUT, MARKET, WRITER).default_free
    with pytest.raises(ww.InputError, match="at every spread"):
        implied_input("spread", PUT, MARKET, WRITER, market_price=free, quantity=-5)
    faint = replace(WRITER, spread=1e-10)
    price = ww.value(PUT, MARKET, faint).value
    with pytest.raises(ww.InputError, match="hardly moves"):
        implied_input("correlation", PUT, MARKET, faint, market_price=price)


def test_a_jump_across_zero_is_no_root():
    nodes = np.linspace(0, 1, 6)[:, None] * np.ones(2)
    found = all_roots(lambda x: x - 0.3 + np.sign(x - 0.3) * [0, 1], nodes, np.zeros(2))
    assert found.roots[0] == pytest.approx([0.3, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("name", "model", "terms", "message"),
    [
        ("recovery", WRITER, {}, "implied: 'recovery' is not known"),
        ("spread", ww.Klein(**FIRM), {}, "klein has no spread to imply. Use one of: independent"),
        ("spread", WRITER, {"market_price": np.nan}, "market_price: no number"),
        ("spread", WRITER, {"quantity": 0}, "quantity: 0"),
        ("spread", WRITER, {"bounds": (1, 2)}, "leaves nothing to search.* to 0.458"),
        ("spread", WRITER, {"bounds": 1}, "not a pair"),
        ("spread", replace(WRITER, recovery=1), {}, "at every spread"),
        ("spread", replace(WRITER, recovery=[0, 0.1]), {"market_price": [1, 2, 3]}, "broadcast"),
        ("correlation", replace(WRITER, spread=2), {}, "^spread: 2 over 2 years"),
        ("spread", ww.Baule(spread=0, correlation=0.9, variant="no-taylor"), {}, "search reached"),
        ("spread", "klein", {}, "Give a product, a market and a model"),
    ],
)
def test_bad_input_is_named(name, model, terms, message):
    with pytest.raises(ww.InputError, match=message):
        implied_input(name, PUT, MARKET, model, **{"market_price": 10} | terms)
