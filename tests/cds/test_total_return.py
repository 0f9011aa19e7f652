import numpy as np
import pytest

from wrongway import CreditCurve, DiscountCurve, InputError, cds

TIMES = np.array([0.4, 1.0, 2.0, 2.5])
DISCOUNT = DiscountCurve.from_zero_rates(times=[1, 3], zero_rates=[0.02, 0.05])
CURVE = CreditCurve(times=[1, 3], hazard_rates=[0.03, 0.12], recovery=0.35)
MARKET = {"times": TIMES, "curve": CURVE, "rate": DISCOUNT}


def test_the_value_is_the_mean_of_the_cash_flows_over_default_dates():
    factors, lengths = DISCOUNT.discount_factor(TIMES), np.diff(TIMES, prepend=0)
    floating = np.append(1, factors[:-1]) / factors - 1
    funding, coupons = factors * 0.96 * (floating + 0.004 * lengths), factors * 0.07 * lengths
    outcomes = [
        coupons[:k].sum() - funding[: k + 1].sum() + factors[k] * (0.35 - 0.96) for k in range(4)
    ]
    outcomes.append(coupons.sum() - funding.sum() + factors[-1] * (1 - 0.96))
    chances = np.diff(CURVE.default_probability(TIMES), prepend=0, append=1)
    found = cds.value_total_return_swap(
        initial_price=0.96, coupon=0.07, funding_spread=0.004, **MARKET
    )
    assert found.value == pytest.approx(chances @ outcomes, abs=1e-14)


def test_the_fair_funding_spread_is_fair_and_zero_at_the_bond_s_value():
    terms = MARKET | {"coupon": 0.07, "initial_price": [0.9, 1.1]}
    first = cds.value_total_return_swap(**terms)
    fair = cds.value_total_return_swap(funding_spread=first.fair_funding_spread, **terms)
    np.testing.assert_allclose(fair.value, 0, atol=1e-15)
    at_value = cds.value_total_return_swap(**terms | {"initial_price": first.bond_value})
    np.testing.assert_allclose(at_value.fair_funding_spread, 0, atol=1e-15)


def test_receiving_a_floater_at_par_is_selling_protection():
    found = cds.value_total_return_swap(
        initial_price=1, coupon=0.02, floating=True, coupon_on_default=True, **MARKET
    )
    assert found.value == pytest.approx(-cds.value_on_tree(coupon=0.02, **MARKET).value, abs=1e-14)


def test_a_price_in_points_is_refused():
    with pytest.raises(InputError, match=r"initial_price: 98 means 9800%\. Write 0\.98"):
        cds.value_total_return_swap(initial_price=98, coupon=0.05, **MARKET)


def test_a_word_is_not_taken_for_a_flag():
    with pytest.raises(InputError, match="floating: 'no'"):
        cds.value_total_return_swap(initial_price=1, coupon=0.05, floating="no", **MARKET)
