"""`wrongway cds` and `value_trades`, against published figures and the functions on arrays."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from wrongway import DiscountCurve, cds

DATE = "2026-12-21"
MARKET = f"--discount-curve discount-curve.csv --cds-quotes cds-quotes.csv --date {DATE}"
SAMPLE = f"cds trades.csv {MARKET}"
TERMS = "--set notional=1e7 --set maturity=5Y --set coupon=0.01"
TRADE = {
    "trade_date": DATE,
    "maturity": "5Y",
    "coupon": "0.01",
    "notional": "1e7",
    "quoted_spread": "0.02",
    "recovery": "0.4",
    "rate": "0.03",
}
SWAP = cds.Swap(trade_date=DATE, maturity="5Y", coupon=0.01, notional=1e7)
QUOTE = {"quoted_spread": 0.02, "recovery": 0.4}


def table(*changes):
    """A row for each dictionary of changes to the usual trade. None takes a cell out."""
    frame = pl.DataFrame([TRADE | change for change in changes])
    return frame.select(column for column in frame if column.count()).write_csv()


def test_every_isda_case_from_files(command, outside):
    isda = json.loads(outside("data/isda-cases.json").read_text())
    met = 0
    for name, curve in isda["curves"].items():
        cases = [case for case in isda["cases"] if case["curve"] == name]
        columns = (
            "trade_date",
            "maturity",
            "coupon_bp",
            "quoted_spread_bp",
            "recovery",
            "notional",
        )
        trades = pl.DataFrame([{column: case[column] for column in columns} for case in cases])
        factors = "".join(f"{day},{factor}\n" for day, factor in curve["discount_factors"].items())
        holidays = [f"--holidays={day}" for day in cases[0].get("coupon_holidays", ())]
        files = {"t": trades.write_csv(), "d": "date,discount_factor\n" + factors}
        done = command("cds t.csv --discount-curve d.csv", *holidays, **files)
        assert (done.status, "Warning" in done.said) == (0, False)
        for case, row in zip(cases, done.rows.iter_rows(named=True), strict=True):
            row["dirty_pv_trade_date"] = row["value"]
            row["clean_pv_trade_date"] = (
                row["value"] * row["clean_upfront"] / row["cash_settlement"]
            )
            for figure, expected in case["expected"].items():
                scale = 100 / case["notional"] if figure == "clean_price" else 1
                assert row[figure] == pytest.approx(expected, abs=case["tolerance"] * scale, rel=0)
            met += 1
    assert met == 68


def test_the_sample_equals_the_functions_on_arrays(command):
    rows = command(SAMPLE + " --by-tenor").rows
    rates = DiscountCurve.from_table("discount-curve.csv")
    curves = cds.build_curves("cds-quotes.csv", rates)
    assert rows["valued_from"].to_list() == ["quoted_spread", "upfront", "curve", "curve"]
    assert rows["payer"].to_list() == ["seller", "buyer", "buyer", "buyer"]
    assert rows["clean_upfront"][1] == pytest.approx(145_000)

    last, credit = rows.row(3, named=True), {"curve": curves["Harbor Motors"]}
    assert last["par_spread"] == pytest.approx(0.0235, abs=1e-13)
    risks = cds.risks(SWAP, rates, **credit)
    assert last["rate_risk"] == pytest.approx(risks.rate_risk)
    by_tenor = [last[f"spread_risk_{t}"] for t in ("6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y")]
    np.testing.assert_allclose(by_tenor, risks.spread_risk_by_tenor, atol=1e-6)
    assert rows["spread_risk_6M"].to_list()[:3] == [None, None, 0]
    seller = cds.seller_risk(
        SWAP, rates, correlation=0.3, seller_curve=curves["Birch Capital"], **credit
    )
    assert last["vulnerable_premium"] == pytest.approx(seller.vulnerable_premium)
    assert last["credit_adjustment"] == pytest.approx(seller.credit_adjustment)
    assert rows["credit_adjustment"].null_count() == 3


def test_the_summary_says_who_pays(command):
    done = command(SAMPLE + " --by-tenor", table=False)
    assert "-119,667.53   seller" in done.out
    assert "Spread risk by tenor" in done.out
    assert (done.status, done.said) == (0, "")


def test_the_output_can_be_valued_again(command):
    first = command("cds t.csv", t=table({}, {"quoted_spread": None, "upfront": "3%"}))
    again = command("cds t.csv", t=first.out)
    np.testing.assert_allclose(again.rows["cash_settlement"], first.rows["cash_settlement"])


def test_settings_alone_make_a_trade(command):
    done = command("cds", *(f"--set={name}={cell}" for name, cell in TRADE.items()))
    assert done.rows["value"][0] == pytest.approx(cds.value(SWAP, 0.03, **QUOTE).value)


@pytest.mark.parametrize(
    ("change", "flags"),
    [
        ({"coupon": "100 bp", "quoted_spread": "2%", "recovery": "40%"}, ""),
        ({"coupon": "100", "quoted_spread": "200"}, "--spread-unit bp"),
        ({"coupon": "1", "quoted_spread": "200 bp", "spread_unit": "%"}, ""),
        ({"maturity": "2031-12-20", "tenor": "1Y"}, ""),
        ({"maturity": None, "tenor": "60M"}, ""),
        ({"maturity": "5", "day_count": "Act/360", "side": "Buyer"}, ""),
        ({"trade_date": None}, "--date 21.12.2026"),
        ({"trade_date": "2025-10-01", "maturity": "6Y"}, f"--date {DATE}"),
        ({"maturity": "57M"}, "--roll quarterly"),
    ],
)
def test_spellings_of_one_trade(command, change, flags):
    done = command(f"cds t.csv {flags}", t=table(change))
    assert done.rows["value"][0] == pytest.approx(cds.value(SWAP, 0.03, **QUOTE).value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"quoted_spread": "200"}, "quoted_spread: 200 means"),
        ({"quoted_spread": None}, "quoted_spread: none is given"),
        ({"quoted_spread": None, "issuer": "Alder Bnak"}, "Did you mean Alder Bank?"),
        ({"upfront": "1%"}, "upfront: 0.01 disagrees with the quoted_spread"),
        ({"quoted_spread": None, "upfront": "7.25"}, "upfront: 7.25 means 725%"),
        ({"coupon": "5"}, "coupon: 5 means 500%"),
        ({"recovery": None}, "recovery: a quote needs one"),
        ({"recovery": "40"}, "recovery: 40 means"),
        ({"maturity": "2020-06-20"}, "maturity: 2020-06-20 is not after"),
        ({"maturity": "7M"}, "maturity: 7M is not a whole number of quarters"),
        ({"maturity": "inf"}, "maturity: "),
        ({"maturity": None}, "maturity: the cell is empty"),
        ({"trade_date": None}, "trade_date: the cell is empty"),
        ({"trade_date": "1900-01-01"}, "trade_date: 1900-01-01"),
        ({"side": "long"}, "side: 'long' is not known"),
        ({"notional": "-5"}, "notional: -5"),
        ({"rate": "3"}, "rate: 3 means"),
        ({"frequency": "6M"}, "frequency: '6M' is not the standard"),
        ({"correlation": "0.1"}, "seller: a correlation needs one"),
        ({"seller_spread": "1%"}, "correlation: a seller_spread needs one"),
        ({"seller": "Nobody", "correlation": "0"}, "seller: 'Nobody' has no quotes"),
        ({"seller": "Alder Bank", "correlation": "0.99"}, "correlation: 0.99"),
    ],
)
def test_a_bad_row_fails_alone(command, change, message):
    done = command("cds t.csv --cds-quotes cds-quotes.csv", t=table({}, change, {}))
    errors, values = done.rows["error"], done.rows["value"]
    assert done.status == 1
    assert errors[1].startswith("t.csv, line 3, ")
    assert message in errors[1]
    assert values.is_null().to_list() == [False, True, False]
    assert values[0] == values[2] == pytest.approx(cds.value(SWAP, 0.03, **QUOTE).value)


def test_a_failed_row_keeps_its_quote(command):
    done = command("cds t.csv", t=table({"maturity": "2020-06-20"}))
    assert (done.status, done.rows["quoted_spread"][0]) == (1, 0.02)


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        ({"coupon": "100"}, "", "--spread-unit bp"),
        ({"coupon": "1"}, "", "--spread-unit percent"),
        ({"quoted_spread": "200"}, "--spread-unit bp", "coupon seems to be in decimals already"),
        ({}, "--spread-unit points", "spread_unit: 'point"),
        ({"rate": None}, "", "--discount-curve FILE"),
        ({"trade_date": None}, "", "Give --date"),
        ({"maturity": None}, "", "has no maturity"),
        ({"quoted_spread": None}, "", "need a column quoted_spread or upfront"),
        ({}, "--by-tenor", "--cds-quotes"),
        ({}, "--holidays mars", "holidays: mars"),
        ({}, "--roll monthly", "roll: 'monthly'"),
        ({"trade_date": "2026-01-05"}, "--discount-curve discount-curve.csv", "curve starts on"),
    ],
)
def test_nothing_can_be_done(command, change, flags, message):
    done = command(f"cds t.csv {flags}", t=table(change))
    assert (done.status, done.out) == (2, "")
    assert message in done.said


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ([{"quoted_spread": "0.8"}], "is read as 80% a year"),
        ([{"issuer": "Summit Energy", "quoted_spread": None}], "recovery is not that of"),
        ([{"rate": "0.5"}], "is read as 50% a year"),
        ([{"seller": "Alder Bank"}], "without a correlation"),
        ([{"trade_date": "2026-01-05", "quoted_spread": None, "upfront": "2%"}], "traded_upfront"),
        ([{"currency": "EUR"}, {"currency": "USD"}], "EUR, USD"),
    ],
)
def test_a_doubt_is_told(command, changes, warning):
    done = command(f"cds t.csv {MARKET}", t=table(*({"rate": None} | c for c in changes)))
    assert done.status == 0
    assert warning in done.said


def test_each_trade_date_gets_the_latest_quotes(command):
    quotes = "issuer,date,5Y,recovery\nA,2026-12-21,2%,0.4\na,2026-10-01,1%,0.4\n"
    trades = "issuer,trade_date\nA,2026-12-21\nA,2026-11-02\nA,2026-09-30\n"
    done = command(f"cds t.csv --cds-quotes q.csv --set rate=0.03 {TERMS}", t=trades, q=quotes)
    assert done.rows["par_spread"].to_list()[:2] == pytest.approx([0.02, 0.01])
    assert "no quotes for A before 2026-10-01" in done.rows["error"][2]
    assert "the quotes of 2026-10-01 for a stand in for those of 2026-11-02" in done.said


def test_a_curve_is_not_built_without_a_quote_whose_date_is_unreadable(command):
    quotes = f"issuer,date,tenor,spread,recovery\nA,{DATE},1Y,1%,0.4\nA,today,5Y,2%,0.4\n"
    line = f"cds --cds-quotes q.csv --set issuer=A --set rate=0.03 --date {DATE} {TERMS}"
    assert "q.csv, line 3, date" in command(line, q=quotes).rows["error"][0]


def test_a_sellers_own_spread_and_the_profit(command):
    seller = {"seller_spread": 0.03, "seller_recovery": 0.3, "correlation": 0.2}
    written = {name: str(number) for name, number in seller.items()}
    rows = command("cds t.csv", t=table(written | {"traded_upfront": "1%"}, {})).rows
    expected = cds.seller_risk(SWAP, 0.03, **seller, **QUOTE).credit_adjustment
    assert rows["credit_adjustment"].to_list() == [pytest.approx(expected), None]
    assert rows["profit"].to_list() == [pytest.approx(rows["clean_upfront"][0] - 1e5), None]


def test_holidays_from_a_file(command):
    done = command("cds t.csv --holidays h.csv", t=table({}), h="date\n2026-12-24\n2026-12-25\n")
    assert done.rows["settlement_date"][0] == "2026-12-28"


def test_no_input_is_overwritten(command):
    before = Path("cds-quotes.csv").read_text()
    assert command(SAMPLE + " -o cds-quotes.csv", table=False).status == 2
    assert Path("cds-quotes.csv").read_text() == before


def test_a_table_with_no_rows(command):
    done = command("cds t.csv", t=",".join(TRADE) + "\n")
    assert (done.status, "no rows" in done.said) == (2, True)


def test_stratas_trade_layout(command, outside):
    market = "--set rate=0.01 --set quoted_spread=80bp --set recovery=0.4 --date 2017-06-21"
    path = outside("data/layouts/strata-cds-trades.csv")
    assert "--spread-unit percent" in command(f"cds {market}", path).said
    rows = command(f"cds {market} --spread-unit percent", path).rows
    swaps = cds.Swap(
        trade_date="2017-06-21",
        maturity=["2022-06-20", "2019-06-19", "2019-06-19"],
        coupon=[0.005, 0.011, 0.026],
        notional=[2e6, 1.5e6, 1.5e6],
        side=["buy", "sell", "buy"],
        accrual_start=["2017-06-20", "2017-06-21", "2017-06-21"],
    )
    expected = cds.value(swaps, 0.01, quoted_spread=0.008, recovery=0.4).value
    np.testing.assert_allclose(rows["value"][:3], expected)
    assert "day_count" in rows["error"][3]


@pytest.mark.parametrize("read", [pl.read_csv, pd.read_csv])
def test_a_frame_comes_back_as_its_own_kind(command, read):
    trades, rates, quotes = map(read, ("trades.csv", "discount-curve.csv", "cds-quotes.csv"))
    valued = cds.value_trades(trades, rates, cds_quotes=quotes, date=DATE)
    assert type(valued) is type(trades)
    np.testing.assert_allclose(valued["value"], command(SAMPLE).rows["value"], rtol=1e-15)


def test_python_warns_as_the_command_does():
    with pytest.warns(UserWarning, match="80% a year"):
        cds.value_trades(pl.DataFrame([TRADE | {"quoted_spread": "0.8"}]))


def test_an_output_read_again_follows_the_new_curves(command):
    line = f"cds t.csv --cds-quotes q.csv --date {DATE}"
    trades = table({"issuer": "A", "quoted_spread": None, "recovery": None})
    first = command(line, t=trades, q="issuer,1Y,5Y,recovery\nA,0.01,0.02,0.4\n")
    again = command(line, t=first.out, q="issuer,1Y,5Y,recovery\nA,0.01,0.03,0.4\n")
    assert again.rows["par_spread"][0] == pytest.approx(0.03, abs=1e-12)
    assert again.rows["valued_from"][0] == "curve"
    assert "valued_from says curve" in again.said


def test_a_column_of_upfronts_in_money(command):
    cells = ["450000", "-120000", "4.5%", "0.045"]
    done = command("cds t.csv", t=table(*({"quoted_spread": None, "upfront": x} for x in cells)))
    assert done.rows["clean_upfront"].to_list() == pytest.approx([450000, -120000, 450000, None])
    assert "looks like a share" in done.rows["error"][3]
    assert "read as money" in done.said


def test_a_row_may_have_its_own_valuation_date(command):
    rows = command("cds t.csv", t=table({"valuation_date": "2027-05-05"}, {})).rows
    expected = [cds.value(SWAP, 0.03, **QUOTE, date=day).value for day in ("2027-05-05", DATE)]
    assert rows["value"].to_list() == pytest.approx(expected)


def test_a_column_of_holidays_is_not_ignored(command):
    monday = {"trade_date": "2022-06-22", "coupon_holidays": "2022-06-20"}
    assert str(command("cds t.csv", t=table(monday)).rows["accrual_start"][0]) == "2022-06-21"
    assert str(cds.value_trades("t.csv")["accrual_start"][0]) == "2022-06-21"
    mixed = command("cds t.csv", t=table(monday, {}))
    assert mixed.status == 2
    assert "one calendar serves a run" in mixed.said


def test_the_seller_may_be_called_the_counterparty(command):
    terms = {"counterparty_spread": "0.01", "counterparty_recovery": "0.4", "correlation": "0.2"}
    rows = command("cds t.csv", t=table(terms)).rows
    seller = {"seller_spread": 0.01, "seller_recovery": 0.4, "correlation": 0.2}
    expected = cds.seller_risk(SWAP, 0.03, **seller, **QUOTE).credit_adjustment
    assert rows["credit_adjustment"][0] == pytest.approx(expected)


def test_python_takes_the_flags_for_reading(tmp_path):
    (tmp_path / "t.csv").write_text(table({"trade_date": "01/06/2017"}))
    valued = cds.value_trades(tmp_path / "t.csv", date_order="dmy")
    assert str(valued["settlement_date"][0]) == "2017-06-06"


def test_quotes_with_no_recovery_take_the_one_that_all_trades_have(command):
    line, named = "cds t.csv --cds-quotes q.csv", {"issuer": "A", "quoted_spread": None}
    rows = command(line, t=table(named, named), q="issuer,5Y\nA,0.02\n").rows
    assert rows["value"].to_list() == pytest.approx([cds.value(SWAP, 0.03, **QUOTE).value] * 2)
    assert command(line, t=table(named, named | {"recovery": "0.3"})).status == 2
