import numpy as np
import pytest
from scipy.stats import norm

from wrongway import InputError
from wrongway.market.libor_market import LiborMarketModel

RATES = np.array([0.03, 0.05, 0.06, 0.08, 0.07, 0.09])
BLACK = np.array([0.3, 0.35, 0.33, 0.3, 0.28])
MODEL = LiborMarketModel(forward_rates=RATES, caplet_volatility=BLACK, step=0.25)
FACTORS = np.cumprod(1 / (1 + RATES / 4))


def test_discounting_along_paths_returns_today_s_curve():
    draws = np.random.default_rng(0).standard_normal((100_000, 5))
    factors = np.cumprod(1 / (1 + MODEL.evolve([draws, -draws]) / 4), axis=-1).mean(axis=0)
    allowed = 4 * factors.std(axis=0) / np.sqrt(len(factors)) + 1e-11
    np.testing.assert_array_less(np.abs(factors.mean(axis=0) - FACTORS), allowed)


def test_a_cap_is_worth_its_black_caplets():
    deviations = BLACK * np.sqrt(np.arange(1, 6) / 4)
    d = np.log(RATES[1:] / 0.065) / deviations + deviations / 2
    caplets = FACTORS[1:] / 4 * (RATES[1:] * norm.cdf(d) - 0.065 * norm.cdf(d - deviations))
    found = MODEL.cap(strike=0.065, paths=400_000)
    assert abs(found.value - caplets.sum()) < 4 * found.standard_error < 0.01 * found.value


def test_fixings_and_zero_rates_stay_put():
    model = LiborMarketModel(forward_rates=[0.02, 0.03, 0.0, 0.04], caplet_volatility=0.2, step=1)
    once, twice = model.evolve([1.0]), model.evolve([1.0, -2.0])
    assert twice[:3].tolist() == [0.02, once[1], 0.0]
    assert twice[3] < once[3]


def test_bad_input_is_named():
    with pytest.raises(InputError, match=r"forward_rates: -0\.01 .* lognormal"):
        LiborMarketModel(forward_rates=[0.02, -0.01], caplet_volatility=0.2, step=1)
    with pytest.raises(InputError, match=r"caplet_volatility: 0\.1 falls .* 0\.141421 or more"):
        LiborMarketModel(forward_rates=[0.02] * 3, caplet_volatility=[0.2, 0.1], step=1)
    with pytest.raises(InputError, match="6 steps are too many"):
        MODEL.evolve(np.zeros(6))
