"""One function draws any result against any input."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import wrongway as ww

MARKET = ww.Market(spot=10, volatility=0.2, rate=0.03)
PUT = ww.Put(strike=10, maturity=1)
EXACT = ww.FixedRecovery(spread=0.01, recovery=0.5, correlation=0.5)
PLAIN = ww.Independent(spread=0.01)
FIRM = {"assets": 100, "asset_volatility": 0.1, "debt": 90, "correlation": 0}


def lines(figure, panel=0):
    return {line.get_label(): line.get_ydata() for line in figure.axes[panel].lines}


def test_an_input_changes_in_each_model_that_has_it():
    drawn = lines(ww.plot(PUT, MARKET, [EXACT, PLAIN], correlation=[1, 0, 0.5]))
    each = [ww.value(PUT, MARKET, replace(EXACT, correlation=c)).value for c in (0, 0.5, 1)]
    assert drawn["fixed-recovery"] == pytest.approx(each)
    assert drawn["independent"] == pytest.approx([each[0]] * 3)


def test_the_base_case_of_inglis_lies_on_the_lines():
    rates = {"mean_reversion": 0.5, "long_run_rate": 0.08, "rate_volatility": 0.03}
    market = ww.Market(spot=1, volatility=0.3, rate=0.05, **rates)
    models = [ww.DefaultFree(), ww.Klein(**FIRM), ww.VariableBoundary(**FIRM)]
    call, inputs = ww.Call(strike=40, maturity=3), {"spot": [40, 50], "bankruptcy_cost": 0.25}
    values = [y[1] for y in lines(ww.plot(call, market, models, **inputs)).values()]
    assert values == pytest.approx([19.51, 19.17, 12.98], abs=0.005)
    shares = lines(ww.plot(call, market, models, "relative_adjustment", **inputs))
    assert shares["variable-boundary"][1] == pytest.approx(1 - 12.98 / 19.51, abs=5e-4)


def test_further_inputs_give_lines_and_panels():
    inputs = {"strike": range(9, 12), "volatility": [0.1, 0.4], "correlation": [0.2, 0.8]}
    figure = ww.plot(PUT, MARKET, EXACT, "effective_spread", **inputs)
    market, model = replace(MARKET, volatility=0.4), replace(EXACT, correlation=0.8)
    expected = ww.value(replace(PUT, strike=[9, 10, 11]), market, model).effective_spread
    assert figure.axes[1].get_title("left") == "Put, correlation 0.8"
    assert lines(figure, 1)["fixed-recovery, volatility 0.4"] == pytest.approx(expected)
    assert figure.axes[0].get_ylabel() == "Effective spread (bp)"
    assert figure.axes[0].yaxis.get_major_formatter()(0.0125, 0) == "125"


def test_a_greek_is_the_slope_of_the_value():
    spots = np.linspace(9.99, 10.01, 3)
    (values,) = lines(ww.plot(PUT, MARKET, EXACT, spot=spots, quantity=3)).values()
    (deltas,) = lines(ww.plot(PUT, MARKET, EXACT, "delta", spot=spots, quantity=3)).values()
    assert deltas[1] == pytest.approx((values[2] - values[0]) / 0.02, rel=1e-5)


def test_the_legend_says_where_a_result_does_not_exist():
    figure = ww.plot(PUT, MARKET, [EXACT, PLAIN], "correlation_sensitivity", spot=[9, 10])
    assert list(lines(figure)) == ["fixed-recovery", "independent (does not apply)"]
    figure = ww.plot(PUT, MARKET, EXACT, "effective_spread", quantity=[-1, 1, 2])
    assert list(lines(figure)) == ["fixed-recovery (undefined in part)"]


def test_models_of_one_kind_are_told_apart():
    figure = ww.plot(PUT, MARKET, [EXACT, replace(EXACT, recovery=0.0)], spot=[9, 10])
    assert list(lines(figure)) == ["fixed-recovery, recovery 0.5", "fixed-recovery, recovery 0"]
    assert len(lines(ww.plot(PUT, MARKET, [PLAIN, PLAIN], spot=[9, 10]))) == 2


@pytest.mark.parametrize(("kind", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_the_same_chart_is_saved_as_the_same_bytes(tmp_path, kind, mark):
    paths = [tmp_path / f"{name}.{kind}" for name in "ab"]
    for path in paths:
        figure = ww.plot(PUT, MARKET, {r"_ours $\broken{$": EXACT}, spot=[9, 10], path=path)
    assert mark in paths[0].read_bytes()[:300]
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert [text.get_text().strip() for text in figure.legends[0].texts] == [r"_ours $\broken{$"]


@pytest.mark.parametrize(
    ("models", "arguments", "message"),
    [
        (EXACT, {}, "several values each"),
        (EXACT, {"spot": [10]}, "two or more numbers"),
        (EXACT, {"assets": [1, 2]}, "assets: neither the put"),
        (EXACT, {"spot": [9, 10], "result": "price"}, "result: 'price' is not known"),
        (EXACT, {"spot": [9, 10], "result": "asset_delta"}, "none of these models"),
        (EXACT, {"correlation": [0, 1.2]}, "correlation: 1.2 is not allowed"),
        (EXACT, {"spot": [9, 10], "strike": range(1, 50)}, "has room for 10"),
        (EXACT, {"spot": [9, 10], "path": "chart.txt"}, "is not a picture"),
        (ww.Independent(spread=[0.01, 0.02]), {"spot": [9, 10]}, "must hold single numbers"),
        ("klein", {"spot": [9, 10]}, "is not a model"),
        ([], {"spot": [9, 10]}, "is not a model"),
    ],
)
def test_a_mistake_is_named(models, arguments, message):
    with pytest.raises(ww.InputError, match=message):
        ww.plot(PUT, MARKET, models, **arguments)


def test_matplotlib_is_not_loaded_until_something_is_drawn():
    code = "import sys, wrongway; wrongway.plot; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
