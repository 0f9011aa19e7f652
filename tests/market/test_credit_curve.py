import math

import numpy as np
import pytest
from scipy.integrate import quad

from wrongway import CreditCurve, InputError

CURVE = CreditCurve(times=[1, 3, 5], hazard_rates=[0.01, 0.0, 2.5], recovery=0.4)


@pytest.mark.parametrize("time", [0.0, 0.5, 1.0, 2.0, 4.0, 9.0])
def test_survival_integrates_the_hazard_rate(time):
    integral = quad(CURVE.hazard_rate, 0, time, points=[1, 3])[0]
    assert CURVE.survival_probability(time) == pytest.approx(math.exp(-integral))
    assert CURVE.default_probability(time) == pytest.approx(1 - math.exp(-integral))


def test_the_zero_spread_prices_a_bond_that_recovers_at_maturity():
    times = np.array([0.5, 2, 4, 30])
    bond = 1 - 0.6 * CURVE.default_probability(times)
    np.testing.assert_allclose(np.exp(-CURVE.zero_spread(times) * times), bond)
    assert CURVE.zero_spread(0) == pytest.approx(0.6 * 0.01)


def test_with_no_recovery_the_spread_is_the_hazard_rate_even_past_underflow():
    assert CreditCurve.flat(50.0, recovery=0.0).zero_spread(100.0) == pytest.approx(50.0)


def test_period_probabilities_come_back():
    curve = CreditCurve.from_period_probabilities(
        times=["6M", "2Y", "3Y"], default_probabilities=[0.1, 0.3, 1.0], recovery=0.4
    )
    found = curve.forward_default_probability([0, 0.5, 2], [0.5, 2, 3])
    np.testing.assert_allclose(found, [0.1, 0.3, 1.0])


def test_issuers_broadcast_against_times_and_can_be_picked():
    curves = CreditCurve.flat([0.01, 0.02, 0.03], recovery=[0.1, 0.2, 0.3])
    picked = curves[np.array([2, 0, 2])]
    np.testing.assert_allclose(
        picked.survival_probability([1, 2, 3]), np.exp([-0.03, -0.02, -0.09])
    )
    assert curves.zero_spread([[1.0], [2.0]]).shape == (2, 3)
    assert (curves[1].shape, curves[1].recovery) == ((), 0.2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [2, 1]}, "rising order"),
        ({"times": ["2027-01-01", "2028-01-01"]}, "Give date"),
        ({"hazard_rates": [0.1, -0.1]}, "hazard_rates: -0.1"),
        ({"hazard_rates": [0.1]}, "one hazard rate for each time"),
        ({"recovery": 40}, "recovery: 40"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        CreditCurve(**{"times": [1, 2], "hazard_rates": [0.1, 0.2], "recovery": 0.4} | change)
