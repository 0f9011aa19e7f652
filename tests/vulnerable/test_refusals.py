import pickle

import numpy as np
import pytest
from positions import build, cells

import wrongway as ww

VASICEK = {"mean_reversion": 0.5, "long_run_rate": 0.05, "rate_volatility": 0.02}
APART = {"underlying_rate_correlation": 0.9, "asset_rate_correlation": -0.9, "correlation": 0.9}


@pytest.mark.parametrize(
    ("product", "model", "changes", "message"),
    [
        (
            "call",
            "klein",
            {"volatility": 20},
            r"volatility: 20 means 2000% a year. Write 0.2 or 20%",
        ),
        ("call", "klein", {"correlation": 1.2}, "correlation: 1.2 is not allowed.*from -1 to 1"),
        ("call", "klein", {"maturity": -0.1}, "maturity: -0.1.*matured"),
        ("call", "klein", {"spot": [1, np.nan, 0]}, r"spot: no number.*At index 1, and 1 more"),
        ("call", "klein", {"spot": np.inf}, "spot: inf is not allowed"),
        ("call", "klein", {"spot": "100"}, "spot: '100' is not a number"),
        ("call", "klein", {"strike": None}, "strike: None is not a number"),
        ("call", "klein", {"strike": [1, None]}, "strike: no number"),
        ("call", "klein", {"strike": [1, 2], "spot": [1, 2, 3]}, r"strike has shape \(2,\), spot"),
        (
            "call",
            "klein",
            {"debt": 5, "default_boundary": 6},
            "default_boundary: 6 is above the debt",
        ),
        ("call", "klein", VASICEK | APART, "no valid correlation matrix.*from -1 to -0.62"),
        ("call", "klein", {"mean_reversion": 0.5}, "rate_volatility: it is empty"),
        (
            "call",
            "klein",
            {"payment_date": 0.01},
            "payment_date: 0.01 years is before the maturity",
        ),
        ("call", "klein", {"exercise": "bermudan"}, "exercise: 'bermudan'.*european, american"),
        (
            "put",
            "klein",
            {"exercise": "american"},
            "klein cannot.*american put.*default-free, first-passage",
        ),
        ("put", "default-free", {"exercise": "american"} | VASICEK, "rate_volatility.*american"),
        ("call", "independent", {"spread": 85}, "85 bp"),
        ("call", "baule", {"spread": lambda t: -0.01}, "spread: -0.01 is not allowed"),
        ("call", "fixed-recovery", {"spread": 3, "recovery": 0.9}, "default probability above 1"),
        ("forward", "first-passage", {}, "first-passage cannot value this forward.*klein"),
        ("call", "first-passage", {"payment_date": 9}, "needs payment at maturity"),
        (
            "call",
            "first-passage",
            VASICEK,
            "rate_volatility: 0.02 cannot be used with first-passage",
        ),
        ("bonus-certificate", "first-passage", {}, "cannot value this bonus-certificate"),
        ("bonus-certificate", "klein", VASICEK, "cannot be used with a barrier"),
        ("bonus-certificate", "klein", {"barrier_touched": 0.5}, "true or false"),
        ("protected-note", "klein", {"cap": 1.3}, "cap: 1.3 is below the initial_level"),
        ("index-note", "klein", {"lower_level": 1e4}, "lower_level: 10000 is above"),
        ("reverse-convertible", "klein", {"strike": 0}, "strike: 0 is not allowed"),
        ("tracker", "klein", {"spot": 1e300, "dividend_yield": -1, "maturity": 99}, "extreme"),
    ],
)
def test_bad_input_is_named(product, model, changes, message):
    position = build(product, model, cells(np.random.default_rng(19), product) | changes)
    for function in (ww.value, ww.greeks):
        with pytest.raises(ww.InputError, match=message) as caught:
            function(*position)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_mistakes_in_the_call_itself():
    call, market, model = build("call", "klein", cells(np.random.default_rng(20), "call"))
    with pytest.raises(ww.InputError, match="in that order"):
        ww.value(market, call, model)
    with pytest.raises(ww.InputError, match="threads: 0"):
        ww.value(call, market, model, threads=0)
    with pytest.raises(ww.InputError, match=r"maturity: .* differ"):
        call + ww.Put(strike=1, maturity=9)
    with pytest.raises(ww.InputError, match="Put them in order"):
        ww.value(ww.PiecewiseLinear(points=[(2, 0), (1, 1)], maturity=1), market, model)
    with pytest.raises(ww.InputError, match="independent, baule"):
        ww.value(ww.Priced(pricer=abs, maturity=1), market, model)


def test_inputs_are_left_as_they_were():
    row = {name: np.full(3, x) for name, x in cells(np.random.default_rng(21), "call").items()}
    for x in row.values():
        x.flags.writeable = False
    found = ww.value(*build("call", "klein", row))
    assert not any(np.shares_memory(a, b) for a in vars(found).values() for b in row.values())
