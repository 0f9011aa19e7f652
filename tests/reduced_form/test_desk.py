import numpy as np
import pytest

from wrongway import InputError
from wrongway import reduced_form as rf
from wrongway.market.discount_curve import DiscountCurve

CURVE = DiscountCurve.from_zero_rates(times=[1, 5], zero_rates=[-0.01, 0.04])


@pytest.mark.parametrize("recovery_of", ["face", "face-and-coupon"])
def test_the_floater_is_at_par_at_every_horizon(recovery_of):
    rng = np.random.default_rng(1)
    lengths, premiums = rng.uniform(0.2, 1, 25), rng.uniform(0, 0.08, 25)
    times = lengths.cumsum()
    tree = rf.binomial_defaults(
        times=times, premiums=premiums, recovery=0.45, rate=CURVE, recovery_of=recovery_of
    )
    p, factors = tree.default_probabilities, CURVE.discount_factor(times)
    coupons = CURVE.discount_factor(times - lengths + 1e-15) / factors - 1 + premiums * lengths
    alive = np.cumprod(1 - p)
    started = alive / (1 - p)
    recovered = 0.45 * (1 if recovery_of == "face" else 1 + coupons)
    flows = np.cumsum(factors * (alive * coupons + started * p * recovered))
    assert flows + factors * alive == pytest.approx(1, abs=1e-13)
    assert tree.upfront == pytest.approx(np.sum(premiums * lengths * started * factors))


def test_a_premium_that_no_probability_explains_is_refused():
    with pytest.raises(InputError, match=r"premiums: 0\.5 a year up to 2 years"):
        rf.binomial_defaults(times=[1, 2], premiums=[0.01, 0.5], recovery=0.9, rate=0.05)
    with pytest.raises(InputError, match="recovery: 1"):
        rf.binomial_defaults(times=[1], premiums=0.01, recovery=1, rate=0.05)


def test_crossed_ends_are_kept_and_both_sides_gain():
    hedge = rf.hedging_range(
        asset_swap_spread=0.02, funding_spread=[0.005, -0.004], repo_spread=0.002
    )
    assert hedge.lower == pytest.approx([0.015, 0.024])
    assert hedge.upper == pytest.approx([0.022, 0.022])
    assert hedge.buyer_profit(0.023)[1] == pytest.approx(hedge.seller_profit(0.023)[1])


def test_the_triangle_gives_any_corner():
    corners = {"spread": 0.018, "hazard_rate": 0.03, "recovery": 0.4}
    for name, number in corners.items():
        assert rf.credit_triangle(**corners | {name: None}) == pytest.approx(number)
    with pytest.raises(InputError, match="Give two"):
        rf.credit_triangle(**corners)
    with pytest.raises(InputError, match="at least the spread"):
        rf.credit_triangle(spread=0.05, hazard_rate=0.03)
