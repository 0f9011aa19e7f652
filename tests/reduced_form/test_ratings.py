from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from wrongway import InputError
from wrongway.reduced_form import DefaultTable, JarrowLandoTurnbull, TransitionMatrix

NAMES = ["A", "B", "C"]
ROWS = np.array([[0.9, 0.07, 0.02, 0.01], [0.05, 0.85, 0.07, 0.03], [0.01, 0.1, 0.79, 0.1]])
HISTORY = TransitionMatrix(ratings=NAMES, probabilities=ROWS)
SPREADS = {"A": {1: 0.01, 5: 0.015}, "B": {1: 0.025, 5: 0.03}, "C": {1: 0.08, 5: 0.068}}
MODEL = JarrowLandoTurnbull(history=HISTORY, spreads=SPREADS, recovery=0.4)
NEVER = TransitionMatrix(ratings=NAMES, probabilities=[[0.9, 0.1, 0, 0], *ROWS[1:]])


@pytest.mark.parametrize("maturity", [0, 0.25, 2, 3.7])
def test_any_horizon_follows_the_generator(maturity):
    generator = np.vstack([ROWS, [0, 0, 0, 1]]) - np.eye(4)
    matrix = TransitionMatrix(ratings=NAMES, probabilities=expm(2 * generator), period=2)
    assert matrix.matrix(maturity) == pytest.approx(expm(maturity * generator), abs=1e-13)


def test_a_root_with_negative_entries_is_repaired_aloud():
    with pytest.warns(UserWarning, match=r"Over 0\.5 years.* gives A negative"):
        half = NEVER.matrix(0.5)
    assert half.min() == 0
    assert half.sum(axis=1) == pytest.approx(1)
    assert half @ half == pytest.approx(NEVER.probabilities, abs=4e-3)


@pytest.mark.parametrize(
    "rows", [[[0.1, 0.8, 0.1], [0.8, 0.1, 0.1]], [[0.5, 0.5, 0], [0, 0.5, 0.5]]], ids=str
)
def test_a_matrix_far_from_having_a_root_is_refused(rows):
    with pytest.raises(InputError, match="whole periods"):
        TransitionMatrix(ratings=["A", "B"], probabilities=rows).matrix(0.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS * [[1], [0.96], [1]], r"B: the row sums to 96\.00%"),
        (ROWS * 100, "in percent"),
        (ROWS + np.array([0.02, 0, 0, -0.02]), "A: -0.01 is not a probability"),
        (ROWS * np.nan, "nan is not a probability"),
        (ROWS[:, :3], "3 rows of 4"),
        ([*ROWS, [0.1, 0, 0, 0.9]], "default row"),
    ],
)
def test_bad_matrices_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        TransitionMatrix(ratings=NAMES, probabilities=rows)


@pytest.mark.parametrize("method", ["horizon", "chained"])
@pytest.mark.parametrize("adjustment", ["jlt", "kk"])
@pytest.mark.parametrize("maturity", [0.5, 1, 3.25, 5])
def test_every_adjusted_matrix_reprices_the_bonds(method, adjustment, maturity):
    model = replace(MODEL, method=method, adjustment=adjustment)
    matrix = model.matrix(maturity)
    assert matrix.min() >= 0
    assert matrix.sum(axis=1) == pytest.approx(1, abs=1e-14)
    totals = [np.interp(maturity, [0, 1, 5], [0, s[1], 5 * s[5]]) for s in SPREADS.values()]
    assert matrix[:-1] @ [1, 1, 1, 0.4] == pytest.approx(np.exp(-np.array(totals)), abs=1e-14)
    assert model.bond_price(maturity, rate=0) == pytest.approx(np.exp(-np.array(totals)))


@pytest.mark.parametrize("method", ["horizon", "chained"])
@pytest.mark.parametrize("adjustment", ["jlt", "kk"])
def test_spreads_with_no_premium_give_history_back(method, adjustment):
    spreads = {
        name: {t: -np.log(1 - 0.6 * HISTORY.default_probability(t)[i]) / t for t in range(1, 9)}
        for i, name in enumerate(NAMES)
    }
    model = replace(MODEL, spreads=spreads, method=method, adjustment=adjustment)
    assert model.risk_premia(8) == pytest.approx(1)
    assert model.matrix(8) == pytest.approx(HISTORY.matrix(8))


def test_only_chained_matrices_are_one_markov_chain():
    chained = replace(MODEL, method="chained")
    assert chained.matrix(2) @ chained.matrix(5, start=2) == pytest.approx(chained.matrix(5))
    with pytest.raises(InputError, match="chained"):
        MODEL.matrix(5, start=2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"history": NEVER}, "A: it never defaults up to year 1 .* kk"),
        ({"spreads": SPREADS | {"A": 0.08}}, r"A: its premium .* of -0\.28.* kk"),
    ],
)
def test_where_the_original_premia_fail_those_of_kijima_and_komoribayashi_work(changes, message):
    model = replace(MODEL, **changes)
    with pytest.raises(InputError, match=message):
        model.matrix(1)
    matrix = replace(model, adjustment="kk").matrix(1)
    assert matrix[:-1, -1] == pytest.approx(model.default_probability(1))


@pytest.mark.parametrize(
    ("spreads", "message"),
    [
        (SPREADS | {"C": 1.0}, r"C: a spread of 1 to year 1 .* at most 0\.9163"),
        (SPREADS | {"A": {1: 0.01, 2: 0.005}}, "A: in the period to year 2, .* of -0"),
        (SPREADS | {"B": 250}, "B, spread: 250"),
        ({"A": 0.01}, "none for B, C"),
    ],
)
def test_infeasible_spreads_are_refused(spreads, message):
    with pytest.raises(InputError, match=message):
        replace(MODEL, spreads=spreads, method="chained").matrix(2)


def test_a_default_table_has_flat_hazard_rates_between_its_horizons():
    table = DefaultTable(ratings=["B", "C"], times=[1, 3], cumulative=[[0.1, 0.424], [1, 1]])
    assert table.default_probability(2) == pytest.approx([1 - 0.9 * 0.8, 1])
    assert table.conditional == pytest.approx(np.array([[0.1, 0.36], [1, 1]]))
    with pytest.raises(InputError, match="after the last period"):
        table.default_probability(4)
    with pytest.raises(InputError, match=r"B: the default rate falls from 10\.00% to 5\.00%"):
        DefaultTable(ratings=["B"], times=[1, 2], cumulative=[0.1, 0.05])
