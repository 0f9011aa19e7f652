import dataclasses

import numpy as np
import pytest
from positions import build, cells, pairs, stacked

import wrongway as ww

MODELS = ["default-free", "independent", "baule", "fixed-recovery", "klein"]
MODELS += ["variable-boundary", "first-passage"]
INPUTS = {
    "delta": "spot",
    "gamma": "spot",
    "vega": "volatility",
    "theta": "maturity",
    "rho": "rate",
    "asset_delta": "assets",
    "asset_gamma": "assets",
    "asset_vega": "asset_volatility",
    "correlation_sensitivity": "correlation",
    "spread_sensitivity": "spread",
}
VASICEK = {"mean_reversion": 0.4, "long_run_rate": 0.06, "rate_volatility": 0.03}
VASICEK |= {"underlying_rate_correlation": 0.2, "asset_rate_correlation": -0.1}
SLOPE = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60
CURVATURE = np.array([2, -27, 270, -490, 270, -27, 2]) / 180


def check_against_differences(product, model, row, step=1e-3):
    position = build(product, model, row)
    found = ww.greeks(*position, quantity=3, ratio=0.5)
    free = abs(ww.value(*position, quantity=3, ratio=0.5).default_free)
    for greek, name in INPUTS.items():
        if not any(hasattr(part, name) for part in position):
            assert getattr(found, greek) is None
            continue
        scale = 1.0 if name in ("rate", "correlation") else row[name]
        moves = step * scale * np.arange(-3, 4)
        moved = row | {name: row[name] + moves}
        if name == "maturity" and "payment_date" in row:
            moved["payment_date"] = row["payment_date"] + moves
        values = ww.value(*build(product, model, moved), quantity=3, ratio=0.5).value
        order = 2 if "gamma" in greek else 1
        exact = (CURVATURE if order == 2 else SLOPE) @ values / (step * scale) ** order
        noise = 1e-14 * (free + 100) / (step * scale) ** order
        exact *= -1 if greek == "theta" else 1
        assert getattr(found, greek) == pytest.approx(exact, rel=1e-6, abs=noise), greek


@pytest.mark.parametrize(("product", "model"), pairs(MODELS))
def test_greeks_match_differences_to_six_digits(product, model):
    rng = np.random.default_rng(list(product.encode()))
    check_against_differences(product, model, cells(rng, product) | {"coupon": 0.06})


@pytest.mark.parametrize("seed", range(6))
def test_greeks_of_the_approximation_follow_its_design_parameters(seed):
    row = cells(np.random.default_rng(seed), "call")
    row["default_boundary"] = None
    check_against_differences("call", "variable-boundary-approximation", row, step=4e-3)


@pytest.mark.parametrize("correlation", [-1.0, 0.3, 1.0])
@pytest.mark.parametrize("name", ["maturity", "volatility", "asset_volatility", "debt", "strike"])
def test_the_approximation_has_greeks_at_its_limits(name, correlation):
    row = cells(np.random.default_rng(3), "call")
    row |= {name: 0.0, "default_boundary": None, "correlation": correlation}
    model = "variable-boundary-approximation"
    found = ww.greeks(*build("call", model, row))
    spots = row["spot"] * np.array([0.9999, 1.0001])
    values = ww.value(*build("call", model, row | {"spot": spots})).value
    assert found.delta == pytest.approx(np.diff(values)[0] / np.diff(spots)[0], abs=1e-6)


@pytest.mark.parametrize("model", MODELS[:-1])
@pytest.mark.parametrize("product", ["put", "forward", "reverse-convertible"])
def test_greeks_with_random_rates_and_late_payment(product, model):
    row = cells(np.random.default_rng(14), product) | VASICEK | {"coupon": 0.06}
    check_against_differences(product, model, row)
    check_against_differences(product, model, row | {"payment_date": row["maturity"] + 0.3})


@pytest.mark.parametrize("variant", ["plain-delta", "no-taylor"])
def test_greeks_of_baules_variants(variant):
    row = cells(np.random.default_rng(15), "put") | {"variant": variant}
    check_against_differences("put", "baule", row, step=0.01)


@pytest.mark.parametrize(("product", "model"), pairs(MODELS))
def test_extreme_positions_have_greeks(product, model):
    rng = np.random.default_rng(16)
    rows = [cells(rng, product, wild=True) for _ in range(8)]
    for name in ("maturity", "volatility", "asset_volatility", "spread", "default_boundary"):
        rows.append(cells(rng, product) | {name: 0.0})
    found = ww.greeks(*build(product, model, stacked(rows)))
    assert all(np.isfinite(x).all() for x in dataclasses.astuple(found) if x is not None)


def test_many_rows_equal_one():
    row = cells(np.random.default_rng(17), "call")
    strikes = np.linspace(20, 900, 40_000)
    many = ww.greeks(*build("call", "klein", row | {"strike": strikes}), threads=2)
    for i in (0, 4000, 39_999):
        one = ww.greeks(*build("call", "klein", row | {"strike": strikes[i]}))
        for name in list(INPUTS)[:-1]:
            assert getattr(many, name)[i] == pytest.approx(getattr(one, name), rel=1e-9)


def test_curves_move_in_parallel():
    def position(maturity=2.0, rate=0.0, spread=0.0):
        curve = ww.DiscountCurve.from_zero_rates(
            times=[1, 3], zero_rates=np.add([0.01, 0.04], rate)
        )
        return (
            ww.Put(strike=100, maturity=maturity),
            ww.Market(spot=100, volatility=0.2, rate=curve),
            ww.FixedRecovery(spread=lambda t: 0.01 * t + spread, recovery=0.4, correlation=0.5),
        )

    def slope(name, at):
        up, down = (ww.value(*position(**{name: at + step})).value for step in (1e-6, -1e-6))
        return pytest.approx((up - down) / 2e-6, rel=1e-6)

    found = ww.greeks(*position())
    assert -found.theta == slope("maturity", 2)
    assert found.rho == slope("rate", 0)
    assert found.spread_sensitivity == slope("spread", 0)


def test_only_the_greeks_asked_for():
    position = build("call", "klein", cells(np.random.default_rng(18), "call"))
    assert ww.greeks(*position, only=["vega"]) == ww.Greeks(vega=ww.greeks(*position).vega)
    with pytest.raises(ww.InputError, match=r"only: 'vanna' is not known.*delta, gamma"):
        ww.greeks(*position, only="vanna")


def test_american_greeks_follow_the_position():
    row = {"strike": 105, "maturity": 1, "exercise": "american", "spot": 100, "volatility": 0.3}
    row |= {"rate": 0.05, "assets": 100, "asset_volatility": 0.2, "debt": 85}
    row |= {"correlation": 0.5, "recovery": 0.4}
    found = ww.greeks(*build("put", "first-passage", row), quantity=[10, -10])
    for greek, name, step in (
        ("delta", "spot", 1),
        ("theta", "maturity", -0.03),
        ("asset_delta", "assets", 0.5),
    ):
        moved = row | {name: row[name] + np.array([[step], [-step]])}
        up, down = ww.value(*build("put", "first-passage", moved), quantity=[10, -10]).value
        np.testing.assert_allclose(getattr(found, greek), (up - down) / (2 * abs(step)), rtol=5e-3)


@pytest.mark.parametrize("product", ["down-and-out-put", "up-and-in-call", "bonus-certificate"])
@pytest.mark.parametrize("model", ["klein", "variable-boundary"])
def test_greeks_of_a_barrier_that_is_watched_daily(product, model):
    row = cells(np.random.default_rng(17), product) | {"monitoring": "daily"}
    check_against_differences(product, model, row)


def test_baule_has_greeks_for_a_position_that_is_all_but_worthless():
    market = ww.Market(spot=np.linspace(150, 260, 500), volatility=0.25, rate=0.03)
    writer = ww.Baule(spread=0.02, correlation=0.5)
    found = ww.greeks(ww.Put(strike=100, maturity=2 / 252), market, writer)
    assert abs(found.delta).max() < 1e-70
