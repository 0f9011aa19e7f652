"""What must hold whatever the inputs are."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from positions import BARRIER, EUROPEAN, build, cells, pairs, stacked
from scipy.special import ndtr

import wrongway as ww

MODELS = ["default-free", "independent", "baule", "fixed-recovery", "klein", "variable-boundary"]
LINEAR = ["independent", "fixed-recovery", "klein", "first-passage"]
MONEY = ["strike", "cap", "barrier", "bonus_level", "nominal", "initial_level", "lower_level"]
MONEY += ["upper_level", "spot", "assets", "debt", "default_boundary"]

seeds = st.integers(0, 2**32).map(np.random.default_rng)
any_pair = st.sampled_from(pairs([*MODELS, "first-passage"]))
any_product = st.sampled_from(EUROPEAN + BARRIER)


def worth(product, model, row, **more):
    return ww.value(*build(product, model, row), **more)


def close(a, b, scale):
    return abs(a - b) <= 1e-9 * abs(scale) + 1e-280


@pytest.mark.parametrize(("product", "model"), pairs([*MODELS, "first-passage"]))
def test_array_equals_scalar_within_bounds(product, model):
    rng = np.random.default_rng(6)
    rows = [cells(rng, product, wild=True) for _ in range(40)]
    together = worth(product, model, stacked(rows))
    assert np.all(together.credit_adjustment >= 0)
    assert np.all((together.default_probability >= 0) & (together.default_probability <= 1))
    assert product == "forward" or np.all(together.value >= 0)
    alone = [dataclasses.astuple(worth(product, model, row)) for row in rows]
    assert all(type(x) is float for x in alone[0])
    np.testing.assert_array_equal(np.transpose(alone), dataclasses.astuple(together))


@pytest.mark.parametrize("model", ["baule", "klein", "variable-boundary"])
def test_threads_do_not_change_a_bit(model):
    rng = np.random.default_rng(7)
    row = stacked([cells(rng, "call", wild=True) for _ in range(300)])
    row["strike"] = row["strike"] * np.linspace(0.9, 1.1, 240)[:, None]
    one, many = (worth("call", model, row, threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(dataclasses.astuple(one), dataclasses.astuple(many))


@given(seeds, any_pair, st.sampled_from([2.0**-40, 2.0**50]))
def test_the_money_unit_does_not_matter(rng, pair, unit):
    row = cells(rng, pair[0], wild=True)
    before, after = (
        worth(*pair, row),
        worth(*pair, row | {name: row[name] * unit for name in MONEY}),
    )
    assert close(after.value / unit, before.value, before.default_free)


@given(seeds, st.sampled_from(LINEAR))
def test_put_call_parity(rng, model):
    row = cells(rng, "call", wild=True)
    row["nominal"] = row["strike"]
    call, put, tracker, bond = (
        worth(p, model, row).value for p in ("call", "put", "tracker", "zero-bond")
    )
    assert close(call - put, tracker - bond, row["spot"] + row["strike"])


@given(
    seeds,
    st.sampled_from(LINEAR[:3]),
    st.sampled_from(["up", "down"]),
    st.sampled_from(["call", "put"]),
)
def test_in_and_out_make_the_plain_option(rng, model, direction, kind):
    row = cells(rng, direction, wild=True)
    parts = [
        worth(f"{direction}-and-{effect}-{kind}", model, row).value for effect in ("in", "out")
    ]
    whole = worth(kind, model, row)
    assert close(sum(parts), whole.value, whole.default_free)


@given(seeds, any_product)
def test_without_correlation_the_models_agree(rng, product):
    row = cells(rng, product) | {"correlation": 0.0}
    row["spread"] = worth("zero-bond", "klein", row).effective_spread
    row["recovery"] = 0.0
    klein = worth(product, "klein", row)
    for model in ("independent", "fixed-recovery", "baule"):
        assert close(worth(product, model, row).value, klein.value, klein.default_free)


@given(seeds, any_product)
def test_a_small_position_does_not_move_the_boundary(rng, product):
    row = cells(rng, product)
    small, fixed = (worth(product, m, row, quantity=1e-12) for m in ("variable-boundary", "klein"))
    assert close(small.value, fixed.value, fixed.default_free)
    assert close(small.default_probability, fixed.default_probability, 1)


@given(seeds, any_pair)
def test_a_short_position_has_nothing_to_lose(rng, pair):
    row = cells(rng, pair[0])
    short = worth(*pair, row, quantity=-2)
    assert close(short.default_free, -2 * worth(*pair, row).default_free, 100)
    owed = worth("put", pair[1], row, quantity=2).credit_adjustment if pair[0] == "forward" else 0
    assert close(short.credit_adjustment, owed, 100)


@given(seeds)
def test_a_sure_default_gives_the_product_of_two_assets(rng):
    row = cells(rng, "tracker") | {"debt": 1e12, "default_boundary": 1e12, "bankruptcy_cost": 0.0}
    growth = row["rate"] - row["dividend_yield"]
    growth += row["correlation"] * row["volatility"] * row["asset_volatility"]
    exact = 100 * row["assets"] * np.exp(growth * row["maturity"]) / 1e12
    assert close(worth("tracker", "klein", row).value, exact, 1e-3)


@given(seeds)
def test_a_tracker_from_a_writer_without_debt_is_margrabes_option(rng):
    row = cells(rng, "tracker") | {"debt": 0.0, "default_boundary": 0.0, "bankruptcy_cost": 0.0}
    a, b, t = row["volatility"], row["asset_volatility"], row["maturity"]
    s, owed = (
        np.sqrt((a * a + b * b - 2 * row["correlation"] * a * b) * t),
        100 * np.exp(-row["dividend_yield"] * t),
    )
    d = np.log(owed / row["assets"]) / s + s / 2
    exchange = owed * ndtr(d) - row["assets"] * ndtr(d - s)
    assert close(worth("tracker", "variable-boundary", row).credit_adjustment, exchange, owed)


@given(seeds)
def test_fixed_recovery_from_assets_defaults_when_klein_does(rng):
    row = cells(rng, "put")
    row |= {"default_boundary": row["debt"], "bankruptcy_cost": 1.0}
    names = ("assets", "asset_volatility", "debt", "rate", "correlation", "recovery")
    product, market, klein = build("put", "klein", row)
    found = ww.value(product, market, ww.FixedRecovery.from_assets(**{n: row[n] for n in names}))
    all_lost = ww.value(product, market, klein)
    assert close(found.credit_adjustment, (1 - row["recovery"]) * all_lost.credit_adjustment, 10)
    assert close(found.default_probability, all_lost.default_probability, 1)
