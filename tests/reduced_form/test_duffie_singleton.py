import numpy as np
import pytest
from scipy.integrate import solve_ivp

from wrongway import InputError
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.short_rate import CoxIngersollRoss, Vasicek
from wrongway.reduced_form import DuffieSingleton


def test_discounting_at_the_spread_is_the_recursion_on_market_value():
    rng = np.random.default_rng(2)
    defaults, recoveries = rng.uniform(0, 0.2, 30), rng.uniform(0, 1, 30)
    model = DuffieSingleton(
        rate=0.03, times=np.arange(1, 31) / 2, default_probabilities=defaults, recovery=recoveries
    )
    bond = 1.0
    for q, recovery in zip(defaults[::-1], recoveries[::-1], strict=True):
        bond = np.exp(-0.015) * ((1 - q) * bond + q * recovery * bond)
    assert model.bond_price(15) == pytest.approx(bond, rel=1e-13)
    assert model.bond_price(0) == 1


def test_short_periods_approach_the_hazard_rate():
    times = np.arange(1, 1001) / 200
    periods = DuffieSingleton(rate=0, times=times, default_probabilities=0.03 / 200, recovery=0.4)
    assert periods.zero_spread(5) == pytest.approx(0.018, rel=1e-4)


def test_prices_depend_on_the_expected_loss_alone():
    curve = CreditCurve(times=[1, 3], hazard_rates=[[0.02, 0.04], [0.04, 0.08]], recovery=0)
    prices = DuffieSingleton(rate=0.02, hazard_rate=curve, recovery=[0.2, 0.6]).bond_price(4)
    assert prices == pytest.approx([np.exp(-0.08 - 0.8 * 0.14)] * 2)


def test_a_square_root_hazard_rate_solves_the_riccati_equations():
    hazard = CoxIngersollRoss(
        rate=0.02, mean_reversion=0.4, long_run_rate=0.05, rate_volatility=0.2
    )
    rates = Vasicek(rate=0.02, mean_reversion=0.3, long_run_rate=0.04, rate_volatility=0.01)

    def slopes(_, y):
        return [0.4 * 0.05 * y[1], 0.6 - 0.4 * y[1] - 0.02 * y[1] ** 2]

    a, b = solve_ivp(slopes, (0, 7), [0, 0], rtol=1e-11, atol=1e-13).y[:, -1]
    price = DuffieSingleton(rate=rates, hazard_rate=hazard, recovery=0.4).bond_price(7)
    assert price == pytest.approx(rates.discount_factor(7) * np.exp(-a - 0.02 * b), rel=1e-9)


def test_default_risk_is_given_once_and_reaches_the_maturity():
    with pytest.raises(InputError, match="either hazard_rate"):
        DuffieSingleton(rate=0, recovery=0.4, hazard_rate=0.1, times=[1])
    with pytest.raises(InputError, match="after the last period"):
        DuffieSingleton(rate=0, recovery=0.4, times=[1], default_probabilities=[0.1]).bond_price(2)
