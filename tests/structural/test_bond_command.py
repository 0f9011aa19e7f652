"""`wrongway bond`."""

from dataclasses import fields
from importlib.resources import files

import polars as pl
import pytest

from wrongway.cli.app import run
from wrongway.structural import MODELS

HEADER = "id,model,assets,asset_volatility,debt,maturity,rate,recovery,rate_volatility\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_each_row_is_valued_under_its_own_model():
    sample = str(files("wrongway.book") / "example" / "bonds.csv")
    assert run(["bond", sample, "-o", "out.csv"]) == 0
    for row in pl.read_csv("out.csv").iter_rows(named=True):
        model = MODELS[row["model"]]
        terms = {f.name: row[f.name] for f in fields(model) if row.get(f.name) is not None}
        assert row.items() >= vars(model(**terms).value()).items()


def test_bad_rows_fail_alone(folder):
    (folder / "bonds.csv").write_text(
        HEADER + "a,longstaff-schwartz,150,0.2,100,5,0.04,0.4,\n"
        "b,longstaff-schwartz,150,20,100,5,0.04,0.4,\n"
        "c,longstaff-schwartz,150,0.2,100,5,0.04,,\n"
        "d,longstaff-schwartz,150,0.2,100,5,0.04,0.4,0.01\n"
        "e,leland,150,0.2,100,5,0.04,,\n"
    )
    assert run(["bond", "bonds.csv", "-o", "out.csv"]) == 1
    out = pl.read_csv("out.csv")
    assert out["value"].is_null().to_list() == [False, True, True, True, True]
    columns = ["asset_volatility", "recovery", "mean_reversion", "model"]
    for line, (error, column) in enumerate(zip(out["error"][1:], columns, strict=True), start=3):
        assert f"line {line}, {column}:" in error


def test_a_cell_that_the_model_ignores_is_warned_of(folder, capfd):
    (folder / "bonds.csv").write_text(HEADER + "a,merton,150,0.2,100,2031-12-21,0.04,0.4,\n")
    assert run(["bond", "bonds.csv"]) == 2
    assert run(["bond", "bonds.csv", "--date", "2026-12-21"]) == 0
    assert "merton does not use recovery" in capfd.readouterr().err


def test_the_plot_names_each_valued_bond(folder, capfd):
    (folder / "bonds.csv").write_text(
        HEADER + "safe,merton,150,0.2,100,5,0.04,,\n$weak$,black-cox,101,0.2,100,5,0.04,,\n"
        "bad,merton,0,0.2,100,5,0.04,,\n"
    )
    assert run(["bond", "bonds.csv", "--plot", "spreads.svg"]) == 1
    picture = (folder / "spreads.svg").read_text()
    assert "safe (merton)" in picture
    assert "$weak$ (black-cox)" in picture
    assert "shows 2 of the 3 bonds" in capfd.readouterr().err
    assert run(["bond", "bonds.csv", "--plot", "spreads.doc"]) == 2


def test_other_words_for_the_boundary_and_the_correlation_are_not_lost(tmp_path, capfd):
    (tmp_path / "b.csv").write_text(
        "model,assets,asset_volatility,debt,maturity,rate,barrier,barrier_growth_rate,payout,"
        "rate_volatility,correlation\nblack-cox,100,0.25,70,5,0.05,60,0.03,0.02,,0.3\n"
    )
    assert run(["bond", str(tmp_path / "b.csv")]) == 0
    out, said = capfd.readouterr()
    assert "52.5957" in out
    assert "--rename correlation=asset_rate_correlation" in said
