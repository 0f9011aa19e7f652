"""The bonds that need the two-factor solver, against closed forms, quadrature and simulation."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from wrongway import InputError
from wrongway.market.short_rate import Vasicek
from wrongway.structural import (
    BlackCox,
    KimRamaswamySundaresan,
    LongstaffSchwartz,
    LongstaffSchwartzApproximation,
    LongstaffSchwartzFloating,
    two_factor,
)

FIRM = {"assets": 150.0, "asset_volatility": 0.2, "debt": 100.0, "maturity": 6.0, "rate": 0.04}
RATES = {"mean_reversion": 0.2, "long_run_rate": 0.06, "rate_volatility": 0.02}
LONGSTAFF = FIRM | RATES | {"recovery": 0.4, "asset_rate_correlation": -0.5}
KIM = FIRM | {"coupon": 0.06, "payout_rate": 0.05, "recovery": 0.6}


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"assets": 100.1},
        {"assets": 104, "maturity": 0.02},
        {"asset_volatility": 1.2, "maturity": 30},
        {"assets": 101, "asset_volatility": 0.02},
        {"assets": 120, "asset_volatility": 0.01, "rate": -0.03},
    ],
)
def test_at_a_constant_rate_the_touch_probability_has_a_closed_form(change):
    bond = LongstaffSchwartz(**FIRM | change, recovery=0.4).value()
    exact = BlackCox(**FIRM | change).value().default_probability
    assert abs(bond.default_probability - exact) <= max(3 * bond.grid_error, 2e-6)
    assert bond.value == pytest.approx(bond.default_free * (1 - 0.6 * exact), rel=3e-5)


@pytest.mark.parametrize(
    ("fields", "true", "recursion"),
    [
        ((2, 0.2, 0.04, 1, 0.06, 0.001**0.5, -0.25, 5), 0.05719, 0.05518),
        ((2, 0.15, 0.05, 0.1, 0.05, 0.03, 0.5, 20), 0.46361, 0.62842),
    ],
)
def test_the_recursion_misses_the_true_probability(fields, true, recursion):
    names = ["assets", "asset_volatility", "rate", *RATES, "asset_rate_correlation", "maturity"]
    terms = dict(zip(names, fields, strict=True), debt=1, recovery=0.5)
    assert LongstaffSchwartz(**terms).value().default_probability == pytest.approx(true, abs=1e-5)
    approximate = LongstaffSchwartzApproximation(**terms).value()
    assert approximate.default_probability == pytest.approx(recursion, abs=1e-5)


def test_a_coupon_bond_is_a_sum_of_zero_bonds():
    terms = LONGSTAFF | {"assets": 115}
    times = np.array([0.2, 0.7, 1.2, 1.7, 2.2])
    amounts = np.array([0.04, 0.04, 0.04, 0.04, 1.04])
    zeros = LongstaffSchwartz(**terms | {"maturity": times}).value()
    bond = LongstaffSchwartz(**terms | {"maturity": 2.2}, coupon=0.08, coupon_frequency=2).value()
    assert bond.value == pytest.approx(amounts @ zeros.value, rel=1e-5)
    assert bond.default_free == pytest.approx(amounts @ zeros.default_free, rel=1e-13)
    discounted = zeros.default_free * np.exp(-bond.spread * times)
    assert amounts @ discounted == pytest.approx(bond.value, rel=1e-12)


def test_the_floating_bond_matches_a_simulation():
    paths, steps = 40_000, 120
    rng, dt = np.random.default_rng(1995), 6 / steps
    x, r = np.full(paths, np.log(1.5)), np.full(paths, 0.04)
    alive, discount, lost = np.ones(paths), np.ones(paths), np.zeros(paths)
    for _ in range(steps):
        z, w = rng.standard_normal((2, paths)) * dt**0.5
        next_r = r + 0.2 * (0.06 - r) * dt + 0.02 * w
        interest = (r + next_r) / 2 * dt
        next_x = x + interest - 0.02 * dt + 0.2 * (0.75**0.5 * z - 0.5 * w)
        untouched = -np.expm1(-2 * np.maximum(x, 0) * np.maximum(next_x, 0) / (0.04 * dt))
        lost += (
            discount
            * (1 - interest / 2)
            * (interest + 0.01 * dt)
            * (1 - alive / 2 * (1 + untouched))
        )
        x, r, alive, discount = next_x, next_r, alive * untouched, discount * np.exp(-interest)
    lost = 60 * (lost + discount * (1 - alive))

    bond = LongstaffSchwartzFloating(**LONGSTAFF, coupon=0.01).value()
    annuity = quad(Vasicek(rate=0.04, **RATES).discount_factor, 0, 6)[0]
    assert bond.default_free == pytest.approx(100 + annuity, rel=1e-12)
    error = lost.std() / paths**0.5
    assert bond.default_free - bond.value == pytest.approx(lost.mean(), abs=4 * error)


@pytest.mark.parametrize(("coupon", "recovery"), [(0.06, 0.6), (0.035, 0.95)])
def test_kim_ramaswamy_sundaresan_at_a_constant_rate_matches_quadrature(coupon, recovery):
    boundary = 100 * coupon / 0.05
    x, m, v = np.log(150 / boundary), 0.04 - 0.05 - 0.02, 0.2 * 6**0.5

    def promised(t):
        return 100 * (np.exp(-0.04 * t) - coupon * np.expm1(-0.04 * t) / 0.04)

    def lost_at_touch(t):
        lost = promised(6 - t) - min(recovery * promised(6 - t), boundary)
        return x / t * norm.pdf(x + m * t, scale=0.2 * t**0.5) * np.exp(-0.04 * t) * lost

    def lost_at_maturity(y):
        density = norm.pdf(y, x + 6 * m, v) * -np.expm1(-2 * x * y / v**2)
        return density * (100 - boundary * np.exp(y)) * np.exp(-0.24)

    loss = quad(lost_at_touch, 0, 6)[0]
    loss += quad(lost_at_maturity, 0, max(np.log(100 / boundary), 0))[0]
    bond = KimRamaswamySundaresan(**KIM | {"coupon": coupon, "recovery": recovery}).value()
    assert bond.value == pytest.approx(promised(6) - loss, abs=5e-4)
    covenant = BlackCox(**FIRM, default_boundary=boundary, payout_rate=0.05).value()
    assert bond.default_probability == pytest.approx(covenant.default_probability, abs=1e-5)


def test_a_square_root_rate_that_can_reach_zero_matches_a_simulation():
    paths, steps = 40_000, 150
    rng, dt = np.random.default_rng(1993), 6 / steps
    r, discount = np.full(paths, 0.04), np.ones(paths)
    scale = 0.2**2 * -np.expm1(-0.2 * dt) / 0.8
    for _ in range(steps):
        next_r = scale * rng.noncentral_chisquare(0.6, r * np.exp(-0.2 * dt) / scale)
        r, discount = next_r, discount * np.exp(-(r + next_r) / 2 * dt)
    # Given the rate's path, and with no coupon, the bond has Merton's value.
    x = 1.5 * np.exp(-0.3)
    d = np.log(x / discount) / (0.2 * 6**0.5) - 0.1 * 6**0.5
    put = 100 * (discount * norm.cdf(-d) - x * norm.cdf(-d - 0.2 * 6**0.5))
    rates = {"mean_reversion": 0.2, "long_run_rate": 0.03, "rate_volatility": 0.2}
    bond = KimRamaswamySundaresan(**KIM | rates | {"coupon": 0}).value()
    assert bond.default_free - bond.value == pytest.approx(put.mean(), abs=4 * put.std() / 200)


def test_with_no_coupon_kim_ramaswamy_sundaresan_is_merton_with_a_payout():
    bond = KimRamaswamySundaresan(**KIM | {"coupon": 0}).value()
    exact = BlackCox(**FIRM, default_boundary=0, payout_rate=0.05).value()
    assert bond.value == pytest.approx(exact.value, rel=1e-5)
    assert bond.spread == pytest.approx(exact.spread, abs=1e-6)


@pytest.mark.parametrize(
    "model", [LongstaffSchwartz, LongstaffSchwartzFloating, LongstaffSchwartzApproximation]
)
def test_a_zero_boundary_is_safe_and_a_touched_one_is_default(model):
    bond = model(**LONGSTAFF, default_boundary=[0, 150, 200]).value()
    assert bond.default_probability == pytest.approx([0, 1, 1], abs=1e-14)
    assert bond.value / bond.default_free == pytest.approx([1, 0.4, 0.4], rel=1e-12)


def test_a_firm_that_cannot_pay_its_coupon_defaults_now():
    bond = KimRamaswamySundaresan(**KIM | {"assets": [120, 30]}).value()
    assert bond.value == pytest.approx([0.6 * bond.default_free[0], 30])
    assert list(bond.default_probability) == [1, 1]


@pytest.mark.parametrize("volatility", [0, 1e-8, 1e-4])
def test_tiny_volatility_gives_the_certain_outcome(volatility):
    firm = FIRM | {"asset_volatility": volatility, "rate": [0.04, -0.1]}
    assert list(LongstaffSchwartz(**firm, recovery=0.4).value().default_probability) == [0, 1]

    terms = KIM | {"asset_volatility": volatility, "payout_rate": 0.2, "coupon": 0.2}
    touch = np.log(1.5) / 0.16
    left = np.exp(-0.24) + 5 * (np.exp(-0.04 * touch) - np.exp(-0.24))
    expected = 100 * (-5 * np.expm1(-0.04 * touch) + 0.6 * left)
    assert KimRamaswamySundaresan(**terms).value().value == pytest.approx(expected, rel=1e-6)


def test_tiny_volatility_leaves_the_risk_that_comes_from_rates():
    terms = LONGSTAFF | {"assets": 105, "rate": 0.0, "long_run_rate": 0.01}
    bond = LongstaffSchwartz(**terms | {"asset_volatility": [0, 1e-6]}).value()
    assert 0.1 < bond.default_probability[0] < 0.5
    assert bond.default_probability[0] == pytest.approx(bond.default_probability[1], abs=5e-5)


@pytest.mark.parametrize(
    ("model", "terms"),
    [
        (LongstaffSchwartz, LONGSTAFF),
        (LongstaffSchwartzApproximation, LONGSTAFF),
        (KimRamaswamySundaresan, KIM | RATES),
    ],
)
def test_tiny_mean_reversion_gives_the_limit_of_none(model, terms):
    values = model(**terms | {"mean_reversion": [0, 1e-12, 1e-6]}).value().value
    assert values == pytest.approx(values[0], rel=2e-6)


def test_a_result_that_has_not_converged_is_refused(monkeypatch):
    monkeypatch.setattr(two_factor, "GRIDS", ((6, 4, 2), (12, 8, 4), (24, 16, 8)))
    with pytest.raises(InputError, match="finest grid"):
        LongstaffSchwartz(**LONGSTAFF).value()


@pytest.mark.parametrize(
    ("bond", "message"),
    [
        (KimRamaswamySundaresan(**KIM | {"rate": -0.01}), "rate: -0.01 is below 0"),
        (KimRamaswamySundaresan(**KIM | {"payout_rate": 0}), "payout_rate: 0 cannot cover"),
        (KimRamaswamySundaresan(**KIM | {"coupon": 9}), "coupon: 9 means 900%"),
        (LongstaffSchwartzApproximation(**LONGSTAFF, coupon=0.05), "zero bonds only"),
        (LongstaffSchwartzApproximation(**LONGSTAFF, steps=0), "steps: 0"),
    ],
)
def test_bad_input_is_named(bond, message):
    with pytest.raises(InputError, match=message):
        bond.value()


def test_a_touch_in_the_first_instants_is_not_missed():
    terms = FIRM | {"assets": 100.00001, "asset_volatility": 1e-4}
    bond = LongstaffSchwartz(**terms, recovery=0.4).value()
    assert bond.default_probability == pytest.approx(np.exp(-0.8), abs=1e-5)


def test_a_square_root_rate_near_zero_converges_as_fast_as_any(monkeypatch):
    rates = {"rate": 0.0, "mean_reversion": 0.1, "long_run_rate": 0.03, "rate_volatility": 0.1}
    bond = KimRamaswamySundaresan(**KIM | rates, asset_rate_correlation=-0.5)
    usual = bond.value()
    monkeypatch.setattr(two_factor, "GRIDS", two_factor.GRIDS[:3])
    gap = abs(bond.value().default_probability - usual.default_probability)
    assert max(gap, usual.grid_error) < 1e-5
