import polars as pl
import pytest

import wrongway as ww
from wrongway.cli.app import run

QUICK = ["hedge", "--paths", "100", "--steps", "3"]


def test_without_models_it_runs_the_five_pairs_of_the_thesis(capfd, tmp_path):
    assert run([*QUICK, "--plot", str(tmp_path / "profit.svg")]) == 0
    lines = capfd.readouterr().out.splitlines()
    assert "spot=55" in lines[0]
    assert sum("variable-boundary" in line for line in lines) == 2 * 3
    assert (tmp_path / "profit.svg").stat().st_size


def test_the_file_holds_the_paths_of_the_library(tmp_path, capfd):
    settings = "product=put maturity=6M vol=25% spread=150bp recovery=0.4 quantity=10 cap=3"
    flags = [word for pair in settings.split() for word in ("--set", pair)]
    flags += ["--model", "baule", "--true-model", "fixed-recovery", "--true-set", "correlation=0.6"]
    assert run([*QUICK, *flags, "--seed", "4", "-o", str(tmp_path / "paths.csv")]) == 0
    assert "cap: it is ignored" in capfd.readouterr().err
    expected = ww.hedge(
        ww.Put(strike=50, maturity=0.5),
        ww.Market(spot=55, volatility=0.25, rate=0.05),
        ww.Baule(spread=0.015, correlation=0, recovery=0.4),
        true_model=ww.FixedRecovery(spread=0.015, correlation=0.6, recovery=0.4),
        quantity=10,
        paths=100,
        steps=3,
        seed=4,
    )
    assert pl.read_csv(tmp_path / "paths.csv")["profit"].to_numpy() == pytest.approx(
        expected.profit
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model merton", "--model: 'merton' is not known"),
        ("--model baule", "Give --set spread=VALUE"),
        ("--set volatility=20", "Write 0.2 or 20%"),
        ("--set spot", "no value is given"),
        ("--true-set spot=3", "no input of a true model"),
        ("--set maturity=2027-06-01", "--date"),
        ("--plot profit.txt", "not a picture"),
    ],
)
def test_mistakes_are_explained(flags, message, capfd):
    assert run([*QUICK, *flags.split()]) == 2
    assert message in capfd.readouterr().err
