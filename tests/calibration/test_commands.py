"""`wrongway firm` and `wrongway correlation`, and their outputs as inputs of `wrongway price`."""

import shutil
from importlib.resources import files

import polars as pl
import pytest

import wrongway as ww
from wrongway.calibration import estimate_correlation, firm_from_equity, firm_from_spread
from wrongway.cli.app import run

HISTORIES = ["alder-bank.csv", "euro-index.csv"]
ALDER = {"equity": 42000, "equity_volatility": 0.32, "debt": 160000, "maturity": 5, "rate": 0.03}
BOOK = """issuer,underlying,product,strike,maturity,spot,volatility,rate,model
Alder Bank,Euro Index,put,4800,2,5000,0.2,0.01,klein
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("firms.csv", *HISTORIES):
        shutil.copy(files("wrongway.book") / "example" / name, tmp_path)
    (tmp_path / "book.csv").write_text(BOOK)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_each_firm_gets_the_calibration_that_its_row_allows():
    assert run(["firm", "firms.csv", "-o", "out.csv"]) == 0
    out = pl.read_csv("out.csv")
    assert out["calibration"].to_list() == ["klein", "klein", "merton"]
    cedar = firm_from_equity(equity=1200, equity_volatility=0.55, debt=3400, maturity=3, rate=0.03)
    assert out.row(2, named=True).items() >= vars(cedar).items()


def test_a_firm_with_no_solution_fails_alone(folder):
    with (folder / "firms.csv").open("a") as firms:
        firms.write("Wide,40,0.4,60,5,0.03,0.2,0.25\nBroke,0,0.4,60,5,0.03,,\n")
    assert run(["firm", "firms.csv", "-o", "out.csv"]) == 1
    out = pl.read_csv("out.csv")
    assert out["assets"].is_null().to_list() == [False, False, False, True, True]
    assert "line 5, spread: no default boundary" in out["error"][3]
    assert "line 6, equity: 0" in out["error"][4]


def test_a_spread_without_a_bankruptcy_cost_is_warned_of(capfd):
    settings = [f"--set={name}={x}" for name, x in (ALDER | {"spread": 0.005}).items()]
    assert run(["firm", *settings]) == 0
    printed = capfd.readouterr()
    assert "Add bankruptcy_cost" in printed.err
    assert "merton" in printed.out


def test_the_summary_of_a_correlation_names_the_columns_taken(capfd):
    assert run(["correlation", *HISTORIES, "--start", "2026-10-01"]) == 0
    printed = capfd.readouterr()
    assert f"{estimate_correlation(*HISTORIES, start='2026-10-01').correlation:.4f}" in printed.out
    assert "alder-bank (Adj Close)" in printed.out
    assert "The overlap is short" in printed.err


def test_a_renaming_holds_for_the_history_that_has_the_header(folder):
    pl.read_csv(HISTORIES[0]).rename({"Date": "When"}).write_csv("odd.csv")
    command = ["correlation", "odd.csv", HISTORIES[1], "-o", "out.csv"]
    assert run([*command, "--rename", "Wen=date"]) == 2
    assert run([*command, "--rename", "When=date"]) == 0
    assert pl.read_csv("out.csv")["correlation"][0] == estimate_correlation(*HISTORIES).correlation


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx", "json"])
@pytest.mark.parametrize("own_names", [False, True])
def test_the_outputs_feed_price_unedited(folder, suffix, own_names):
    firm = ["firm", "firms.csv", "-o", f"issuers.{suffix}"]
    if own_names:
        (folder / "firms.csv").write_text(
            "Company,Market cap,Equity vol (%),Owed,Horizon,Rate,Bond spread (bp)\n"
            "Alder Bank,42000,32,160000,5Y,3%,50\n"
        )
        firm += ["--rename", "Owed=debt", "--set", "bankruptcy_cost=25%"]
    assert run(firm) == 0
    assert run(["correlation", *HISTORIES, "-o", f"pair.{suffix}"]) == 0
    sources = ["--issuers", f"issuers.{suffix}", "--correlations", f"pair.{suffix}"]
    assert run(["price", "book.csv", *sources, "-o", "out.csv"]) == 0

    fit = firm_from_spread(**ALDER, spread=0.005, bankruptcy_cost=0.25)
    pair = estimate_correlation(*HISTORIES)
    writer = ww.Klein(
        assets=fit.assets,
        asset_volatility=fit.asset_volatility,
        debt=160000,
        default_boundary=fit.default_boundary,
        bankruptcy_cost=0.25,
        correlation=[pair.correlation_low, pair.correlation, pair.correlation_high],
    )
    market = ww.Market(spot=5000, volatility=0.2, rate=0.01)
    expected = ww.value(ww.Put(strike=4800, maturity=2), market, writer).credit_adjustment
    found = pl.read_csv("out.csv")[[f"credit_adjustment{end}" for end in ("_low", "", "_high")]]
    assert found.row(0) == pytest.approx(expected, rel=1e-10)


def test_the_fitted_firm_reprices_its_own_bond(folder):
    (folder / "book.csv").write_text(
        "issuer,product,maturity,spot,volatility,rate,correlation,model\n"
        "Alder Bank,zero-bond,5,1,0.2,0.03,0,klein\n"
        "Cedar Securities,zero-bond,3,1,0.2,0.03,0,klein\n"
    )
    assert run(["firm", "firms.csv", "-o", "issuers.csv"]) == 0
    assert run(["price", "book.csv", "--issuers", "issuers.csv", "-o", "out.csv"]) == 0
    spreads = pl.read_csv("issuers.csv")["spread"].gather([0, 2]).to_list()
    assert pl.read_csv("out.csv")["effective_spread"].to_list() == pytest.approx(spreads, rel=1e-10)


def test_an_output_read_again_keeps_its_calibrations(capfd):
    merton = [f"--set={name}={x}" for name, x in (ALDER | {"bankruptcy_cost": 0.25}).items()]
    assert run(["firm", *merton, "-o", "first.csv"]) == 0
    pl.read_csv("first.csv").with_columns(**ALDER).write_csv("again.csv")
    assert run(["firm", "again.csv", "-o", "out.csv"]) == 0
    assert pl.read_csv("out.csv")["default_boundary"][0] == ALDER["debt"]
    assert "calibration says merton" in capfd.readouterr().err


def test_a_failed_firm_keeps_its_spread():
    pl.DataFrame([ALDER | {"spread": 0.5, "bankruptcy_cost": 0.1}]).write_csv("wide.csv")
    assert run(["firm", "wide.csv", "-o", "out.csv"]) == 1
    assert pl.read_csv("out.csv")["spread"][0] == 0.5


def test_no_volatility_is_infinitely_far_from_default():
    assert firm_from_equity(**ALDER | {"equity_volatility": 0}).distance_to_default == float("inf")
