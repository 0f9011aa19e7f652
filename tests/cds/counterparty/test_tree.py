import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrongway import CreditCurve, InputError, cds

TIMES = np.array([0.3, 1.0, 1.5, 2.75, 3.0])
RECEIPTS = {
    "net": lambda claim, owed, r: r * max(claim - owed, 0) - max(owed - claim, 0),
    "premium-waived": lambda claim, owed, r: r * max(claim, 0),
    "premium-capped": lambda claim, owed, r: max(r * max(claim, 0) - owed, 0),
    "premium-paid": lambda claim, owed, r: r * max(claim, 0) - max(-claim, 0) - owed,
}
curves = st.lists(st.floats(0, 0.9), min_size=5, max_size=5)


def curve_of(probabilities, recovery):
    return CreditCurve.from_period_probabilities(
        times=TIMES, default_probabilities=probabilities, recovery=recovery
    )


def tree(reference, seller, recovery=0.3, **terms):
    terms = {"correlation": 0.0, "rate": 0.04} | terms
    return cds.value_on_tree(
        times=TIMES,
        curve=curve_of(reference, 0.4),
        seller_curve=curve_of(seller, recovery),
        **terms,
    )


def walk(period, premium, reference, seller, correlation, receipt):
    """The value at a period's start, branch by branch."""
    if period == len(TIMES):
        return 0.0
    length = np.diff(TIMES, prepend=0)[period]
    r, c, owed = reference[period], seller[period], premium * length
    both = r * c + correlation * np.sqrt(r * (1 - r) * c * (1 - c))
    onward = walk(period + 1, premium, reference, seller, correlation, receipt)
    riskless = walk(period + 1, premium, reference, [0] * 5, 0, receipt) if c else 0.0
    return np.exp(-0.04 * length) * (
        (1 - r - c + both) * (onward - owed)
        + (r - both) * (0.6 - owed)
        + both * receipt(0.6, owed, 0.3)
        + (c - both) * receipt(riskless, owed, 0.3)
    )


@pytest.mark.parametrize("settlement", RECEIPTS)
@given(reference=curves, seller=curves, share=st.floats(0, 1), coupon=st.floats(0, 1))
def test_values_and_premiums_agree_with_a_walk(settlement, reference, seller, share, coupon):
    reference, seller = np.round(reference, 4), np.round(seller, 4)
    _, highest = cds.default_correlation_range(
        reference_probability=reference, seller_probability=seller
    )
    correlation = 0.99 * share * highest.min()
    found = tree(reference, seller, correlation=correlation, settlement=settlement, coupon=coupon)
    terms = reference, seller, correlation, RECEIPTS[settlement]
    assert found.value == pytest.approx(walk(0, coupon, *terms), abs=1e-12)
    assert walk(0, found.vulnerable_premium, *terms) == pytest.approx(0, abs=1e-12)
    if settlement == "net":
        assert found.credit_adjustment >= 0
        assert found.vulnerable_premium <= found.par_spread + 1e-12


RISING, FALLING = [0.02, 0.05, 0.06, 0.2, 0.05], [0.1, 0.1, 0.05, 0.08, 0.02]


@pytest.mark.parametrize("settlement", RECEIPTS)
@pytest.mark.parametrize("close_out", ["mark-to-market", "par-spread", "printed"])
def test_a_seller_who_cannot_default_changes_nothing(settlement, close_out):
    found = tree(RISING, [0] * 5, correlation=0.7, settlement=settlement, close_out=close_out)
    assert found.vulnerable_premium == pytest.approx(found.protection / found.annuity, rel=1e-12)
    assert found.credit_adjustment == 0


@pytest.mark.parametrize("settlement", ["net", "premium-paid"])
def test_full_recovery_from_the_seller_changes_nothing(settlement):
    found = tree(RISING, FALLING, recovery=1, correlation=0.3, settlement=settlement)
    assert found.vulnerable_premium == pytest.approx(found.par_spread, rel=1e-12)
    assert found.credit_adjustment == 0


@pytest.mark.parametrize("close_out", ["mark-to-market", "par-spread", "printed"])
@pytest.mark.parametrize("survival", ["joint", "product"])
def test_the_adjustment_is_the_fall_in_value(close_out, survival):
    terms = {"close_out": close_out, "survival": survival, "settlement": "premium-capped"}
    found = tree(RISING, FALLING, correlation=0.3, coupon=0.05, **terms)
    riskless = found.protection - 0.05 * found.annuity
    assert found.credit_adjustment == pytest.approx(riskless - found.value, abs=1e-15)


def test_protection_from_the_reference_itself_is_worthless():
    assert tree(RISING, RISING, recovery=0, correlation=1).vulnerable_premium < 1e-14


def test_an_array_equals_its_scalars():
    sellers, correlations = np.array([[RISING], [FALLING]]), [0.0, 0.1, 0.3]
    found = tree(RISING, sellers, correlation=correlations).vulnerable_premium
    expected = [
        [tree(RISING, seller, correlation=rho).vulnerable_premium for rho in correlations]
        for (seller,) in sellers
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"correlation": 0.6}, r"from -0\.0327\d* to 0\.42857"),
        ({"correlation": None}, "correlation is missing"),
        ({"settlement": 2}, "settlement: 2 is not known"),
        ({"accrued_interest": [0.01, 0.02]}, "there are 5 periods"),
        ({"coupon": 100}, "coupon: 100 means"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(InputError, match=words):
        tree(RISING, FALLING, **change)


def test_a_swap_that_never_takes_a_premium_has_no_fair_one():
    with pytest.raises(InputError, match="No premium makes this swap fair"):
        tree(RISING, [1] * 5, settlement="premium-waived", close_out="par-spread")
