"""`wrongway curve` and `build_curves`: each curve must give back the quotes in its file."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from wrongway import CreditCurve, DiscountCurve, InputError, cds

DATE = "2026-12-21"
FLAT = f"curve q.csv --set rate=0.03 --date {DATE}"
CURVE = {"date": DATE, "tenors": ["1Y", "5Y"], "spreads": [0.01, 0.02], "recovery": 0.4}


def records(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def assert_reprices(rows, date, tenors, spreads, recovery, discount):
    """Make a curve of the columns that were written, and value the quoted swaps off it."""
    rows = rows.sort("time")
    curve = CreditCurve(times=rows["time"], hazard_rates=rows["hazard_rate"], recovery=recovery)
    swaps = cds.Swap(trade_date=date, maturity=tenors, coupon=spreads)
    found = cds.value(swaps, discount, curve=curve)
    np.testing.assert_allclose(found.par_spread, spreads, rtol=0, atol=1e-13)
    np.testing.assert_allclose(found.upfront, 0, atol=1e-13)


def test_every_issuers_curve_reprices_its_quotes(command, outside):
    path = outside("data/cds-curves/issuer-curves.csv")
    done = command("curve --set recovery=0.4 --set rate=0.04", path)
    curves = done.rows.partition_by("issuer", "date")
    assert (done.status, len(curves)) == (0, 6)
    for rows in curves:
        date, years = rows["date"][0], rows["tenor_years"]
        discount = DiscountCurve.from_zero_rates(
            times=[f"{year}Y" for year in years],
            zero_rates=rows["zero_rate"].fill_null(0.04),
            date=date,
        )
        assert_reprices(rows, date, years, rows["spread_bp"] / 1e4, 0.4, discount)
    lehman = done.rows.drop_nulls("published_at1p_survival")
    published = lehman["published_at1p_survival"]  # Of another model, so only near.
    np.testing.assert_allclose(lehman["survival_probability"], published, atol=0.02)


def test_every_index_members_curve_reprices_its_quotes(command, outside):
    path, line = outside("data/cds-curves/cdx-na-ig-s7-constituents.csv"), FLAT.replace("q.csv", "")
    refused = command(line, path)
    assert (refused.status, "--spread-unit bp" in refused.said) == (2, True)
    done, tenors = command(line + " --spread-unit bp", path), ["3Y", "5Y", "7Y", "10Y"]
    assert (done.status, done.rows.height) == (0, 500)
    for given, rows in zip(records(path), done.rows.iter_slices(4), strict=True):
        spreads = [float(given[tenor]) / 1e4 for tenor in tenors]
        assert_reprices(rows, DATE, tenors, spreads, float(given["Recovery"]), 0.03)


def test_markits_layout(command, outside):
    path = outside("data/layouts/strata-markit-style-curves.csv")
    curves = command("curve --set rate=0.02", path).rows.partition_by("Ticker", "Tier")
    for given, rows in zip(records(path), curves, strict=True):
        quotes = {h[6:]: float(x[:-1]) / 100 for h, x in given.items() if h[:6] == "Spread" and x}
        recovery = float(given["Recovery"][:-1]) / 100
        assert_reprices(rows, "2014-01-22", list(quotes), list(quotes.values()), recovery, 0.02)
    built = cds.build_curves(path, 0.02)
    assert list(built) == ["C10", "C02", "C01", "C11 SNRFOR", "C11 SUBLT2"]
    with pytest.raises(InputError, match="C11 SNRFOR, C11 SUBLT2"):
        built["C11"]


@pytest.mark.parametrize(
    "quotes",
    [
        "issuer,tenor,spread,recovery\nA,5Y,0.02,0.4\nA,1Y,0.01,\n",
        "Name;Maturity;Spread (bp);Recovery\nA;20.12.2027;100,0;40%\na;20.12.2031;200,0;40%\n",
        "tenor,spread,unit,recovery\n1,100,bps,0.4\n5,2,%,0.4\n",
        "issuer,5Y,3Y,12M,recovery\nA,2%,,1%,0.4\n",
        "issuer,1Y (bp),CDS 5Y (bp),recovery\nA,100,200,0.4\n",
        "issuer,1,5,recovery\nA,0.01,0.02,0.4\n",
    ],
)
def test_spellings_of_one_curve(command, quotes):
    rows, curve = command(FLAT, q=quotes).rows.sort("time"), cds.bootstrap(rate=0.03, **CURVE)
    np.testing.assert_allclose(rows["hazard_rate"], curve.hazard_rates, rtol=1e-13)
    survival = np.exp(-np.cumsum(curve.hazard_rates * np.diff(curve.times, prepend=0)))
    np.testing.assert_allclose(rows["survival_probability"], survival)
    np.testing.assert_allclose(rows["default_probability"], 1 - survival)
    np.testing.assert_allclose(np.exp(-rows["zero_spread"] * curve.times), 0.4 + 0.6 * survival)


@pytest.mark.parametrize("column", ["upfront", "quoted_spread"])
def test_quotes_against_a_fixed_coupon(command, column):
    curve = cds.bootstrap(rate=0.03, **CURVE)
    swaps = cds.Swap(trade_date=DATE, maturity=CURVE["tenors"], coupon=0.05)
    short, long = getattr(cds.value(swaps, 0.03, curve=curve), column)
    quotes = f"tenor,{column},coupon,recovery\n5Y,{long},5%,0.4\n1Y,{short},5%,0.4\n"
    rates = command(FLAT, q=quotes).rows["hazard_rate"]
    np.testing.assert_allclose(rates[::-1], curve.hazard_rates, rtol=1e-11)


def test_a_gap_is_read_off_the_curve(command):
    rows = command(FLAT, q="tenor,spread,recovery\n1Y,1%,0.4\n3Y,,\n5Y,2%,\n1W,,\n").rows
    assert rows["hazard_rate"][1] == rows["hazard_rate"][2]
    assert rows["survival_probability"][:3].is_sorted(descending=True)
    assert rows["error"].is_null().to_list() == [True, True, True, False]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("1000bp,100bp,0.4", "the 2Y quote of 100 bp would need a negative hazard rate of -0.1"),
        (",,0.4", "has no quote"),
        ("1%,high,0.4", "2Y: 'high' is not a number"),
        ("1%,-1%,0.4", "2Y spread: -0.01"),
        ("1%,2%,", "recovery: the curve has none"),
        ("1%,2%,1", "recovery: 1"),
    ],
)
def test_a_bad_curve_fails_alone(command, cells, message):
    done = command(FLAT, q=f"issuer,1Y,2Y,recovery\nA,1%,2%,0.4\nB,{cells}\nC,1%,2%,0.4\n")
    first, bad, last = done.rows.partition_by("issuer")
    assert done.status == 1
    assert bad["hazard_rate"].count() == 0
    assert bad["error"][0].startswith("q.csv, line 3")
    assert message in bad["error"][0]
    assert first["hazard_rate"].count() == 2
    assert first["hazard_rate"].equals(last["hazard_rate"])


@pytest.mark.parametrize(
    ("line", "quotes", "message"),
    [
        (FLAT, "issuer,1Y,5Y,recovery\nA,3,45,0.4\nB,80,120,0.4\n", "basis points"),
        (FLAT + " --spread-unit bp", "issuer,5Y,recovery\nA,0.01,0.4\n", "decimals already"),
        (FLAT, "tenor,upfront,coupon,recovery\n1,0.5,5%,0\n2,2,5%,0\n3,4,5%,0\n", "upfront (%)"),
        (FLAT, "bank,5Y,recovery\nA,1%,0.4\nB,2%,0.4\n", "--rename THEIRS=issuer"),
        (FLAT, "issuer,5Y\nA,1%\n", "--set recovery=0.4"),
        (FLAT, "issuer,price,recovery\nA,1,0.4\n", "tenor and spread"),
        (FLAT, "issuer,5Y,recovery\n", "no quotes"),
        ("curve q.csv --set rate=0", "issuer,5Y,recovery\nA,1%,0.4\n", "Give --date"),
        (f"curve q.csv --date {DATE}", "issuer,5Y,recovery\nA,1%,0.4\n", "--discount-curve"),
        (FLAT + " --plot c.txt", "issuer,5Y,recovery\nA,1%,0.4\n", "not a picture"),
    ],
)
def test_nothing_can_be_done(command, line, quotes, message):
    done = command(line, q=quotes)
    assert (done.status, done.out) == (2, "")
    assert message in done.said


def test_quotes_from_after_the_valuation_date_are_not_used(command):
    done = command(FLAT, q="issuer,date,5Y,recovery\nA,2027-01-04,1%,0.4\n")
    assert "2027-01-04 is after the valuation date" in done.rows["error"][0]


def test_thousands_of_issuers_with_gaps():
    random = np.random.default_rng(5)
    tenors = ["10Y", "1Y", "5Y", "3Y"]
    spreads = random.uniform(0.001, 0.05, (3000, 1)) * np.array([1.3, 1, 1.2, 1.1])
    spreads[:, :3][random.random((3000, 3)) < 0.3] = np.nan
    quotes = pl.DataFrame(spreads, tenors).with_row_index("issuer")
    curves = cds.build_curves(quotes, -0.005, date=DATE, settings={"recovery": 0.4})
    assert (len(curves), curves.errors) == (3000, {})
    for i in range(0, 3000, 250):
        swaps = cds.Swap(trade_date=DATE, maturity=tenors, coupon=0.01)
        found = cds.value(swaps, -0.005, curve=curves[str(i)]).par_spread
        assert np.nanmax(np.abs(found - spreads[i])) < 1e-14


def test_curves_are_a_mapping_of_those_that_were_built():
    quotes = pd.DataFrame({"issuer": ["A", "B"], "1Y": [0.01, 0.1], "2Y": 0.01, "recovery": 0.4})
    curves = cds.build_curves(quotes, 0.03, date=DATE)
    assert (list(curves), list(curves.errors), curves.get("B")) == (["A"], ["B"], None)
    assert curves.table["issuer"].tolist() == ["A", "A", "B", "B"]
    with pytest.raises(InputError, match=r"^table, row 1 .*2Y quote"):
        curves["B"]


def test_the_summary_and_the_plot(command):
    done = command(
        "curve cds-quotes.csv --discount-curve discount-curve.csv --plot c.svg", table=False
    )
    assert (done.status, done.said) == (0, "")
    assert "74.0 bp   2031-12-20" in done.out
    assert all(word in Path("c.svg").read_text() for word in ("Summit Energy", "Zero spread"))


def test_a_recovery_that_is_set_yields_to_one_on_any_row_of_a_curve(command):
    quotes = "issuer,tenor,spread,recovery\nA,1Y,0.01,0.25\nA,5Y,0.02,\nB,1Y,0.01,\n"
    done = command(FLAT, "--set", "recovery=0.4", q=quotes)
    assert done.status == 0
    first, _, other = done.rows["hazard_rate"]
    assert first * 0.75 == pytest.approx(other * 0.6, rel=1e-4)


def test_only_an_issuer_with_several_dates_has_them_in_its_names():
    dates = ["2026-12-18", "2026-12-21", "2026-12-21"]
    quotes = pl.DataFrame({"issuer": ["A", "A", "B"], "date": dates, "5Y": 0.01, "recovery": 0.4})
    assert list(cds.build_curves(quotes, 0.03)) == ["A 2026-12-18", "A 2026-12-21", "B"]


@pytest.mark.parametrize("label", ["issuer", None])
def test_a_pandas_index_is_read_like_a_column(label):
    wide = pd.DataFrame({"issuer": ["A", "B"], "1Y": [0.01, 0.02], "5Y": [0.02, 0.03]})
    wide["recovery"] = 0.4
    indexed = wide.set_index("issuer").rename_axis(label)
    plain, found = (cds.build_curves(x, 0.03, date=DATE).table for x in (wide, indexed))
    assert list(found.index) == list(plain.pop("issuer"))
    pd.testing.assert_frame_equal(found.reset_index(drop=True), plain.reset_index(drop=True))

    trades = pd.DataFrame({"issuer": ["B", "A"], "maturity": "5Y", "coupon": 0.01, "notional": 1e6})
    valued = cds.value_trades(trades.set_index("issuer"), 0.03, cds_quotes=indexed, date=DATE)
    assert "issuer" not in valued
    assert valued["par_spread"].to_dict() == pytest.approx({"B": 0.03, "A": 0.02})


def test_a_curve_that_fails_is_explained_once(command):
    done = command(
        FLAT, q="issuer,tenor,spread,recovery\nA,1Y,0.3,0.4\nA,3Y,0.01,0.4\nB,1Y,0.01,0.4\n"
    )
    assert (done.status, done.rows["error"].count()) == (1, 2)
    assert done.said.count("negative hazard") == 1
