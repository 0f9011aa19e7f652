import numpy as np
import pytest

import wrongway as ww

MARKET = ww.Market(spot=100, volatility=0.25, rate=0.03, dividend_yield=0.01)
FIRM = {"assets": 300, "asset_volatility": 0.2, "debt": 250, "correlation": 0.6}
KLEIN = ww.Klein(**FIRM, bankruptcy_cost=0.3)
MODELS = [
    KLEIN,
    ww.VariableBoundary(**FIRM),
    ww.Independent(spread=0.02),
    ww.Baule(spread=0.02, correlation=0.5),
    ww.FixedRecovery(spread=0.02, recovery=0.4, correlation=-0.5),
]


def call(strike):
    return ww.Call(strike=strike, maturity=2)


def put(strike):
    return ww.Put(strike=strike, maturity=2)


def line(*points, final_slope=0):
    return ww.PiecewiseLinear(points=points, final_slope=final_slope, maturity=2)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
@pytest.mark.parametrize(
    ("built", "plain"),
    [
        (call(95) - put(95), ww.Forward(strike=95, maturity=2)),
        (
            ww.Tracker(maturity=2) - call([90, 120]),
            ww.DiscountCertificate(cap=[90, 120], maturity=2),
        ),
        (sum([call(90), -2 * call(100), call(110)]), line((90, 0), (100, 10), (110, 0))),
        (line((0, 80), (80, 0)), put(80)),
        (line((80, 0), final_slope=1), call(80)),
        (line((105, 0), (105, 7)), ww.DigitalCall(strike=105, nominal=7, maturity=2)),
        (np.array([2, 3]) * ww.ZeroBond(maturity=2), ww.ZeroBond(nominal=[2, 3], maturity=2)),
        (
            ww.ZeroBond(nominal=100, maturity=2) + 0.8 * (call(100) - call(130)),
            ww.ProtectedNote(
                nominal=100, participation=0.8, initial_level=100, cap=130, maturity=2
            ),
        ),
        (
            2 * ww.ReverseConvertible(strike=90, coupon=0.05, maturity=2),
            ww.ReverseConvertible(strike=90, coupon=0.05, nominal=2, maturity=2),
        ),
    ],
)
def test_the_same_payoff_has_the_same_value(built, plain, model):
    for quantity in (2, -2):
        found, right = (ww.value(x, MARKET, model, quantity=quantity) for x in (built, plain))
        np.testing.assert_allclose(found.value, right.value, rtol=1e-9)
        np.testing.assert_allclose(found.default_free, right.default_free, rtol=1e-9)


def test_a_sum_nets_before_default_takes_its_share():
    risk_reversal = ww.value(call(110) - put(90), MARKET, KLEIN)
    assert risk_reversal.credit_adjustment == pytest.approx(
        ww.value(call(110), MARKET, KLEIN).credit_adjustment
    )
    assert ww.value(call(100) - call(100), MARKET, KLEIN).value == 0


@pytest.mark.parametrize(
    ("maturity", "frequency", "dates"),
    [(1.3, 2, [0.3, 0.8, 1.3]), (1, 4, [0.25, 0.5, 0.75, 1]), (0.1, 1, [0.1]), (0, 1, [0])],
)
def test_each_coupon_is_a_zero_bond_to_its_own_date(maturity, frequency, dates):
    model = ww.FixedRecovery(spread=lambda t: 0.01 + 0.02 * t, recovery=0.4, correlation=0.5)
    terms = {"strike": 90, "nominal": 1000, "maturity": maturity, "coupon_frequency": frequency}
    with_coupons, without = ww.value(
        ww.ReverseConvertible(coupon=[0.08, 0], **terms), MARKET, model
    ).value
    exact = sum(80 / frequency * np.exp(-(0.04 + 0.02 * t) * t) for t in dates)
    assert with_coupons - without == pytest.approx(exact, rel=1e-12)


def test_ratio_applies_only_without_a_nominal():
    for product, factor in ((call(100), 0.01), (ww.DigitalPut(strike=100, maturity=2), 1)):
        scaled = ww.value(product, MARKET, KLEIN, quantity=500, ratio=0.01).value
        assert scaled == pytest.approx(500 * factor * ww.value(product, MARKET, KLEIN).value)


def test_an_index_note_has_no_upper_jump_by_default():
    levels = {"initial_level": 100, "lower_level": 100, "upper_level": 130, "maturity": 2}
    capped = ww.ProtectedNote(initial_level=100, participation=1, cap=130, maturity=2)
    assert ww.value(ww.IndexNote(**levels), MARKET, KLEIN).value == pytest.approx(
        ww.value(capped, MARKET, KLEIN).value
    )


@pytest.mark.parametrize("model", MODELS[2:4], ids=lambda model: model.name)
def test_a_pricing_function_can_stand_in_for_a_payoff(model):
    def pricer(spot):
        market = ww.Market(spot=spot, volatility=0.25, rate=0.03, dividend_yield=0.01)
        return ww.value(put([90, 110]), market, ww.DefaultFree()).value

    priced = ww.Priced(pricer=pricer, maturity=2)
    np.testing.assert_allclose(
        ww.value(priced, MARKET, model).value,
        ww.value(put([90, 110]), MARKET, model).value,
        rtol=1e-12,
    )
    found, right = ww.greeks(priced, MARKET, model), ww.greeks(put([90, 110]), MARKET, model)
    np.testing.assert_allclose([found.delta, found.gamma], [right.delta, right.gamma], rtol=1e-6)
    assert found.vega is None
