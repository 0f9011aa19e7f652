import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, norm

from wrongway import InputError, cds

PAIR = {"reference_probability": 0.1, "seller_probability": 0.2}
chances = st.floats(1e-6, 1 - 1e-6)


@given(chances, chances, st.floats(0, 1))
def test_the_states_have_the_given_margins_and_correlation(reference, seller, place):
    pair = {"reference_probability": reference, "seller_probability": seller}
    low, high = cds.default_correlation_range(**pair)
    correlation = min(low + place * (high - low), high)
    states = cds.default_states(correlation=correlation, **pair)
    assert min(states) >= 0
    assert sum(states) == pytest.approx(1, abs=1e-15)
    assert states.both + states.reference_only == pytest.approx(reference)
    assert states.both + states.seller_only == pytest.approx(seller)
    deviations = np.sqrt(reference * (1 - reference) * seller * (1 - seller))
    assert (states.both - reference * seller) / deviations == pytest.approx(correlation, abs=1e-9)


def test_a_state_vanishes_at_each_end_of_the_range():
    low, high = cds.default_correlation_range(**PAIR)
    assert (low, high) == pytest.approx((-1 / 6, 2 / 3))
    assert cds.default_states(correlation=low, **PAIR).both == pytest.approx(0, abs=1e-16)
    assert cds.default_states(correlation=high, **PAIR).reference_only == pytest.approx(0)


def test_an_impossible_correlation_is_told_bounds_that_work():
    with pytest.raises(InputError, match=r"correlation: 0\.9 is impossible") as refusal:
        cds.default_states(correlation=0.9, **PAIR)
    bounds = re.search(r"from (\S+) to (\S+)\. ", str(refusal.value)).groups()
    assert bounds == ("-0.166666", "0.666666")
    assert np.min(cds.default_states(correlation=list(map(float, bounds)), **PAIR)) >= 0


@pytest.mark.parametrize("certain", [0.0, 1.0])
def test_a_certain_name_has_no_correlation(certain):
    pair = PAIR | {"seller_probability": certain}
    assert cds.default_states(correlation=1, **pair) == cds.default_states(correlation=-1, **pair)
    assert cds.default_correlation(asset_correlation=0.5, **pair) == 0


@pytest.mark.parametrize("assets", [-0.9, -0.3, 0.0, 0.5, 0.95])
def test_asset_correlation_converts_as_the_bivariate_normal_says(assets):
    both = multivariate_normal(cov=[[1, assets], [assets, 1]]).cdf(norm.ppf([0.1, 0.2]))
    found = cds.default_correlation(asset_correlation=assets, **PAIR)
    assert found == pytest.approx((both - 0.02) / 0.12, abs=1e-9)


def test_perfectly_correlated_assets_reach_the_ends_of_the_range():
    found = cds.default_correlation(asset_correlation=[-1, 1], **PAIR)
    np.testing.assert_allclose(found, [-1 / 6, 2 / 3], rtol=1e-12)
