"""Merton, Black-Cox and Briys-de Varenne: second routes, the limits between them, and edges."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from wrongway import InputError
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.short_rate import Vasicek
from wrongway.structural import BlackCox, BriysDeVarenne, Merton

FIRM = {"assets": 100.0, "asset_volatility": 0.25, "debt": 80.0, "maturity": 4.0, "rate": 0.04}
RATES = {"mean_reversion": 0.2, "long_run_rate": 0.06, "rate_volatility": 0.02}
firms = st.fixed_dictionaries(
    {
        "assets": st.floats(20, 500),
        "asset_volatility": st.floats(0.01, 1.5),
        "debt": st.just(80.0),
        "maturity": st.floats(0.01, 40),
        "rate": st.floats(-0.03, 0.12),
    }
)


def assert_same_bond(one, other, tolerance=1e-10):
    for name in ("value", "default_free", "spread", "default_probability"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=tolerance, abs=1e-12)


@pytest.mark.parametrize("assets", [5.0, 60.0, 100.0, 400.0, 1e5])
def test_merton_keeps_its_digits_in_both_tails(assets):
    bond = Merton(**FIRM | {"assets": assets}).value()
    with mpmath.workdps(120):
        owed, n = 80 * mpmath.exp(-mpmath.mpf(0.16)), mpmath.ncdf
        d = mpmath.log(assets / owed) / 0.5 - 0.25
        put = owed * n(-d) - assets * n(-d - 0.5)
        expected = {
            "put": put,
            "equity": assets - owed + put,
            "value": owed - put,
            "spread": -mpmath.log(1 - put / owed) / 4,
            "expected_recovery": 1 - put / owed / n(-d),
        }
        for name, number in expected.items():
            assert getattr(bond, name) == pytest.approx(float(number), rel=1e-11, abs=0), name


@pytest.mark.parametrize(("boundary", "growth", "payout"), [(60, 0.03, 0.02), (90, -0.01, 0.09)])
def test_black_cox_matches_quadrature(boundary, growth, payout):
    x, m = np.log(100 / boundary) + 4 * growth, 0.04 - payout - growth - 0.25**2 / 2

    def at_touch(t):
        density = x / t * norm.pdf(x + m * t, scale=0.25 * t**0.5)
        return density * boundary * np.exp(-growth * (4 - t) - 0.04 * t)

    def at_maturity(y):
        density = norm.pdf(y, x + 4 * m, 0.5) * -np.expm1(-2 * x * y / 0.25)
        return density * min(boundary * np.exp(y), 80) * np.exp(-0.16)

    kink = max(np.log(80 / boundary), 1e-3)
    expected = quad(at_touch, 0, 4)[0] + quad(at_maturity, 0, 8, points=[kink])[0]
    bond = BlackCox(**FIRM, default_boundary=boundary, boundary_growth=growth, payout_rate=payout)
    assert bond.value().value == pytest.approx(expected, rel=1e-9)


@given(firms)
def test_no_boundary_gives_merton(firm):
    merton = Merton(**firm).value()
    assert_same_bond(BlackCox(**firm, default_boundary=0).value(), merton, 1e-8)
    assert_same_bond(BriysDeVarenne(**firm, boundary_fraction=0).value(), merton, 1e-8)


@given(firms, st.floats(0.01, 0.99))
def test_briys_de_varenne_at_a_constant_rate_is_black_cox(firm, fraction):
    assert_same_bond(
        BriysDeVarenne(**firm, boundary_fraction=fraction).value(),
        BlackCox(**firm, default_boundary=80 * fraction, boundary_growth=firm["rate"]).value(),
        1e-8,
    )


def test_a_boundary_at_the_discounted_face_removes_the_risk():
    for bond in (
        BlackCox(**FIRM, boundary_growth=0.04).value(),
        BriysDeVarenne(**FIRM, **RATES, boundary_fraction=1).value(),
    ):
        assert bond.value == pytest.approx(bond.default_free, rel=1e-14)
        assert bond.default_probability > 0.3


@pytest.mark.parametrize("boundary", [100, 130])
def test_a_firm_at_or_below_its_boundary_defaults_now(boundary):
    bond = BlackCox(**FIRM, default_boundary=boundary, payout_rate=0.03).value()
    assert (bond.value, bond.default_probability) == (pytest.approx(100), 1)
    broke = FIRM | {"debt": 2 * boundary, "rate": 0}
    bond = BriysDeVarenne(**broke, boundary_fraction=0.5, early_recovery=0.7).value()
    assert (bond.value, bond.default_probability) == (pytest.approx(70), 1)


@pytest.mark.parametrize("volatility", [0, 1e-300, 1e-9, 1e-5])
def test_tiny_volatility_gives_the_certain_outcome(volatility):
    firm = FIRM | {"asset_volatility": volatility}
    bond = Merton(**firm | {"assets": [100, 50]}).value()
    assert bond.value == pytest.approx([80 * np.exp(-0.16), 50])
    assert bond.equity == pytest.approx([100 - 80 * np.exp(-0.16), 0])
    assert bond.expected_recovery == pytest.approx([1, 50 / 80 * np.exp(0.16)])
    # The assets end above the face, end below it, and fall to the boundary.
    bond = BlackCox(**firm, default_boundary=60, payout_rate=[0, 0.12, 0.24]).value()
    touch = np.log(100 / 60) / 0.2
    expected = [80 * np.exp(-0.16), 100 * np.exp(-0.48), 60 * np.exp(-0.04 * touch)]
    assert bond.value == pytest.approx(expected, rel=1e-8)
    assert list(bond.default_probability) == [0, 1, 1]


def test_tiny_mean_reversion_gives_the_limit_of_none():
    terms = FIRM | RATES | {"boundary_fraction": 0.7, "asset_rate_correlation": -0.4}
    bond = BriysDeVarenne(**terms | {"mean_reversion": [0, 1e-12]}).value()
    assert bond.value[0] == pytest.approx(bond.value[1], rel=1e-11)
    assert bond.default_free[0] == pytest.approx(80 * np.exp(-0.16 + 0.02**2 * 4**3 / 6))


def test_briys_de_varenne_takes_any_initial_curve():
    terms = FIRM | RATES | {"boundary_fraction": 0.7, "recovery": 0.6}
    factor = Vasicek(rate=0.04, **RATES).discount_factor(4)
    curve = DiscountCurve(times=[1, 4], discount_factors=[0.999, factor])
    on_curve = BriysDeVarenne(**terms | {"rate": curve, "long_run_rate": None})
    assert_same_bond(on_curve.value(), BriysDeVarenne(**terms).value())


@pytest.mark.parametrize(
    ("model", "terms"),
    [(Merton, {}), (BlackCox, {"payout_rate": 0.02}), (BriysDeVarenne, {"boundary_fraction": 0.5})],
)
def test_arrays_equal_scalars_in_any_money_unit(model, terms):
    sized = {"assets": [[1e11], [2e11]], "debt": 8e10, "maturity": [1, 4, 9]}
    many = model(**FIRM | terms | sized).value()
    one = model(**FIRM | terms | {"assets": 200}).value()
    assert many.spread.shape == (2, 3)
    assert type(one.value) is type(one.spread) is float
    assert many.value[1, 1] == pytest.approx(1e9 * one.value, rel=1e-13)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"asset_volatility": 25}, "asset_volatility: 25 means 2500%"),
        ({"maturity": 0}, "maturity: 0 is not allowed"),
        ({"debt": [80, 0]}, "debt: 0 is not allowed"),
        ({"boundary_fraction": 1.2}, "boundary_fraction: 1.2"),
        ({"rate_volatility": 0.02}, "mean_reversion: no number is given"),
        ({"assets": [1, 2], "debt": [1, 2, 3]}, "do not broadcast"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        BriysDeVarenne(**FIRM | {"boundary_fraction": 0.5} | change).value()


def test_a_rate_volatility_of_zero_needs_no_drift():
    firm = {"assets": 100, "asset_volatility": 0.2, "debt": 70, "maturity": 5, "rate": 0.05}
    still = BriysDeVarenne(**firm, boundary_fraction=0.8, rate_volatility=0)
    assert still.value() == BriysDeVarenne(**firm, boundary_fraction=0.8).value()
