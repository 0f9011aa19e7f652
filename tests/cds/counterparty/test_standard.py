import datetime

import numpy as np
import pytest

from wrongway import CreditCurve, DiscountCurve, InputError, cds

TODAY = datetime.date(2026, 11, 5)
DISCOUNT = DiscountCurve.from_zero_rates(times=[1, 5], zero_rates=[0.02, 0.04])
REFERENCE = CreditCurve(times=[1, 3, 5], hazard_rates=[0.02, 0.04, 0.07], recovery=0.4)
SELLER = CreditCurve(times=[2, 5], hazard_rates=[0.03, 0.05], recovery=0.3)


def swap(**terms):
    return cds.Swap(**{"trade_date": TODAY, "maturity": "5Y", "coupon": 0.01} | terms)


def risk(trade=None, **terms):
    terms = {"curve": REFERENCE, "seller_curve": SELLER, "correlation": 0.3} | terms
    return cds.seller_risk(trade or swap(), DISCOUNT, **terms)


def day_by_day(coupon, correlation):
    """The adjustment, from a sum over days and nothing of the standard model's code."""
    quarters = np.busday_offset(
        np.arange("2026-09", "2032-01", 3, dtype="M8[M]").astype("M8[D]") + np.timedelta64(19, "D"),
        0,
        roll="forward",
    )
    paid = (quarters - np.datetime64(TODAY)).astype(int)
    covered = np.append(paid[:-1] - 1, (datetime.date(2031, 12, 20) - TODAY).days)

    def period(first, last, pay):
        """A period's worth on the reference's default in it, and its coupon on survival."""
        days = np.arange(max(first, 0), last) + 0.5
        defaults = -np.diff(
            REFERENCE.survival_probability((np.append(days, last + 0.5) - 0.5) / 365)
        )
        flows = (0.6 - coupon * (days - first + 0.5) / 360) * DISCOUNT.discount_factor(days / 365)
        due = coupon * (last - first) / 360 * DISCOUNT.discount_factor(pay / 365)
        return defaults @ flows, due * REFERENCE.survival_probability(last / 365)

    payouts, coupons = np.transpose(list(map(period, covered[:-1], covered[1:], paid[1:])))
    years = np.maximum(covered, 0) / 365
    total, alive = 0.0, 1.0
    for k in range(len(payouts)):
        r, c = (name.forward_default_probability(*years[k : k + 2]) for name in (REFERENCE, SELLER))
        both = r * c + correlation * np.sqrt(r * (1 - r) * c * (1 - c))
        rest = payouts[k + 1 :].sum() - coupons[k:].sum()
        claims = both * payouts[k] / r + (c - both) * max(rest, 0) / (1 - r)
        total += alive * claims / REFERENCE.survival_probability(years[k])
        alive *= 1 - r - c + both
    return 0.7 * total


@pytest.mark.parametrize(("coupon", "correlation"), [(0.01, 0.0), (0.03, 0.3), (0.05, 0.6)])
def test_the_adjustment_agrees_with_a_sum_over_days(coupon, correlation):
    found = risk(swap(coupon=coupon, notional=1e7), correlation=correlation).credit_adjustment
    assert found == pytest.approx(1e7 * day_by_day(coupon, correlation), rel=1e-6)


def test_the_cut_in_the_premium_is_near_that_of_the_tree():
    trade = swap(trade_date="2026-12-20")
    cut = risk(trade).vulnerable_premium / cds.value(trade, DISCOUNT, curve=REFERENCE).par_spread
    tree = cds.value_on_tree(
        times=np.arange(1, 21) / 4,
        curve=REFERENCE,
        rate=DISCOUNT,
        seller_curve=SELLER,
        correlation=0.3,
    )
    assert cut == pytest.approx(tree.vulnerable_premium / tree.par_spread, abs=2e-3)


def test_at_the_vulnerable_premium_the_adjustment_takes_the_whole_value():
    fair = swap(coupon=risk().vulnerable_premium)
    value = cds.value(fair, DISCOUNT, curve=REFERENCE)
    worth = value.value * value.clean_upfront / value.cash_settlement
    assert risk(fair).credit_adjustment == pytest.approx(worth, rel=1e-10)


@pytest.mark.parametrize(
    "safe", [{"seller_recovery": 1.0}, {"seller_curve": CreditCurve.flat(0.0, recovery=0.4)}]
)
def test_a_safe_seller_changes_nothing(safe):
    found = risk(**safe)
    par_spread = cds.value(swap(), DISCOUNT, curve=REFERENCE).par_spread
    assert found.credit_adjustment == 0
    assert found.vulnerable_premium == pytest.approx(par_spread, rel=1e-12)


def test_a_holder_who_sold_has_no_adjustment():
    assert risk(swap(side=["buy", "sell"])).credit_adjustment.astype(bool).tolist() == [True, False]


def test_quotes_stand_for_their_flat_curves():
    flat = [
        CreditCurve.flat(cds.value(swap(), DISCOUNT, **quote).hazard_rate, recovery=0.4)
        for quote in ({"quoted_spread": s, "recovery": 0.4} for s in (0.03, 0.015))
    ]
    quotes = {"quoted_spread": 0.03, "recovery": 0.4, "seller_spread": 0.015}
    quoted = risk(curve=None, seller_curve=None, seller_recovery=0.4, **quotes)
    assert vars(quoted) == pytest.approx(vars(risk(curve=flat[0], seller_curve=flat[1])), rel=1e-10)


def test_an_array_equals_its_scalars():
    maturities, correlations = ["2026-11-06", "2026-12-20", "1Y", "10Y"], [[0.0], [0.4]]
    found = risk(swap(maturity=maturities), correlation=correlations)
    for (row, column), premium in np.ndenumerate(found.vulnerable_premium):
        alone = risk(swap(maturity=maturities[column]), correlation=correlations[row][0])
        assert premium == pytest.approx(alone.vulnerable_premium, rel=1e-10)
        assert found.credit_adjustment[row, column] == pytest.approx(alone.credit_adjustment)


def test_an_old_trade_is_a_new_one_of_the_same_maturity():
    old = risk(swap(trade_date="2024-03-01", maturity="2031-12-20"), date=TODAY)
    assert vars(old) == pytest.approx(vars(risk()), rel=1e-12)


def test_an_impossible_correlation_fails_its_row_alone():
    with pytest.raises(InputError, match=r"0\.95 is impossible.* to 0\.81") as refusal:
        risk(correlation=[0.2, 0.95, 0.1])
    assert refusal.value.bad.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("seller", "words"),
    [
        ({}, "exactly one of seller_curve and seller_spread"),
        ({"seller_spread": 0.01}, "seller_recovery: a spread needs one"),
        ({"seller_spread": 150, "seller_recovery": 0.4}, "seller_spread: 150"),
    ],
)
def test_a_seller_must_be_described(seller, words):
    with pytest.raises(InputError, match=words):
        risk(seller_curve=None, **seller)
