from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from wrongway import CreditCurve, DiscountCurve, InputError, cds

DISCOUNT = DiscountCurve.from_zero_rates(times=[0.6, 2.2, 7], zero_rates=[-0.01, 0.02, 0.05])
REFERENCE = CreditCurve(times=[0.9, 2.7, 4], hazard_rates=[0.02, 0.3, 0.08], recovery=0.35)
SELLER = CreditCurve(times=[1.3, 3], hazard_rates=[0.1, 0.04], recovery=0.4)
TERMS = {"maturity": 4.3, "rate": DISCOUNT, "premium_frequency": 2, "reference_coupon": 0.08}


def by_quadrature(g, f):
    """Hull and White's formula as they write it, for `TERMS`."""
    dates = np.arange(0.3, 4.31, 0.5)
    v = DISCOUNT.discount_factor
    premiums = np.diff(dates, prepend=0) * v(dates)
    cuts = np.unique([*dates, *np.arange(0, 4.3, 0.5), 0.6, 2.2, 0.9, 2.7, 1.3])

    def u(t):
        return premiums[dates <= t].sum()

    def e(t):
        return v(t) * (t - dates[dates <= t].max(initial=0))

    def integral(integrand):
        return sum(quad(integrand, start, end)[0] for start, end in pairwise(cuts))

    protection = integral(lambda t: (0.65 - 0.35 * 0.08 * (t % 0.5)) * g(t) * v(t))
    on_default = integral(lambda t: g(t) * (u(t) + e(t)) + f(t) * u(t))
    return protection / (on_default + (1 - integral(lambda t: g(t) + f(t))) * premiums.sum())


def test_sloped_curves_and_a_short_first_period_agree_with_quadrature():
    def alive(t):
        return REFERENCE.survival_probability(t) * SELLER.survival_probability(t)

    expected = by_quadrature(
        lambda t: REFERENCE.hazard_rate(t) * alive(t), lambda t: SELLER.hazard_rate(t) * alive(t)
    )
    found = cds.hull_white_premium(curve=REFERENCE, seller_curve=SELLER, **TERMS)
    assert found == pytest.approx(expected, rel=1e-11)


def test_densities_agree_with_quadrature():
    densities = cds.DefaultDensities(
        times=[1.3, 2.7], reference=[0.02, 0.09], seller=[0.05, 0.01], recovery=0.35
    )
    expected = by_quadrature(
        lambda t: 0.02 if t < 1.3 else 0.09, lambda t: 0.05 if t < 1.3 else 0.01
    )
    assert cds.hull_white_premium(curve=densities, **TERMS) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("hazard", [0.0, 1e-9, 0.03, 500.0])
def test_with_no_interest_the_premium_is_the_credit_triangle(hazard):
    curve = CreditCurve.flat(hazard, recovery=0.4)
    found = cds.hull_white_premium(maturity=5, curve=curve, rate=0.0)
    assert found == pytest.approx(0.6 * hazard, rel=1e-11, abs=0)


def test_an_array_equals_its_scalars():
    hazards, maturities = np.array([[0.01], [0.2]]), [0.1, 3, 10]

    def premium(hazard, maturity):
        curve = CreditCurve.flat(hazard, recovery=0.4)
        return cds.hull_white_premium(
            curve=curve, seller_curve=SELLER, **TERMS | {"maturity": maturity}
        )

    expected = [[premium(hazard, maturity) for maturity in maturities] for (hazard,) in hazards]
    np.testing.assert_array_equal(premium(hazards, maturities), expected)


def test_densities_that_pass_certainty_are_refused():
    densities = cds.DefaultDensities(times=[1], reference=0.2, seller=0.1, recovery=0.4)
    with pytest.raises(InputError, match=r"probability of 1\.29 by maturity"):
        cds.hull_white_premium(curve=densities, **TERMS)


NAMES = {"par_spread": 0.05, "reference_probability": 0.1, "seller_probability": 0.2}


def test_the_approximation_takes_a_correlation_for_the_joint_probability():
    expected = 0.05 * (1 - 0.08 / 0.2) / (1 - 0.1 + 0.08 / 3)
    assert cds.hull_white_approximation(correlation=0.5, **NAMES) == pytest.approx(expected)
    assert cds.hull_white_approximation(joint_probability=0.08, **NAMES) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "either correlation or joint_probability"),
        ({"joint_probability": 0.15}, "from 0 to 0.1"),
        ({"correlation": 0, "reference_probability": 0}, "reference_probability: 0"),
    ],
)
def test_the_approximation_refuses_what_cannot_be(change, words):
    with pytest.raises(InputError, match=words):
        cds.hull_white_approximation(**NAMES | change)
