from pathlib import Path

import polars as pl
import pytest

import wrongway as ww
from wrongway.cli.example import COMMANDS


@pytest.mark.parametrize("command", [line for line in COMMANDS if line.startswith("price")])
def test_every_row_of_the_example_is_valued(wrongway, command):
    assert f"wrongway {command}" in wrongway("example").out
    ran = wrongway(command.removesuffix(" --report report.html"))
    assert ran.status == 0
    assert all("one constant rate" in line for line in ran.err.splitlines() if "Warning" in line)
    assert "Cedar Securities" in ran.out


def test_the_example_never_overwrites_a_changed_file(wrongway):
    assert wrongway("example a/b").status == wrongway("example a/b").status == 0
    Path("a/b/book.csv").write_text("mine")
    assert wrongway("example a/b").status == 2
    assert Path("a/b/book.csv").read_text() == "mine"


def test_settings_alone_make_one_row(wrongway, put, rows):
    ran = wrongway("price -o -", **put)
    assert (ran.status, ran.frame["value"][0]) == (0, ww.value_book(rows({}))["value"][0])
    assert "Model: fixed-recovery" in ran.err
    assert "Model: fixed-recovery" in wrongway("price", **put).out
    assert wrongway("price", **put | {"volatility": 20}).status == 1
    del put["spot"]
    assert wrongway("price", **put).status == wrongway("price").status == 2


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx", "json"])
def test_all_rows_are_written_even_if_some_fail(wrongway, rows, suffix):
    rows({}, {"volatility": 20.0}, {"strike": 90.0}).write_csv("book.csv")
    ran = wrongway(f"price book.csv -o out.{suffix}")
    assert ran.status == 1
    assert "book.csv, line 3, volatility: 20 means 2000% a year. Write 0.2 or 20%" in ran.err
    readers = {"xlsx": pl.read_excel}
    written = (readers.get(suffix) or getattr(pl, f"read_{suffix}"))(f"out.{suffix}")
    assert written["value"].to_list() == pytest.approx(ww.value_book("book.csv")["value"].to_list())
    again = wrongway(f"price out.{suffix} -o -").frame
    assert again["value"].to_list() == pytest.approx(written["value"].to_list())


def test_nothing_is_written_if_nothing_can_be_done(wrongway, rows):
    rows({}, without=["strike"]).write_csv("book.csv")
    rows({}).clear().write_csv("empty.csv")
    Path("issuers.csv").write_text("issuer,spread\nAlder,0.01\n")
    Path("out.csv").write_text("earlier")
    for line in ("book.csv", "empty.csv", "absent.csv", "book.csv --issuers absent.csv"):
        assert wrongway(f"price {line} -o out.csv").status == 2
    assert "is an input" in wrongway("price book.csv --issuers issuers.csv -o issuers.csv").err
    assert Path("out.csv").read_text() == "earlier"
    assert len(list(Path().iterdir())) == 4


def test_the_summary_totals_by_issuer(wrongway, rows):
    issuers = ["Alder", "ALDER", "[red]Birch", None]
    book = rows(*({"issuer": name, "quantity": 100.0, "market_price": 9.0} for name in issuers))
    book.write_csv("book.csv")
    one = ww.value_book(book).row(0, named=True)
    totals = wrongway("price book.csv").out.partition("Totals by issuer")[2]
    lines = {line.split()[0]: line.split()[1:] for line in totals.splitlines() if line}
    for name, count in (("Alder", 2), ("[red]Birch", 1), ("(none)", 1), ("Total", 4)):
        amounts = [f"{count * one[result]:,.2f}" for result in ("default_free", "value")]
        assert lines[name][:3] == [str(count), *amounts]
        assert lines[name][-1] == f"{one['margin']:.2%}"


@pytest.mark.parametrize("flags", ["", "--compare --greeks --correlation-range -0.5 0.5"])
def test_the_summary_survives_a_book_in_which_every_row_fails(wrongway, rows, flags):
    rows({"product": "swap"}, {"product": "swap"}).write_csv("book.csv")
    ran = wrongway(f"price book.csv {flags}")
    assert (ran.status, "2 of 2 rows failed" in ran.err) == (1, True)


def test_the_summary_compares_models_when_none_is_chosen(wrongway, rows):
    firm = {"assets": 150.0, "asset_volatility": 0.25, "debt": 100.0}
    rows(firm, firm).write_csv("book.csv")
    ran = wrongway("price book.csv --compare")
    assert ran.status == 0
    assert f"{2 * ww.value_book('book.csv', compare=True)['value_klein'][0]:.3f}" in ran.out


def test_a_set_term_that_the_product_lacks_and_a_barrier_under_baule_draw_warnings(wrongway):
    cells = {"strike": 100, "maturity": 1, "spot": 100, "volatility": 0.2, "rate": 0.03}
    cells |= {"barrier": 80, "spread": 0.01, "correlation": 0.5}
    assert "barrier: it is ignored" in wrongway("price", product="put", **cells).err
    assert "baule is rough" in wrongway("price", product="down-and-out-put", **cells).err


@pytest.mark.parametrize("name", ["spread", "correlation", "volatility"])
def test_the_implied_flag_finds_the_input_behind_a_price(wrongway, name):
    market = {"spot": 100, "volatility": 0.2, "rate": 0.03}
    credit = {"spread": 0.02, "correlation": 0.5, "recovery": 0.4}
    put = {"strike": 100, "maturity": 2}
    price = ww.value(ww.Put(**put), ww.Market(**market), ww.FixedRecovery(**credit)).value
    cells = put | market | credit | {"product": "put", "model": "fixed-recovery"}
    hidden = cells.pop(name)
    ran = wrongway(f"price --implied {name} -o -", market_price=price, **cells)
    assert ran.frame[f"implied_{name}"][0] == pytest.approx(hidden, rel=1e-8)
