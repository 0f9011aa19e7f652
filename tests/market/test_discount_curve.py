import datetime
import json
import math

import numpy as np
import pytest
import QuantLib as ql

from wrongway import DiscountCurve, InputError, cds

DATE = "2026-12-21"
QUOTES = {"deposits": {"6M": 0.02}, "swaps": {"2Y": 0.025, "5Y": 0.03}}


def test_factors_are_log_linear_and_may_exceed_one():
    curve = DiscountCurve(times=[3, 1], discount_factors=[0.98, 1.01])
    expected = [1, math.sqrt(1.01), math.sqrt(1.01 * 0.98), 0.98 * 0.98 / 1.01]
    np.testing.assert_allclose(curve.discount_factor([0, 0.5, 2, 5]), expected)
    assert curve.zero_rate(0) == curve.forward_rate(0.5) == pytest.approx(-math.log(1.01))


def test_par_and_forward_rates_come_back():
    times, rates = np.array([0.5, 1, 2]), np.array([0.02, -0.01, 0.04])
    lengths = np.diff(times, prepend=0)
    factors = DiscountCurve.from_par_rates(times=times, par_rates=rates).discount_factor(times)
    np.testing.assert_allclose((1 - factors) / np.cumsum(lengths * factors), rates)
    simple = DiscountCurve.from_forward_rates(
        times=times, forward_rates=rates, compounding="simple"
    )
    np.testing.assert_allclose(simple.discount_factor(times), 1 / np.cumprod(1 + lengths * rates))


def test_overnight_swaps_are_at_par():
    curve = DiscountCurve.from_quotes(
        date="2025-01-06", currency="EUR", overnight_swaps={"1Y": -0.004, "2Y": 0.01}
    )
    spot, first, second = curve.discount_factor(np.array([2, 367, 732]) / 365)
    assert (spot / first - 1) * 360 / 365 == pytest.approx(-0.004, abs=1e-14)
    assert (spot - second) / (first + second) * 360 / 365 == pytest.approx(0.01, abs=1e-14)


def test_a_quantlib_curve_is_copied_day_for_day():
    today = ql.Date(21, 12, 2026)
    dates = [today, today + 400, today + 1500]
    theirs = ql.ZeroCurve(dates, [0.01, 0.02, 0.035], ql.Actual360())
    days = np.arange(0, 1500, 37)
    expected = [theirs.discount(today + int(day)) for day in days]
    found = DiscountCurve.from_quantlib(theirs).discount_factor(days / 365)
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def use_quantlib():
    curve = DiscountCurve.from_quotes(date=DATE, currency="USD", **QUOTES)
    swap = cds.Swap(trade_date=DATE, maturity="5Y", coupon=0.01, holidays=["target", "2026-12-23"])
    with pytest.raises(InputError, match="No discount curve fits"):
        DiscountCurve.from_quotes(date=DATE, currency="USD", swaps={"2Y": 0.01, "30Y": 0.9})
    return cds.value(swap, curve, quoted_spread=0.02, recovery=0.4).upfront


def test_the_callers_quantlib_is_left_as_it_was():
    settings, theirs, results = ql.Settings.instance(), ql.Date(3, 3, 2040), []
    with ql.SavedSettings():
        for date in (theirs, ql.Date(1, 2, 2001)):
            settings.evaluationDate = date
            results.append(use_quantlib())
            assert settings.evaluationDate == date
    assert results[0] == results[1]
    assert ql.TARGET().isBusinessDay(ql.Date(23, 12, 2026))


def test_an_unset_evaluation_date_still_follows_the_clock():
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = ql.Date()
        use_quantlib()
        # Only if the date is unset is it a change to set it to today.
        changes, moving = [], ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual365Fixed())
        observer = ql.Observer(lambda: changes.append(True))
        observer.registerWith(moving)
        ql.Settings.instance().evaluationDate = ql.Date.todaysDate()
        assert changes


def read(tmp_path, text, date=None):
    (tmp_path / "d.csv").write_text(text)
    return DiscountCurve.from_table(tmp_path / "d.csv", date=date)


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("date,discount_factor\n2027-12-21,0.8\n2026-12-21,1\n", None),
        ("Date;DF\n21.12.2027;0,8\n", DATE),
        ("curve_date,tenor,discount_factor\n2026-12-21,1Y,0.8\n", None),
        ("date,tenor,zero_rate,compounding\n2026-12-21,12M,25%,annual\n", None),
        (f"years,zero_rate (%)\n1,{100 * math.log(1.25)}\n", DATE),
        ("instrument,tenor,rate,currency,spot_lag\ndeposit,1Y,25%,GBP,0\n", DATE),
    ],
)
def test_spellings_of_one_curve(tmp_path, text, date):
    curve = read(tmp_path, text, date)
    assert curve.date == datetime.date(2026, 12, 21)
    assert curve.discount_factor(1.0) == pytest.approx(0.8, abs=1e-14)


def test_rates_that_look_like_percentages_are_doubted(tmp_path):
    with pytest.warns(UserWarning, match="-0.49 is read as -49% a year"):
        read(tmp_path, "tenor,zero_rate\n1Y,-0.49\n10Y,0.05\n")


def test_an_older_curve_keeps_its_forward_rates_and_says_so(tmp_path):
    text = "date,discount_factor\n2025-12-21,1\n2026-12-21,0.9\n2027-12-21,0.72\n"
    with pytest.warns(UserWarning, match="the curve is of 2025-12-21"):
        assert read(tmp_path, text, DATE).discount_factor(1.0) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,discount_factor\n2027-12-21,97\n", "line 2, discount_factor: 97"),
        ("date,discount_factor\n2027-12-21,0.9\n2028-12-21,\n", "line 3, discount_factor"),
        ("date,discount_factor\n2027-12-21,0.9\n2027-12-21,0.8\n", "line 3, .* given twice"),
        ("date,discount_factor\n2020-12-21,0.9\n2027-12-21,0.8\n", "line 2, "),
        ("date,discount_factor\n2027-01-04,1\n2028-01-04,0.9\n", "starts on 2027-01-04"),
        ("tenor,zero_rate\n1Y,0.5\n5Y,3.1\n", "line 3, zero_rate: 3.1 means"),
        ("tenor,rate\n1Y,0.03\n", "discount_factor or zero_rate"),
        ("instrument,tenor,rate\nswap,2Y,0.03\n", "currency: none is given"),
        ("instrument,tenor,rate,ccy\nswap,2Y,3%,EUR\nswap,24M,4%,EUR\n", "line 3, .* twice"),
        ("instrument,tenor,rate,ccy\nswap,2Y,3%,EUR\nois,3Y,4%,EUR\n", "different curves"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, DATE)


def test_markits_rate_file_gives_the_reference_factors(outside):
    curve = DiscountCurve.from_table(outside("data/layouts/markit-rates-EUR-20090525.xml"))
    curves = json.loads(outside("data/isda-cases.json").read_text())["curves"]
    expected = list(curves["EUR-2009-05-26"]["discount_factors"].values())
    np.testing.assert_allclose(curve.discount_factors, expected, rtol=1e-11)
