"""A credit curve is right if it gives back the quotes that it was built from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrongway import CreditCurve, InputError, cds

DATE = "2019-03-22"
TENORS = np.array(["6M", "1Y", "2Y", "5Y", "10Y"])
SPREADS = np.array([0.004, 0.005, 0.007, 0.012, 0.015])


def build(tenors=TENORS, spreads=SPREADS, **others):
    others = {"recovery": 0.4, "rate": 0.01} | others
    return cds.bootstrap(date=DATE, tenors=tenors, spreads=spreads, **others)


def priced(curve, tenors=TENORS, rate=0.01, coupon=0.01):
    return cds.value(cds.Swap(trade_date=DATE, maturity=tenors, coupon=coupon), rate, curve=curve)


def test_a_distressed_curve_has_hazard_rates_above_one():
    tenors, spreads = ["6M", "1Y", "2Y", "3Y"], [0.1214, 0.1769, 0.2471, 0.2816]
    curve = build(tenors, spreads, recovery=0.6)
    np.testing.assert_allclose(curve.hazard_rates, [0.3075, 0.7317, 1.1847, 2.8017], atol=5e-5)
    np.testing.assert_allclose(priced(curve, tenors).par_spread, spreads, rtol=0, atol=1e-14)
    assert curve.recovery == 0.6


@pytest.mark.parametrize("spreads", [[3.0] * 5, [3.0, 2.9, 2.88, 2.88, 2.88], [0.0] * 5])
def test_the_widest_and_narrowest_spreads(spreads):
    curve = build(spreads=spreads)
    np.testing.assert_allclose(priced(curve).par_spread, spreads, rtol=0, atol=1e-10)


@given(
    hazards=st.lists(st.floats(0, 1.5), min_size=5, max_size=5),
    recovery=st.floats(0, 0.9),
    rate=st.floats(-0.03, 0.15),
)
def test_any_curve_is_found_again_from_its_spreads(hazards, recovery, rate):
    true = CreditCurve(times=build().times, hazard_rates=hazards, recovery=recovery)
    spreads = priced(true, rate=rate).par_spread
    found = build(spreads=spreads, recovery=recovery, rate=rate)
    np.testing.assert_allclose(priced(found, rate=rate).par_spread, spreads, rtol=0, atol=1e-10)
    survival = [curve.survival_probability(true.times) for curve in (found, true)]
    np.testing.assert_allclose(*survival, rtol=0, atol=1e-9)


def test_tenors_may_come_in_any_order():
    order = [4, 1, 2, 3, 0]
    assert build(TENORS[order], SPREADS[order]).hazard_rates.tolist() == list(build().hazard_rates)


def test_each_issuer_with_gaps_equals_its_own_curve():
    kept = np.array([[1, 1, 1, 1, 1], [0, 0, 1, 0, 1], [1, 0, 0, 1, 0], [0, 0, 0, 1, 0]], bool)
    recoveries, times = [0.4, 0.2, 0.0, 0.7], np.linspace(0, 12, 25)
    curves = build(spreads=np.where(kept, SPREADS, np.nan), recovery=recoveries)
    for i, own in enumerate(kept):
        alone = build(TENORS[own], SPREADS[own], recovery=recoveries[i])
        np.testing.assert_allclose(curves[i].hazard_rate(times), alone.hazard_rate(times))
        np.testing.assert_allclose(curves[i].zero_spread(times), alone.zero_spread(times))


def test_upfront_quotes_give_the_curve_of_their_par_spreads():
    upfronts = priced(build(), coupon=0.05).upfront
    found = build(spreads=[0.05] * 5, upfronts=upfronts)
    np.testing.assert_allclose(found.hazard_rates, build().hazard_rates, rtol=1e-11)


def test_a_negative_hazard_rate_is_refused_with_its_tenor_and_size():
    with pytest.raises(InputError, match=r"the 2Y quote .* negative hazard rate of -0\.1\d+"):
        build(["2Y", "1Y"], [0.01, 0.1])


@pytest.mark.parametrize(
    ("tenors", "spreads", "message"),
    [
        (["1Y", "2Y"], [[0.01, 0.02], [0.1, 0.01]], r"2Y .*index 1"),
        (["1Y", "2Y"], [0.01, 2.0], "no hazard rate is high enough for the 2Y quote"),
        (["1Y", "12M"], [0.01, 0.02], "both end on 2020-06-20"),
        (["1Y", "2Y"], [np.nan, np.nan], "no quote"),
        (["1Y", "2Y"], [100, 120], "100 bp"),
        (["1Y", "2Y"], [0.01], "one spread for each tenor"),
        (["2018-06-20"], [0.01], "not after"),
    ],
)
def test_bad_quotes_are_named(tenors, spreads, message):
    with pytest.raises(InputError, match=message):
        build(tenors, spreads)
