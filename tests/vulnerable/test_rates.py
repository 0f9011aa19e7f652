"""Curves, random rates and late payment, against the covariances of a finely stepped short rate."""

import numpy as np
import pytest

import wrongway as ww

A, B, R, ETA = 0.3, 0.07, 0.02, 0.04
RANDOM = {"mean_reversion": A, "rate_volatility": ETA}
RANDOM |= {"underlying_rate_correlation": -0.4, "asset_rate_correlation": 0.3}
MARKET = {"spot": 100, "volatility": 0.2, "dividend_yield": 0.01}
KLEIN = ww.Klein(assets=120, asset_volatility=0.15, debt=110, correlation=0.5, bankruptcy_cost=0.2)


def risk_neutral_value(maturity, payment):
    """A Klein put, from the joint normal law of ln S, ln V and the integral of the rate."""
    step = 1 / 2000
    t = np.arange(step / 2, payment, step)
    fixing, zero = t < maturity, 0 * t
    rate_to = lambda end: ETA * np.maximum(1 - np.exp(-A * (end - t)), 0) / A  # noqa: E731
    loadings = np.array(
        [
            [0.2 * fixing, zero, rate_to(maturity)],
            [zero, 0.15 + zero, rate_to(payment)],
            [zero, zero, rate_to(payment)],
        ]
    )
    correlations = np.array([[1, 0.5, -0.4], [0.5, 1, 0.3], [-0.4, 0.3, 1]])
    covariance = np.einsum("iat,ab,jbt->ij", loadings, correlations, loadings) * step
    earned = (B + (R - B) * np.exp(-A * t)) * step
    mean = [
        np.log(100) + earned @ fixing - 0.03 * maturity,
        np.log(120) + earned.sum() - 0.15**2 / 2 * payment,
    ]
    discount, mean = np.exp(covariance[2, 2] / 2 - earned.sum()), mean - covariance[2, :2]
    s, v = np.sqrt(np.diag(covariance)[:2])
    forwards = np.exp(mean + np.diag(covariance)[:2] / 2)
    firm = {"debt": 110, "bankruptcy_cost": 0.2, "correlation": covariance[0, 1] / s / v}
    model = ww.Klein(assets=forwards[1], asset_volatility=v, **firm)
    market = ww.Market(spot=forwards[0], volatility=s, rate=0)
    return discount * ww.value(ww.Put(strike=105, maturity=1), market, model).value


@pytest.mark.parametrize(("maturity", "payment"), [(3, None), (3, 3), (1, 2.5)])
def test_vasicek_and_hull_white(maturity, payment):
    put = ww.Put(strike=105, maturity=maturity, payment_date=payment)
    exact = risk_neutral_value(maturity, payment or maturity)
    vasicek = ww.Market(**MARKET, **RANDOM, rate=R, long_run_rate=B)
    assert ww.value(put, vasicek, KLEIN).value == pytest.approx(exact, rel=1e-7)

    times = np.array([1, 2.5, 3])
    bonds = ww.Vasicek(
        rate=R, mean_reversion=A, long_run_rate=B, rate_volatility=ETA
    ).discount_factor(times)
    curve = ww.DiscountCurve.from_zero_rates(times=times, zero_rates=-np.log(bonds) / times)
    hull_white = ww.Market(**MARKET, **RANDOM, rate=curve)
    assert ww.value(put, hull_white, KLEIN).value == pytest.approx(exact, rel=1e-7)


def test_tiny_mean_reversion_and_no_rate_volatility():
    put = ww.Put(strike=105, maturity=3)
    market = ww.Market(
        **MARKET, rate=R, long_run_rate=B, mean_reversion=[0, 1e-12], rate_volatility=[[0], [ETA]]
    )
    found = ww.value(put, market, KLEIN).value
    np.testing.assert_allclose(found[:, 0], found[:, 1], rtol=1e-10)
    assert found[0, 0] == pytest.approx(ww.value(put, ww.Market(**MARKET, rate=R), KLEIN).value)


@pytest.mark.filterwarnings("error")
def test_a_path_on_a_sloped_curve_is_flagged_as_an_approximation():
    put = ww.DownAndOutPut(strike=110, barrier=70, maturity=3)
    constant = ww.value(put, ww.Market(**MARKET, rate=0.04), KLEIN).value
    flat = ww.Market(**MARKET, rate=ww.DiscountCurve.flat(0.04))
    assert ww.value(put, flat, KLEIN).value == pytest.approx(constant)
    curve = ww.DiscountCurve.from_zero_rates(times=[1, 3], zero_rates=[0.01, 0.04])
    with pytest.warns(UserWarning, match="slope is left out") as caught:
        assert ww.value(put, ww.Market(**MARKET, rate=curve), KLEIN).value == pytest.approx(
            constant
        )
    assert caught[0].filename == __file__


def test_late_payment_is_discounted_and_at_risk_for_longer():
    market, model = ww.Market(**MARKET, rate=R), ww.Independent(spread=0.03)
    prompt, late = ww.value(
        ww.Call(strike=90, maturity=1, payment_date=[1, 1.5]), market, model
    ).value
    assert late == pytest.approx(prompt * np.exp(-0.5 * (R + 0.03)), rel=1e-13)
