"""Figures from ISDA's test grids and the market's calculators."""

import csv
import json

import numpy as np
import pytest

from wrongway import cds
from wrongway.market.discount_curve import DiscountCurve


@pytest.fixture(scope="module")
def isda(outside):
    return json.loads(outside("data/isda-cases.json").read_text())


def from_factors(curve):
    factors = curve["discount_factors"]
    return DiscountCurve(
        times=list(factors), discount_factors=list(factors.values()), date=curve["trade_date"]
    )


def from_quotes(curve):
    if "swaps" not in curve:
        rates = from_factors(curve)
        times = rates.times[1:]
        return DiscountCurve.from_zero_rates(
            times=times, zero_rates=rates.zero_rate(times), date=rates.date
        )
    quotes = {"deposits": curve["deposits"], "swaps": curve["swaps"]}
    if curve["conventions"]["swap_fixed_day_count"] == "ACT/360":
        quotes = {"overnight_swaps": curve["deposits"] | curve["swaps"]}
    return DiscountCurve.from_quotes(date=curve["trade_date"], currency=curve["currency"], **quotes)


def swap_of(case):
    return cds.Swap(
        trade_date=case["trade_date"],
        maturity=case["maturity"],
        coupon=case["coupon_bp"] / 1e4,
        notional=case["notional"],
        holidays=case.get("coupon_holidays", ()),
    )


def valued(case, discount, function=cds.value):
    spread = case["quoted_spread_bp"] / 1e4
    return function(swap_of(case), discount, quoted_spread=spread, recovery=case["recovery"])


@pytest.mark.parametrize("build", [from_factors, from_quotes])
def test_every_case_is_met(isda, build):
    curves = {name: build(curve) for name, curve in isda["curves"].items()}
    assert len(isda["cases"]) == 68
    for case in isda["cases"]:
        result = valued(case, curves[case["curve"]])
        assert str(result.settlement_date) == case["cash_settle_date"]
        assert str(result.accrual_start) == case["accrual_start"]
        figures = vars(result) | {
            "dirty_pv_trade_date": result.value,
            "clean_pv_trade_date": result.value * result.clean_upfront / result.cash_settlement,
        }
        for name, expected in case["expected"].items():
            # The grids' tolerances allow for QuantLib's last coupon, and are not needed here.
            tolerance = 0.01 if case["source"] == "isda-grid" else case["tolerance"]
            tolerance *= 100 / case["notional"] if name == "clean_price" else 1
            assert figures[name] == pytest.approx(expected, abs=tolerance, rel=0), case["id"]


def test_every_upfront_gives_its_quoted_spread_back(isda):
    curves = {name: from_factors(curve) for name, curve in isda["curves"].items()}
    for case in isda["cases"]:
        discount = curves[case["curve"]]
        upfront = valued(case, discount).upfront
        back = cds.value(swap_of(case), discount, upfront=upfront, recovery=case["recovery"])
        assert back.quoted_spread == pytest.approx(case["quoted_spread_bp"] / 1e4, abs=1e-13)


def test_rate_quotes_give_the_reference_discount_factors(isda):
    for curve in isda["curves"].values():
        expected, built = from_factors(curve), from_quotes(curve)
        np.testing.assert_allclose(built.times, expected.times, rtol=1e-15)
        np.testing.assert_allclose(built.discount_factors, expected.discount_factors, rtol=1e-11)


def test_risks_agree_with_markits_calculator(isda):
    (case,) = (case for case in isda["cases"] if "spread_dv01" in case.get("also_shown", {}))
    found = valued(case, from_quotes(isda["curves"][case["curve"]]), cds.risks)
    assert found.spread_risk == pytest.approx(case["also_shown"]["spread_dv01"], abs=0.5)
    assert found.rate_risk == pytest.approx(case["also_shown"]["ir_dv01"], abs=0.5)


def columns(path):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def test_accrued_amounts_around_coupon_dates(outside):
    table = columns(outside("data/isda-accrued.csv"))
    swap = cds.Swap(
        trade_date=table["trade_date"],
        maturity=table["maturity"],
        coupon=table["coupon_bp"].astype(float) / 1e4,
        notional=table["notional"].astype(float),
    )
    accrued = cds.value(swap, 0.02, quoted_spread=0.01, recovery=0.4).accrued
    np.testing.assert_allclose(accrued, table["accrued"].astype(float), atol=0.005, rtol=0)


def test_dates_under_the_semiannual_roll(outside):
    table = columns(outside("data/isda-2015-roll-dates.csv"))
    swap = cds.Swap(trade_date=table["trade_date"], maturity=table["tenor"], coupon=0.01)
    result = cds.value(swap, 0.02, quoted_spread=0.01, recovery=0.4)
    assert result.maturity_date.astype(str).tolist() == table["maturity"].tolist()
    assert result.accrual_start.astype(str).tolist() == table["accrual_start"].tolist()
