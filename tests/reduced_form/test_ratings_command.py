"""`wrongway ratings` and `read_ratings`, on files as people have them."""

import io
from importlib.resources import files

import numpy as np
import pandas as pd
import polars as pl
import pytest

from wrongway import InputError
from wrongway.cli.app import run
from wrongway.reduced_form import read_ratings

EXAMPLE = files("wrongway.book") / "example"
MATRIX = "From/To,A,B,D\nA,90,9,1\nB,10,80,10\n"
SPREADS = "rating,6M,2Y\nA,1%,1.5%\nB,5%,6%\n"


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Run the command on tables given as text, and return its status, results and messages."""
    monkeypatch.chdir(tmp_path)

    def ratings(matrix, *flags, spreads=None):
        (tmp_path / "matrix.csv").write_text(matrix, encoding="utf-8")
        if spreads is not None:
            (tmp_path / "spreads.csv").write_text(spreads, encoding="utf-8")
            flags = (*flags, "--spreads", "spreads.csv")
        status = run(["ratings", "matrix.csv", *flags, "-o", "-"])
        out, messages = capfd.readouterr()
        return status, pl.read_csv(io.StringIO(out)) if out else None, messages

    return ratings


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        MATRIX.replace("From/To", "1Y"),
        ",A,B,Default\nA,0.9,0.09,0.01\nB,0.1,0.8,0.1\nDefault,0,0,1\n",
        "Rating,WR,A,B,Default\nA,10%,81%,8.1%,0.9%\nB,50%,5%,40%,5%\n",
        "rating,B,NR,D,A,Total\nA,8.1,10,0.9,81,100\nB,80,-,10,10,100\n",
        "rating,A,B,D,Remarks\nA,90,9,1,as published\nB,10,80,10,\n",
        "One-year rates\n\nFrom/To;A (%);B (%);D (%)\nA;90,0;9,0;1,0\nB;10,0;80,0;10,0\n",
    ],
)
def test_every_layout_gives_one_matrix(command, text):
    status, frame, _ = command(text, "--maturity", "2")
    assert status == 0
    assert frame.select("to_A", "to_B", "default_probability").to_numpy() == pytest.approx(
        np.array([[0.819, 0.153, 0.028], [0.17, 0.649, 0.181]])
    )
    assert frame["measure"].to_list() == ["historical"] * 2


@pytest.mark.parametrize("name", [None, "rating"])
def test_a_pandas_index_may_hold_the_ratings(name):
    frame = pd.read_csv(io.StringIO(MATRIX), index_col=0).rename_axis(name)
    assert read_ratings(frame).default_probability(1) == pytest.approx([0.01, 0.1])


def test_notches_are_different_ratings(command):
    matrix = "rating,B+ (%),B (%),B- (%),D (%)\nB+,90,8,1,1\nB,5,85,8,2\nB\u2212,0,10,85,5\n"
    spreads = "rating,spread (bp)\nb-,400\nB+,100\nB,200\n"
    _, frame, _ = command(matrix, "--maturity", "1", spreads=spreads)
    assert frame["spread"].to_list() == pytest.approx([0.01, 0.02, 0.04])


@pytest.mark.parametrize("name", ["sp-1981-2016-one-year", "moodys-1970-2022-one-year"])
def test_agency_matrices_read_as_published(outside, name):
    path = outside(f"data/ratings/{name}.csv")
    cells = pl.read_csv(path, infer_schema=False).drop("From/To", "NR", "Withdrawn", strict=False)
    shares = cells.select(pl.all().str.strip_chars("%").cast(float)).to_numpy()
    expected = shares / shares.sum(axis=1, keepdims=True)
    assert read_ratings(path).probabilities[:-1] == pytest.approx(expected, abs=1e-15)


def test_a_published_row_that_does_not_sum_is_named(outside):
    with pytest.raises(InputError, match=r"line 3, Aa: the row sums to 96\.00%"):
        read_ratings(outside("data/ratings/moodys-1970-2009-one-year-bad-row.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "rating,Year 1,Year 3\nA,0.5,2\nB,10,19\n",
        "Horizon,A,B\n3Y,2%,19%\n1Y,0.5%,10%\n",
    ],
)
def test_a_default_table_may_run_either_way(command, text):
    _, frame, _ = command(text)
    assert frame["default_probability"].to_list() == pytest.approx([0.005, 0.02, 0.1, 0.19])
    assert frame["unconditional_default_probability"][3] == pytest.approx(0.09)
    assert frame["conditional_default_probability"][3] == pytest.approx(0.1)


def test_small_bare_default_rates_are_not_guessed_in_silence():
    table = pl.DataFrame({"rating": ["Aa"], "1": [0.02], "2": [0.06]})
    with pytest.warns(UserWarning, match="read as decimals"):
        assert read_ratings(table).cumulative[0, 1] == 0.06
    assert read_ratings(table, percent=True).cumulative[0, 1] == pytest.approx(0.0006)


@pytest.mark.parametrize(
    "spreads",
    [
        SPREADS,
        "rating,maturity,spread\nB,2,600 bp\nA,0.5,0.01\nA,2Y,0.015\nB,6M,0.05\n",
        "Tenor,A (bp),B (bp)\n6M,100,500\n2Y,150,600\n",
    ],
)
def test_results_hold_every_quoted_spread_and_go_no_further(command, spreads):
    _, frame, messages = command(MATRIX, "--recovery", "25%", spreads=spreads)
    first = frame.filter(rating="A")
    assert first["maturity"].to_list() == [0.5, 1, 2]
    assert first["spread"].to_list() == pytest.approx([0.01, 0.005 + 0.025 / 3, 0.015])
    assert first["default_probability"][2] == pytest.approx(-np.expm1(-0.03) / 0.75)
    assert "carried on" not in messages


def test_going_past_the_last_spread_is_said(command):
    _, frame, messages = command(MATRIX, "--maturity", "3.5", spreads=SPREADS)
    assert frame["spread"][0] == pytest.approx((0.03 + 0.025) / 3.5)
    assert "The spreads of A, B end before year 3.5" in messages


@pytest.mark.parametrize(
    ("matrix", "flags", "spreads", "message"),
    [
        (MATRIX.replace("80", "70"), [], None, "matrix.csv, line 3, B: the row sums to 90.00%"),
        (MATRIX.replace("80", "x"), [], None, "line 3"),
        ("rating,A,D\nA,99,1\nB,90,10\n", [], None, "'B' has no column"),
        ("rating,A,B,D\nA,90,9,1\n", [], None, "'B' has no row"),
        ("rating,A,B\nA,90,10\nB,10,90\n", [], None, "one headed D or Default"),
        ("rating,1,2\nA,3%,2%\n", [], None, "line 2, A: the default rate falls"),
        ("1,2,3\n1%,2%,3%\n", [], None, "Put a column of ratings before it"),
        (MATRIX, ["--maturity", "soon"], None, "'soon' is not a horizon"),
        (MATRIX, ["--recovery", "40"], None, "Write 0.4 or 40%"),
        (MATRIX, [], "rating,spread\nA,1%\n", "no spread for B"),
        (MATRIX, [], "rating,spread\nA,1%\nA,2%\nB,3%\n", "line 3, A, maturity: 1 is given twice"),
        (MATRIX, [], "rating,spread,recovery\nA,1%,0.4\nB,3%,0.3\n", "Choose it with --recovery"),
        (MATRIX, [], SPREADS.replace("6%", "1%"), "negative default probability"),
        (MATRIX, ["--maturity", "1"], "rating,spread\nA,10%\nB,10%\n", "--adjustment kk"),
        (MATRIX, ["--period", "0.001", "--method", "chained", "--maturity", "5"], None, "4,000"),
    ],
)
def test_what_cannot_be_done_is_explained(command, matrix, flags, spreads, message):
    status, frame, messages = command(matrix, *flags, spreads=spreads)
    assert (status, frame) == (2, None)
    assert message in messages


def test_the_example_is_one_chain(command):
    matrix, spreads = ((EXAMPLE / f"rating-{n}.csv").read_text() for n in ("matrix", "spreads"))
    _, frame, _ = command(matrix, "--adjustment", "kk", "--method", "chained", spreads=spreads)
    rows = frame.select("^to_.*$", "default_probability").to_numpy()
    assert rows.shape == (70, 8)
    assert rows.min() >= 0
    assert rows.sum(axis=1) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx", "json"])
def test_the_results_give_price_its_spreads(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "matrix.csv").write_text("rating,A,A-,D\nA,90,10,0\nA-,10,80,10\n")
    (tmp_path / "spreads.csv").write_text("rating,6M,2Y,20Y\nA,1%,1.5%,2%\nA-,5%,6%,4%\n")
    (tmp_path / "book.csv").write_text("rating,maturity\nA,0.25\nA,1.25\nA-,2\nA-,14\nA,22\n")
    flags = ["--spreads", "spreads.csv", "--adjustment", "kk", "--recovery", "0.25"]
    assert run(["ratings", "matrix.csv", *flags, "-o", f"out.{kind}"]) == 0
    terms = ["--set", "product=zero-bond", "--set", "rate=0"]
    assert run(["price", "book.csv", "--ratings", f"out.{kind}", *terms, "-o", "values.csv"]) == 0

    values = pl.read_csv("values.csv")
    totals = np.array([0.0025, 0.0175, 0.12, 0.12 + 0.68 * 12 / 18, 0.4 + 0.37 * 2 / 18])
    assert values["value"].to_numpy() == pytest.approx(np.exp(-totals), rel=1e-12)
    assert values["default_probability"].to_numpy() == pytest.approx(-np.expm1(-totals) / 0.75)


def test_the_usual_horizons_stop_where_a_flat_spread_becomes_impossible(command):
    spreads = "rating,spread\nA,1%\nB,12%\n"
    status, results, messages = command(MATRIX, "--adjustment", "kk", spreads=spreads)
    assert (status, results["maturity"].max()) == (0, 7)
    assert "The results end at year 7" in messages
    assert command(MATRIX, "--adjustment", "kk", "--horizon", "8", spreads=spreads)[0] == 2
