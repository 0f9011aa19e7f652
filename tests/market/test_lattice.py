import numpy as np
import pytest
from scipy.special import ndtr

from wrongway import InputError
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.lattice import Lattice, expectation, zero_prices
from wrongway.market.short_rate import Vasicek

CURVE = DiscountCurve.from_zero_rates(times=[1, 3, 10], zero_rates=[-0.005, 0.02, 0.04])
VASICEK = Vasicek(rate=0.02, mean_reversion=0.3, long_run_rate=0.05, rate_volatility=0.01)


def tree(**changes):
    inputs = dict(rate=CURVE, mean_reversion=0.1, rate_volatility=0.01, maturity=5, step=0.25)  # noqa: C408
    return Lattice.hull_white(**inputs | changes)


@pytest.mark.parametrize("rate", [CURVE, VASICEK])
@pytest.mark.parametrize("mean_reversion", [0, 1e-300, 0.1, 0.736, 5])
@pytest.mark.parametrize("volatility", [0, 0.03])
def test_it_reprices_its_curve_forward_and_backward(rate, mean_reversion, volatility):
    lattice = tree(rate=rate, mean_reversion=mean_reversion, rate_volatility=volatility)
    times = 0.25 * np.arange(21)
    backward = [zero_prices(lattice, step, 0)[0] for step in range(21)]
    assert lattice.discount_factor(times) == pytest.approx(rate.discount_factor(times), abs=1e-15)
    assert backward == pytest.approx(rate.discount_factor(times), abs=3e-15)


def test_every_node_has_the_mean_and_variance_of_the_process():
    lattice, a, step = tree(mean_reversion=0.3), 0.3, 0.25
    for at in range(19):
        now, later = (lattice.short_rates(i * step) for i in (at, at + 1))
        now, later = now - now.mean(), later - later.mean()
        mean = expectation(lattice, later, at)
        assert mean == pytest.approx(now * (1 - a * step), abs=1e-14)
        assert expectation(lattice, later**2, at) - mean**2 == pytest.approx(0.01**2 * step)
        assert lattice.branches[at].probabilities.min() >= 0


def test_a_bond_option_approaches_jamshidians_formula():
    lattice = tree(step=0.01)
    call = lattice.state_prices[200] @ np.maximum(zero_prices(lattice, 500, 200) - 0.88, 0)
    short, long = CURVE.discount_factor([2, 5])
    deviation = 0.01 * (1 - np.exp(-0.3)) / 0.1 * np.sqrt((1 - np.exp(-0.4)) / 0.2)
    d = np.log(long / (0.88 * short)) / deviation + deviation / 2
    assert call == pytest.approx(long * ndtr(d) - 0.88 * short * ndtr(d - deviation), rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mean_reversion": 3, "step": 1}, "negative probability. Shorten the step to 0.6"),
        ({"step": 0.3}, "maturity: 5 years falls between"),
        ({"step": 0.001}, "limit is 4,000 steps"),
        ({"rate": [0.01, 0.02]}, "rate: give one number"),
        ({"rate_volatility": 1.0}, "rate_volatility: 1 means 100%"),
        ({"rate_volatility": 0.5, "mean_reversion": 0, "maturity": 200, "step": 1}, "too large"),
    ],
)
def test_bad_trees_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        tree(**changes)


def test_it_is_not_read_past_its_end():
    with pytest.raises(InputError, match="6 years is past the lattice's end at 5"):
        tree().discount_factor(6)


def test_a_binomial_tree_needs_one_more_node_at_each_step():
    with pytest.raises(InputError, match="one number more"):
        Lattice.binomial(discount_factors=[[0.9], [0.9]], up_probability=0.5, step=1)
