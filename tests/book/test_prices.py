import math

import numpy as np
import pytest

import wrongway as ww

MARKET = ww.Market(spot=100, volatility=0.2, rate=0.03)
PUT = ww.Put(strike=100, maturity=2)
NOTE = {"product": "reverse-convertible", "nominal": 1000.0, "coupon": 0.08}


def credit(**changes):
    return ww.FixedRecovery(**{"spread": 0.01, "correlation": 0.5, "recovery": 0.4} | changes)


PIECE = ww.value(PUT, MARKET, credit())


def test_the_margin_is_the_price_paid_over_the_value(rows):
    prices = [{"market_price": 9.0, "quantity": 30.0}, {"market_price": 0.0}, {}]
    found = ww.value_book(rows(*prices, {"market_price": 9.0, "quantity": -2.0}))
    margins = [9 / PIECE.value - 1, None, None, 9 / PIECE.default_free - 1]
    assert found["margin"].to_list() == pytest.approx(margins)
    assert found["error"].count() == 0


def test_a_note_is_quoted_in_money_or_in_percent_of_its_nominal(rows):
    quotes = [("101.5%", "20"), ("1015", "2 %"), ("1035", None)]
    found = ww.value_book(rows(*(NOTE | {"market_price": p, "accrued": a} for p, a in quotes)))
    assert found["margin"].to_list() == pytest.approx([1035 / found["value"][0] - 1] * 3)


def test_a_percentage_without_its_sign_is_warned_of(rows):
    with pytest.warns(UserWarning, match="write a quote in percent with its % sign"):
        ww.value_book(rows(NOTE | {"market_price": 101.5}))


def test_a_reference_value_is_discounted_by_the_effective_spread(rows):
    book = rows(
        {"reference_value": 9.0, "quantity": 10.0, "market_price": 9.5},
        {},
        {"reference_value": 9.0, "quantity": -1.0},
    )
    found = ww.value_book(book, greeks=True, compare=True)
    kept = math.exp(-PIECE.effective_spread * 2)
    assert found["default_free"].to_list() == pytest.approx([90, PIECE.default_free, -9])
    assert found["value"].to_list() == pytest.approx([90 * kept, PIECE.value, -9])
    assert found["credit_adjustment"][0] == pytest.approx(90 * (1 - kept))
    assert found["margin"][0] == pytest.approx(9.5 / (9 * kept) - 1)
    assert found["value_independent"][0] == pytest.approx(90 * math.exp(-0.02))
    assert found["delta"].is_null().to_list() == [True, False, True]


def test_a_reference_value_needs_an_effective_spread(rows):
    found = ww.value_book(rows({"product": "forward", "strike": 130.0, "reference_value": -22.0}))
    assert "reference_value: -22 cannot be discounted" in found["error"][0]


@pytest.mark.parametrize(
    ("name", "true"), [("spread", 0.01), ("correlation", 0.5), ("volatility", 0.2)]
)
def test_an_implied_input_reprices_the_position(rows, name, true):
    priced = {"market_price": PIECE.value, "quantity": 5.0}
    book = rows(priced, {"market_price": 500.0}, {}, without=[name])
    found = ww.value_book(book, implied=name, compare=True)
    assert found[f"implied_{name}"][0] == pytest.approx(true, rel=1e-8)
    assert found["value"][0] == pytest.approx(5 * PIECE.value)
    assert found["value_fixed_recovery"][0] == found["value"][0]
    assert f"market_price: no {name}" in found["error"][1]
    assert f"no {name} can be implied" in found["error"][2]


def test_a_row_with_its_own_input_is_valued_at_that(rows):
    price = ww.value(PUT, MARKET, credit(spread=0.03)).value
    scaled = {"market_price": 1.1 * price, "reference_value": 1.1 * PIECE.default_free}
    found = ww.value_book(rows({"market_price": price}, {}, scaled), implied="spread")
    assert found["implied_spread"].to_list() == pytest.approx([0.03, None, 0.03])
    assert found["value"].to_list() == pytest.approx([PIECE.value] * 2 + [1.1 * PIECE.value])


def test_a_range_picks_one_of_two_solutions(rows):
    digital = {"product": "digital-call", "strike": 130.0}
    price = ww.value_book(rows(digital))["value"][0]
    book = rows(digital | {"market_price": price})
    assert "market_price" in ww.value_book(book, implied="volatility")["error"][0]
    found = ww.value_book(book, implied="volatility", implied_range=(0.01, 0.4))
    assert found["implied_volatility"][0] == pytest.approx(0.2)


def test_a_range_of_correlations_bounds_the_adjustment(rows):
    ends = ww.value(PUT, MARKET, credit(correlation=np.array([0.2, 0.7]))).credit_adjustment
    names = ["credit_adjustment_low", "credit_adjustment_high"]
    assert ww.value_book(rows({}), correlation_range=(0.2, 0.7))[names].row(0) == pytest.approx(
        ends
    )
    own = {"correlation_low": 0.2, "correlation_high": 0.7}
    found = ww.value_book(rows(own, {}, own | {"correlation_low": 0.8}, own | {"product": "call"}))
    assert found[names].row(0) == pytest.approx(ends)
    assert found[[*names, "error"]].row(1) == (None, None, None)
    assert "correlation_low: 0.8 is above" in found["error"][2]
    assert found[names[0]][3] < found["credit_adjustment"][3] < found[names[1]][3]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"implied": "rate"}, "implied: 'rate' is not known"),
        ({"implied": "spread"}, "market_price is needed"),
        ({"implied_range": (0, 1)}, "nothing is to be solved for"),
        ({"correlation_range": (0.7, 0.2)}, "is not a range"),
        ({"correlation_range": (0.2, 1.2)}, "from -1 to 1"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(rows, asked, message):
    with pytest.raises(ww.InputError, match=message):
        ww.value_book(rows({}), **asked)
