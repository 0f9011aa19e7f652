"""Degenerate inputs give their limits."""

import numpy as np
import pytest
from positions import build, cells, pairs

import wrongway as ww

MODELS = ["independent", "baule", "fixed-recovery", "klein", "variable-boundary", "first-passage"]
LIMITS = [
    ("maturity", 0.0, 1e-22),
    ("volatility", 0.0, 1e-12),
    ("asset_volatility", 0.0, 1e-12),
    ("correlation", 1.0, 1 - 1e-13),
    ("correlation", -1.0, -1 + 1e-13),
    ("spread", 0.0, 1e-14),
    ("default_boundary", 0.0, 1e-12),
    ("quantity", 0.0, 1e-14),
]


@pytest.mark.parametrize(("product", "model"), pairs(MODELS))
def test_each_edge_is_the_limit_of_its_neighbours(product, model):
    row = cells(np.random.default_rng(8), product)
    for name, *values in LIMITS:
        inputs = row | {name: np.array(values)}
        found = ww.value(*build(product, model, inputs), quantity=inputs.get("quantity", 1))
        for result in (found.value, found.credit_adjustment, found.default_probability):
            assert np.ptp(result) < 1e-7, name
        edge = row | {name: values[0]}
        alone = ww.value(*build(product, model, edge), quantity=edge.get("quantity", 1))
        assert alone.value == np.ravel(found.value)[0], name


@pytest.mark.parametrize("model", ["default-free", *MODELS])
@pytest.mark.parametrize(
    ("product", "inputs", "free"),
    [
        ("call", (100, 100, 0, 0.2, 0.05, 0), 0),
        ("call", (111.205, 111, 0.5 / 365, 1e-5, 0, 0), 0.205),
        ("call", (111.205, 111, 0, 1e-5, 0, 0), 0.205),
        ("call", (100, 102, 1, 0, 0.05, 0.02), 0.9944660316),
        ("put", (100, 102, 1, 0, 0.05, 0.02), 0),
        ("call", (100, 0, 1, 0.2, 0.05, 0), 100),
        ("put", (100, 0, 1, 0.2, 0.05, 0), 0),
        ("digital-call", (100, 100, 0, 0.2, 0.05, 0), 0),
        ("digital-put", (100, 100, 0, 0.2, 0.05, 0), 100),
    ],
)
def test_options_without_variance(product, inputs, free, model):
    names = ("spot", "strike", "maturity", "volatility", "rate", "dividend_yield")
    row = cells(np.random.default_rng(9), product) | dict(zip(names, inputs, strict=True))
    found = ww.value(*build(product, model, row))
    assert found.default_free == pytest.approx(free, abs=1e-10)
    assert 0 <= found.value <= found.default_free
    assert np.isnan(found.effective_spread) == (found.value == 0 or row["maturity"] == 0)


@pytest.mark.parametrize("model", [name for name in MODELS if name != "variable-boundary"])
def test_no_spread_and_no_debt_mean_no_default(model):
    row = cells(np.random.default_rng(10), "put") | {"spread": 0, "debt": 0, "default_boundary": 0}
    found = ww.value(*build("put", model, row))
    assert (found.credit_adjustment, found.effective_spread, found.default_probability) == (0, 0, 0)


def test_assets_at_the_boundary_are_in_default_now():
    row = cells(np.random.default_rng(11), "call") | {
        "assets": [90, 50],
        "debt": 90,
        "default_boundary": 90,
    }
    found = ww.value(*build("call", "first-passage", row))
    np.testing.assert_allclose(found.value, row["recovery"] * found.default_free, rtol=1e-13)
    assert found.default_probability.tolist() == [1, 1]


@pytest.mark.parametrize("model", MODELS[:-1])
@pytest.mark.parametrize(
    ("product", "becomes"),
    [
        ("bonus-certificate", "discount-certificate"),
        ("barrier-reverse-convertible", "reverse-convertible"),
        ("down-and-in-put", "put"),
        ("up-and-in-call", "call"),
    ],
)
def test_a_touched_barrier_is_gone(product, becomes, model):
    row = cells(np.random.default_rng(12), product) | {"coupon": 0.05}
    plain = ww.value(*build(becomes, model, row)).value
    touched = ww.value(*build(product, model, row | {"barrier_touched": [True, False]})).value
    assert touched[0] == pytest.approx(plain, rel=1e-10)
    assert touched[1] == pytest.approx(ww.value(*build(product, model, row)).value, rel=1e-10)
    for barrier in (100, 99 if product.startswith("up") else 101):
        beyond = ww.value(*build(product, model, row | {"barrier": barrier}))
        assert beyond.value == pytest.approx(plain, rel=1e-10)


def test_no_rows():
    row = cells(np.random.default_rng(13), "call") | {"strike": []}
    for model in MODELS:
        assert ww.value(*build("call", model, row)).value.shape == (0,)
        assert ww.greeks(*build("call", model, row)).delta.shape == (0,)


@pytest.mark.parametrize("maturity", [0.0, 0.01])
def test_a_firm_below_its_debt_defaults_however_soon_it_must_pay(maturity):
    firm = {"assets": 90, "asset_volatility": 0.2, "debt": 100, "rate": 0.03, "correlation": 0.4}
    writer = ww.FixedRecovery.from_assets(**firm, recovery=0.4)
    market = ww.Market(spot=100, volatility=0.2, rate=0.03)
    found = ww.value(ww.ZeroBond(maturity=maturity), market, writer)
    assert found.value == pytest.approx(0.4 * found.default_free)
    assert ww.greeks(ww.Tracker(maturity=0.01), market, writer).delta == pytest.approx(0.4)
    two = ww.FixedRecovery.from_assets(**firm, recovery=[0.3, 0.4])
    with pytest.raises(ww.InputError, match="do not broadcast"):
        ww.value(ww.Call(strike=[1, 2, 3], maturity=1), market, two)
