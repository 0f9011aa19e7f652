"""Greeks with no time or no volatility left."""

import numpy as np
import pytest
from positions import build

import wrongway as ww
from wrongway.vulnerable.models import MODELS

ROW = {"spot": 100.0, "strike": 70.0, "nominal": 100.0, "maturity": 1.0, "volatility": 0.25}
ROW |= {"rate": 0.03, "spread": 0.02, "recovery": 0.4, "correlation": 0.4}
ROW |= {"assets": 120.0, "asset_volatility": 0.2, "debt": 100.0}
VASICEK = {"mean_reversion": 0.4, "long_run_rate": 0.06, "rate_volatility": 0.03}
CASES = [(model, {}) for model in MODELS] + [("klein", {"assets": 90.0})]
CASES += [
    (model, more)
    for model in ("fixed-recovery", "variable-boundary")
    for more in ({"payment_date": 0.3}, VASICEK)
]


def greeks(product, model, **changes):
    found = vars(ww.greeks(*build(product, model, ROW | changes)))
    return {name: x for name, x in found.items() if x is not None}


@pytest.mark.parametrize(("model", "more"), CASES)
def test_theta_at_expiry_is_the_slope_of_the_value(model, more):
    times = np.array([0, 1e-9])
    later = {"payment_date": 0.3 + times} if "payment_date" in more else {}
    values = ww.value(*build("call", model, ROW | more | later | {"maturity": times})).value
    found = greeks("call", model, **more, maturity=0.0)
    assert found["theta"] == pytest.approx(-np.diff(values)[0] / times[1], abs=2e-4)


@pytest.mark.parametrize("model", ["variable-boundary", "variable-boundary-approximation"])
def test_a_call_that_sinks_its_writer_at_expiry_is_worth_its_share_of_the_assets(model):
    found = greeks("call", model, maturity=0.0)  # The value is 120 P/(100 + P), at P = 30.
    assert found["delta"] == pytest.approx(120 * 100 / 130**2, rel=1e-6)
    assert found["gamma"] == pytest.approx(-2 * 120 * 100 / 130**3, rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_greeks_without_volatility_are_the_limit(model):
    at_zero, near = (greeks("call", model, volatility=x) for x in (0.0, 1e-7))
    assert at_zero == pytest.approx(near, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("still", [{"maturity": 0.0}, {"volatility": 0.0, "rate": 0.0}])
def test_on_a_kink_the_greeks_are_those_of_one_side(model, still):
    found = greeks("call", model, strike=100.0, assets=1e4, **still)
    assert [found[name] for name in ("delta", "gamma", "theta")] == pytest.approx([0, 0, 0])


@pytest.mark.parametrize("still", [{"maturity": 0.0}, {"volatility": 0.0, "rate": 0.0}])
def test_a_forward_has_no_kink(still):
    found = greeks("forward", "default-free", strike=100.0, **still)
    assert (found["delta"], found["gamma"]) == pytest.approx((1, 0))


def test_a_barrier_at_the_spot_stays_touched_at_expiry():
    assert greeks("up-and-in-call", "default-free", barrier=100.0, maturity=0.0)["delta"] == 1


def test_american_gammas_are_refused_next_to_the_default_boundary():
    position = build("call", "first-passage", ROW | {"exercise": "american", "assets": 100.01})
    with pytest.raises(ww.InputError, match="too close to the default boundary"):
        ww.greeks(*position)
    assert ww.greeks(*position, only="delta").delta == pytest.approx(1, abs=0.01)


def test_a_step_that_crosses_a_close_barrier_is_halved():
    near = {
        "volatility": 1e-3,
        "barrier": 99.9996,
        "bonus_level": 101.0,
        "assets": 1e12,
        "debt": 9e11,
    }
    tiny, fixed = (
        greeks("bonus-certificate", model, **near) for model in ("variable-boundary", "klein")
    )
    assert tiny["delta"] == pytest.approx(fixed["delta"], rel=1e-6)
