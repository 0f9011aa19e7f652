"""Which coupons are still to come, and coupons in sums."""

import pandas as pd
import polars as pl
import pytest

import wrongway as ww

MARKET = ww.Market(spot=100, volatility=0.25, rate=0.03)
WRITER = ww.FixedRecovery(spread=0.02, recovery=0.4, correlation=0.5)
NOTE = {"strike": 100, "nominal": 100, "coupon": 0.12}
# Without rates or risk, a note is worth its nominal and the coupons that are left.
CELLS = {"product": "reverse-convertible", **NOTE, "spot": 200, "volatility": 0, "rate": 0}
CELLS |= {"model": "default-free"}


@pytest.mark.parametrize("today", ["2026-12-21", "2027-02-28", "2028-03-31"])
@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
def test_a_book_counts_coupons_on_the_calendar(today, frequency):
    ends = pd.date_range(today, periods=1200)
    book = pl.DataFrame({"maturity": [end.date() for end in ends], "coupon_frequency": frequency})
    found = ww.value_book(book, date=today, settings=CELLS)
    earlier = (ends - pd.DateOffset(months=i * 12 // frequency) for i in range(1, 45))
    left = 1 + sum(dates > ends[0] for dates in earlier)
    assert found["value"].to_numpy() == pytest.approx(100 + left * 12 / frequency)


def test_years_other_periods_and_a_stated_count_are_left_as_they_are(table):
    book = table("""
        maturity,coupon_frequency,coupons_left
        2028-12-21,1,
        2.01,1,
        2028-12-21,0.8,
        2028-12-21,1,1
        2028-12-21,1,4
        2028-12-21,1,1.5
    """)
    found = ww.value_book(book, date="2026-12-21", settings=CELLS)
    assert found["value"].to_list() == pytest.approx([124, 136, 130, 112, None, None])
    assert all("whole number from 1 to 3" in error for error in found["error"][4:])


def test_a_coupon_that_only_the_calendar_has_left_falls_tomorrow():
    note = ww.ReverseConvertible(maturity=91 / 365, coupon_frequency=4, coupons_left=[1, 2], **NOTE)
    one, two = ww.value(note, MARKET, WRITER).value
    coupon = ww.value(ww.ZeroBond(nominal=3, maturity=1 / 365), MARKET, WRITER).value
    assert two - one == pytest.approx(coupon)


def test_a_sum_nets_its_coupons():
    note = ww.ReverseConvertible(maturity=2, **NOTE)
    nothing = ww.value(note - note, MARKET, WRITER)
    assert (nothing.value, nothing.credit_adjustment) == (0, 0)
    small = ww.VariableBoundary(assets=120, asset_volatility=0.2, debt=100, correlation=0.4)
    twice = ww.value(note, MARKET, small, quantity=2).value
    assert ww.value(note + note, MARKET, small).value == pytest.approx(twice)
    quarterly = ww.ReverseConvertible(maturity=2, coupon_frequency=4, **NOTE)
    with pytest.raises(ww.InputError, match="different dates"):
        ww.value(note + quarterly, MARKET, WRITER)


def test_a_hedge_counts_down_the_coupons_left():
    stated, counted = (
        ww.hedge(
            ww.ReverseConvertible(maturity=2, coupons_left=left, **NOTE), MARKET, WRITER, paths=100
        )
        for left in (2, None)
    )
    assert stated.profit == pytest.approx(counted.profit)
