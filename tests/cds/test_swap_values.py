"""The standard model against quadrature, its own laws, and inputs that have broken others."""

import datetime
import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import quad

from wrongway import CreditCurve, DiscountCurve, InputError, cds

DAY = datetime.timedelta(days=1)
QUOTE = {"quoted_spread": 0.02, "recovery": 0.4}


def swap(trade_date="2026-12-21", maturity="5Y", **terms):
    terms = {"coupon": 0.01, "notional": 1e7} | terms
    return cds.Swap(trade_date=trade_date, maturity=maturity, **terms)


def weekday(date):
    return date + DAY * {5: 2, 6: 1}.get(date.weekday(), 0)


def upfront_by_quadrature(today, maturity, coupon, rates, credit):
    """Integrate the contract's cash flows over the time of default, with dates made by hand."""

    def years(date):
        return (date - today).days / 365

    def on_default(amount, start, end):
        def worth(t):
            density = credit.hazard_rate(t) * credit.survival_probability(t)
            return amount(t) * density * rates.discount_factor(t)

        kinks = [t for t in (*rates.times, *credit.times) if start < t < end]
        return quad(worth, start, end, points=kinks or None, epsabs=1e-14)[0]

    quarters = itertools.product(range(today.year - 1, maturity.year + 1), (3, 6, 9, 12))
    dates = [weekday(datetime.date(year, month, 20)) for year, month in quarters]
    dates = [date for date in dates if date < maturity]
    starts = dates[sum(date <= today + DAY for date in dates) - 1 :]
    ends, paid = [*starts[1:], maturity + DAY], [*starts[1:], weekday(maturity)]
    annuity = 0.0
    for start, end, payment in zip(starts, ends, paid, strict=True):
        covered = years(end - DAY)
        survives = credit.survival_probability(covered) * rates.discount_factor(years(payment))
        annuity += (end - start).days / 360 * survives
        origin = years(start - DAY) - 0.5 / 365
        annuity += on_default(
            lambda t, origin=origin: (t - origin) * 365 / 360, max(years(start - DAY), 0), covered
        )
    protection = on_default(lambda t: 1 - credit.recovery, 0, years(maturity))
    settlement = np.busday_offset(today, 3, roll="backward").item()
    accrued = coupon * (today + DAY - starts[0]).days / 360
    return (protection - coupon * annuity) / rates.discount_factor(years(settlement)) + accrued


@pytest.mark.parametrize(
    ("today", "maturity", "hazards", "zero_rates"),
    [
        ("2026-12-21", "2028-12-20", [0.01, 0.03, 0.02], [0.02, 0.04]),
        ("2009-02-20", "2010-03-20", [0.05, 0.0, 0.1], [0.01, 0.03]),  # Ends on a Saturday.
        ("2009-03-19", "2009-12-20", [4.0, 2.0, 9.0], [-0.01, -0.005]),  # Tomorrow is a coupon.
        ("2021-06-19", "2022-08-03", [0.005, 0.005, 0.005], [-0.005, -0.005]),  # They cancel.
        ("2027-03-10", "2027-03-11", [0.3, 0.3, 0.3], [0.05, 0.05]),
    ],
)
def test_the_legs_agree_with_quadrature(today, maturity, hazards, zero_rates):
    today, maturity = map(datetime.date.fromisoformat, (today, maturity))
    rates = DiscountCurve.from_zero_rates(times=[0.4, 1.3], zero_rates=zero_rates)
    credit = CreditCurve(times=[0.3, 0.7, 1.1], hazard_rates=hazards, recovery=0.35)
    found = cds.value(swap(today, maturity, coupon=0.05), rates, curve=credit)
    expected = upfront_by_quadrature(today, maturity, 0.05, rates, credit)
    assert found.upfront == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    ("traded", "accrued"),
    [
        ("2009-06-19", 25_555.56),
        ("2010-03-19", 24_722.22),
        ("2009-03-18", 24_166.67),
        ("2009-03-19", 0.0),
        ("2009-03-20", 277.78),
    ],
)
def test_accrued_beside_a_coupon_date(traded, accrued):
    found = cds.value(swap(traded, "2014-06-20"), 0.02, **QUOTE)
    assert found.accrued == pytest.approx(accrued, abs=0.005)


def test_a_saturday_maturity_pays_its_last_coupon_on_monday():
    def coupons(rate):
        riskless = CreditCurve.flat(0.0, recovery=0.4)
        return -cds.value(swap("2009-02-20", "2010-03-20"), rate, curve=riskless).value

    days = {"2009-03-20": 88, "2009-06-22": 94, "2009-09-21": 91, "2009-12-21": 91}
    amounts = {paid: 1e5 * count / 360 for paid, count in days.items()} | {"2010-03-22": 25_000.0}
    waits = (np.array(list(amounts), "datetime64[D]") - np.datetime64("2009-02-20")).astype(float)
    assert coupons(0.5) == pytest.approx(np.exp(-0.5 * waits / 365) @ list(amounts.values()))


@pytest.mark.parametrize(
    ("traded", "roll", "maturity"),
    [
        ("2016-03-19", "standard", "2020-12-20"),
        ("2016-03-20", "standard", "2021-06-20"),
        ("2016-07-01", "semiannual", "2021-06-20"),
        ("2016-07-01", "quarterly", "2021-09-20"),
        ("2015-07-01", "standard", "2020-09-20"),
        ("2015-07-01", "semiannual", "2020-06-20"),
    ],
)
def test_five_years_under_each_roll(traded, roll, maturity):
    assert str(cds.value(swap(traded, roll=roll), 0.02, **QUOTE).maturity_date) == maturity


def test_a_tenor_counts_from_the_trade_and_not_from_the_valuation():
    seasoned = cds.value(swap("2024-04-02"), 0.02, date="2026-12-21", **QUOTE)
    assert seasoned.upfront == cds.value(swap(maturity="2029-06-20"), 0.02, **QUOTE).upfront


@pytest.mark.parametrize(
    ("holidays", "settles"),
    [((), "2026-12-25"), (["2026-12-25"], "2026-12-28"), ("london", "2026-12-29")],
)
def test_holidays_move_settlement(holidays, settles):
    found = cds.value(swap("2026-12-22", holidays=holidays), 0.02, **QUOTE)
    assert str(found.settlement_date) == settles


def test_a_holiday_moves_a_coupon_date():
    found = cds.value(swap("2022-06-22", holidays="new-york"), 0.02, **QUOTE)
    assert (str(found.accrual_start), found.accrued_days) == ("2022-06-21", 2)


@given(
    spread=st.floats(0, 3),
    coupon=st.sampled_from([0.0, 0.0025, 0.01, 0.05]),
    recovery=st.floats(0, 0.9),
    rate=st.floats(-0.02, 0.2),
    quarters=st.integers(2, 120),
    day=st.dates(datetime.date(2005, 1, 1), datetime.date(2040, 1, 1)),
)
def test_a_spread_and_its_upfront_are_one_quote(spread, coupon, recovery, rate, quarters, day):
    terms = swap(day, quarters / 4, coupon=coupon)
    there = cds.value(terms, rate, quoted_spread=spread, recovery=recovery)
    assume(there.upfront <= 1)  # Only negative rates give more, which is refused as a quote.
    back = cds.value(terms, rate, upfront=there.upfront, recovery=recovery)
    assert back.upfront == there.upfront
    # Where default is certain to the last digit, every higher spread has the same upfront.
    again = cds.value(terms, rate, quoted_spread=min(back.quoted_spread, 5), recovery=recovery)
    assert again.upfront == pytest.approx(there.upfront, abs=1e-13)
    if coupon >= 0.01 and rate >= 0:  # Otherwise the upfront may stop rising with the spread.
        assert back.quoted_spread == pytest.approx(spread, abs=1e-9)
    assert there.upfront == pytest.approx((spread - coupon) * there.risky_annuity, abs=1e-13)


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_a_swap_struck_at_its_fair_upfront_is_worth_nothing(side):
    found = cds.value(swap(side=side), 0.03, **QUOTE)
    assert found.profit(found.upfront) == 0
    assert found.profit(found.upfront - 0.01) == pytest.approx(1e5 if side == "buy" else -1e5)


def test_settlement_is_the_buyers_and_value_is_the_holders():
    both = cds.value(swap(side=["buy", "sell"]), 0.03, **QUOTE)
    assert both.cash_settlement[0] == both.cash_settlement[1] > 0
    assert both.value[0] == -both.value[1]
    assert both.value[0] == pytest.approx(both.cash_settlement[0] * math.exp(-0.03 * 3 / 365))


def test_the_payer_follows_the_cash():
    found = cds.value(swap("2009-03-19"), 0.03, quoted_spread=[0.005, 0.01, 0.02], recovery=0.4)
    assert found.payer.tolist() == ["seller", "nobody", "buyer"]


def test_an_array_equals_its_scalars():
    dates, maturities = ["2026-12-21", "2027-03-19"], ["6M", 3, "2040-02-29"]
    rates = np.array([[0.01], [-0.005]])
    found = cds.value(swap(np.array(dates)[:, None], np.array(maturities, object)), rates, **QUOTE)
    for i, j in np.ndindex(2, 3):
        one = cds.value(swap(dates[i], maturities[j]), float(rates[i, 0]), **QUOTE)
        assert type(one.cash_settlement) is float
        assert one.cash_settlement == found.cash_settlement[i, j]


def test_no_swaps_give_no_results():
    none = swap(np.array([], "datetime64[D]"))
    assert cds.value(none, 0.03, **QUOTE).upfront.shape == (0,)
    assert cds.risks(none, 0.03, **QUOTE).spread_risk.shape == (0,)


def test_older_curves_keep_their_forward_rates():
    points = {"times": ["2027-12-21", "2031-01-01"], "date": "2026-01-05"}
    rates = DiscountCurve(discount_factors=[0.95, 0.8], **points)
    old = CreditCurve(hazard_rates=[0.01, 0.04], recovery=0.4, **points)
    new = CreditCurve(hazard_rates=[0.01, 0.04], recovery=0.4, **points | {"date": "2026-12-21"})
    expected = cds.value(swap(), rates.seen_from("2026-12-21"), curve=new).upfront
    assert cds.value(swap(), rates, curve=old).upfront == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("terms", "market", "message"),
    [
        ({"maturity": "2026-12-21"}, QUOTE, "maturity: 2026-12-21 is not after"),
        ({"maturity": "1M"}, QUOTE, "not a whole number of quarters"),
        ({"maturity": "soon"}, QUOTE, "neither a date nor a tenor"),
        ({"trade_date": "21/12/2026"}, QUOTE, "trade_date: 21/12/2026 is not a date"),
        ({"side": "long"}, QUOTE, "buy or sell"),
        ({"notional": -1}, QUOTE, "side says who bought"),
        ({"coupon": 100}, QUOTE, "coupon: 100"),
        ({"holidays": "mars"}, QUOTE, "holidays: mars"),
        ({"accrual_start": "2027-03-20"}, QUOTE, "forward-starting"),
        ({}, QUOTE | {"date": "2026-01-01"}, "after the valuation date"),
        ({}, QUOTE | {"upfront": 0.1}, "exactly one"),
        ({}, QUOTE | {"recovery": 1.0}, "recovery: 1"),
        ({}, QUOTE | {"quoted_spread": 120}, "120 bp"),
        ({}, QUOTE | {"quoted_spread": math.nan}, "no number is given"),
        ({}, {"quoted_spread": 0.01}, "recovery: a quote needs one"),
        ({}, {"upfront": 0.7, "recovery": 0.4}, "more than protection can be worth"),
        ({}, {"upfront": -0.2, "recovery": 0.4}, "negative hazard rate"),
        ({"coupon": [0.01, 0.05]}, QUOTE | {"recovery": [0.2] * 3}, "do not broadcast"),
    ],
)
def test_bad_input_is_named(terms, market, message):
    with pytest.raises(InputError, match=message):
        cds.value(swap(**terms), 0.03, **market)
