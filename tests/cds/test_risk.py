"""Each risk against the difference of two valuations that are made from scratch."""

import numpy as np
import pytest

from wrongway import DiscountCurve, cds

DATE = "2026-11-03"
TENORS = ["1Y", "3Y", "5Y", "7Y", "10Y"]
SPREADS = np.array([0.01, np.nan, 0.02, 0.023, 0.025])
SWAPS = cds.Swap(
    trade_date=DATE, maturity=["4Y", "6Y"], coupon=0.01, notional=1e7, side=["buy", "sell"]
)
SIGNS = np.array([1, -1])


def rates(shift=0.0):
    return DiscountCurve.from_zero_rates(times=[1, 10], zero_rates=np.add([0.02, 0.035], shift))


def curve(spread=0.0, rate=0.0, recovery=0.0):
    quotes = {"tenors": TENORS, "spreads": SPREADS + spread, "recovery": 0.4 + recovery}
    return cds.bootstrap(date=DATE, rate=rates(rate), **quotes)


def from_curve(spread=0.0, rate=0.0, recovery=0.0):
    return {"rate": rates(rate), "curve": curve(spread, rate, recovery)}


def from_quote(spread=0.0, rate=0.0, recovery=0.0):
    return {"rate": rates(rate), "quoted_spread": 0.02 + spread, "recovery": 0.4 + recovery}


def change(market, **bump):
    after, before = (
        cds.value(SWAPS, **given).clean_upfront for given in (market(**bump), market())
    )
    return SIGNS * (after - before)


@pytest.mark.parametrize("market", [from_quote, from_curve])
def test_each_risk_is_a_revaluation(market):
    found = cds.risks(SWAPS, **market())
    np.testing.assert_allclose(found.spread_risk, change(market, spread=1e-4), atol=1e-6)
    np.testing.assert_allclose(found.rate_risk, change(market, rate=1e-4), atol=1e-6)
    np.testing.assert_allclose(found.recovery_risk, change(market, recovery=0.01), atol=1e-6)
    given_up = cds.value(SWAPS, **market()).clean_upfront
    np.testing.assert_allclose(found.jump_to_default, SIGNS * (6e6 - given_up))


def test_risk_by_tenor_moves_one_quote_at_a_time():
    found = cds.risks(SWAPS, **from_curve())
    expected = np.column_stack([change(from_curve, spread=bump) for bump in 1e-4 * np.eye(5)])
    np.testing.assert_allclose(found.spread_risk_by_tenor, expected, atol=1e-6)
    np.testing.assert_allclose(found.spread_risk_by_tenor.sum(1), found.spread_risk, rtol=1e-3)


def test_an_upfront_has_the_risks_of_its_quoted_spread():
    upfront = cds.value(SWAPS, **from_quote()).upfront
    found = cds.risks(SWAPS, rates(), upfront=upfront, recovery=0.4)
    np.testing.assert_allclose(found.spread_risk, change(from_quote, spread=1e-4), atol=1e-6)


def test_a_curve_of_one_quote_has_that_quotes_risk():
    quotes = {"tenors": [["4Y"], ["6Y"]], "spreads": [0.02], "recovery": 0.4}
    found = cds.risks(SWAPS, rates(), curve=cds.bootstrap(date=DATE, rate=rates(), **quotes))
    np.testing.assert_allclose(found.spread_risk, change(from_quote, spread=1e-4), atol=1e-6)


@pytest.mark.parametrize("level", [0.5, 1.0, 3.0])
def test_a_distressed_curve_has_nearly_the_risk_of_its_quote(level):
    distressed = cds.bootstrap(
        date=DATE, tenors=TENORS, spreads=[level] * 5, recovery=0.4, rate=0.03
    )
    found = cds.risks(SWAPS, 0.03, curve=distressed)
    expected = cds.risks(SWAPS, 0.03, quoted_spread=level, recovery=0.4)
    np.testing.assert_allclose(found.spread_risk, expected.spread_risk, rtol=1e-2)
    np.testing.assert_allclose(found.recovery_risk, expected.recovery_risk, rtol=1e-2)
    np.testing.assert_allclose(found.spread_risk_by_tenor.sum(1), found.spread_risk, rtol=5e-2)


def test_swaps_that_share_curves_have_the_risks_of_each_alone():
    quotes = {"tenors": TENORS, "spreads": [SPREADS, SPREADS, 2 * SPREADS]}
    curves = cds.bootstrap(date=DATE, rate=rates(), recovery=[0.4, 0.2, 0.4], **quotes)
    issuers = np.array([2, 0, 1, 2, 0])
    found = cds.risks(SWAPS, rates(), curve=curves[issuers[:, np.newaxis]]).recovery_risk
    expected = [cds.risks(SWAPS, rates(), curve=curves[i]).recovery_risk for i in issuers]
    np.testing.assert_array_equal(found, expected)
