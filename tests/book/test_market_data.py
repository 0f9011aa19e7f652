import hashlib
import math
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import wrongway as ww
from wrongway.cds import bootstrap
from wrongway.market.volatility import VolatilitySurface

DATE = "2026-12-21"


@pytest.fixture
def expect(rows):
    """The values of the put with each set of changes written into its own cells."""
    return lambda *changes: pytest.approx(
        ww.value_book(rows(*changes))["value"].to_list(), rel=1e-12
    )


def test_a_cell_wins_over_a_file_and_a_file_over_a_setting(rows, table, expect):
    issuers = table("Name,Spread (bp),recovery,maturity\nAlder AG,200,30%,9\nBirch,50,,9")
    book = rows(
        {"issuer": "ALDER  ag"},
        {"issuer": "Alder AG", "spread": 0.03},
        {"issuer": "Birch"},
        {"issuer": "Cedar", "spread": 0.03, "recovery": 0.1},
        without=["spread", "recovery"],
    )
    found = ww.value_book(book, issuers=issuers, settings={"recovery": 0.5})
    pairs = [(0.02, 0.3), (0.03, 0.3), (0.005, 0.5), (0.03, 0.1)]
    assert found["value"].to_list() == expect(*({"spread": s, "recovery": r} for s, r in pairs))


def test_a_faulty_name_fails_only_the_rows_that_need_it(rows, table):
    issuers = table("issuer,spread\nAlder,0.01\nBirch,0.01\nbirch,0.02\nCedar,80\nElm,")
    names = ["Alder", "Adler", "Birch", "Cedar", "Elm", None]
    found = ww.value_book(
        rows(*({"issuer": n} for n in names), without=["spread"]), issuers=issuers
    )
    errors = found["error"].to_list()
    assert errors[0] is None
    assert "issuer 'Adler' is not in issuers. Did you mean Alder?" in errors[1]
    assert "listed twice, at issuers, row 1 and issuers, row 2" in errors[2]
    assert "issuers, row 3, spread: 80 means" in errors[3]
    assert all("neither the row nor issuers gives one" in error for error in errors[4:])


def test_a_setting_does_not_hide_a_misspelt_name(rows, table):
    found = ww.value_book(
        rows({"issuer": "Adler"}, without=["spread"]),
        issuers=table("issuer,spread\nAlder,0.01"),
        settings={"spread": 0.02},
    )
    assert "Did you mean Alder?" in found["error"][0]


def test_a_file_that_no_position_uses_is_warned_of(rows, table):
    with pytest.warns(UserWarning, match="No position takes its spread from issuers"):
        ww.value_book(rows({"issuer": "Alder"}), issuers=table("issuer,spread\nAlder,0.05"))


def test_a_book_without_the_key_needs_a_file_of_one_name(rows, table, expect):
    book = rows({}, without=["spot"])
    found = ww.value_book(book, underlyings=table("underlying,close\nDAX,90"))
    assert found["value"].to_list() == expect({"spot": 90.0})
    with pytest.raises(ww.InputError, match="joined by underlying"):
        ww.value_book(book, underlyings=table("underlying,spot\nDAX,90\nSMI,80"))


def test_an_issuer_may_name_its_model(rows, table):
    issuers = table("issuer,model\nAlder,baule\nBirch,independent")
    book = rows({"issuer": "Alder"}, {"issuer": "Birch"}, {"issuer": "Cedar"})
    found = ww.value_book(book, issuers=issuers)
    assert found["model"].to_list() == ["baule", "independent", None]
    assert "model: issuer 'Cedar' is not in issuers" in found["error"][2]


@pytest.mark.parametrize(
    "files",
    [
        ["issuer,underlying,correlation\nA,X,0.1\nA,Y,0.2\nB,X,0.3"],
        ["issuer,underlying,correlation\nA,X,0.1\nA,Y,0.2", "issuer,underlying,corr\nB,X,30%"],
        ["Bank,X,Y\nA,0.1,0.2\nB,0.3,"],
    ],
)
def test_correlations_are_joined_by_pair(rows, table, expect, files):
    pairs = ({"issuer": pair[0], "underlying": pair[1]} for pair in ("AX", "AY", "BX", "BY"))
    book = rows(*pairs, without=["correlation"])
    found = ww.value_book(book, correlations=[table(text) for text in files])
    assert found["value"][:3].to_list() == expect(*({"correlation": x} for x in (0.1, 0.2, 0.3)))
    assert "correlation: " in found["error"][3]


def test_a_discount_curve_gives_each_maturity_its_rate(rows, table, expect):
    book = rows({"maturity": 1.0}, {}, {"rate": 0.07}, without=["rate"])
    wanted = expect({"maturity": 1.0, "rate": 0.01}, {"rate": 0.02}, {"rate": 0.07})
    quotes = table("tenor,zero_rate\n1,1%\n2,2%")
    curve = ww.DiscountCurve.from_zero_rates(times=[1, 2], zero_rates=[0.01, 0.02])
    assert ww.value_book(book, discount_curve=quotes)["value"].to_list() == wanted
    assert ww.value_book(book, discount_curve=curve)["value"].to_list() == wanted


def test_a_position_beyond_a_curve_is_warned_of(rows, table):
    book = rows({"maturity": 5.0, "rating": "A"}, without=["rate", "spread"])
    with pytest.warns(UserWarning, match="ends earlier") as caught:
        ww.value_book(
            book,
            discount_curve=table("tenor,zero_rate\n1,1%\n2,2%"),
            ratings=table("rating,maturity,spread\nA,1,0.01\nA,2,0.02"),
        )
    assert len(caught) == 2


def test_a_barrier_on_a_sloping_curve_is_warned_of_once(rows, table):
    barrier = {"product": "down-and-out-put", "barrier": 70.0}
    book, curve = rows({}, barrier, without=["rate"]), table("tenor,zero_rate\n1,1%\n2,2%")
    with pytest.warns(UserWarning, match="^table, row 1, rate: .* one constant rate") as caught:
        ww.value_book(book, discount_curve=curve, compare=True)
    assert len(caught) == 1


def test_a_dated_curve_is_seen_from_the_valuation_date(rows, expect):
    curve = ww.DiscountCurve.from_zero_rates(
        times=[1, 3], zero_rates=[0.01, 0.03], date="2025-12-21"
    )
    found = ww.value_book(rows({}, without=["rate"]), discount_curve=curve, date=DATE)
    assert found["value"].to_list() == expect({"rate": 0.04})


def test_a_surface_is_read_at_the_main_strike(rows, table, expect):
    quotes = table("""
        underlying,maturity,strike,volatility
        X,1,80,30%
        X,1,120,20%
        X,3,80,26%
        X,3,120,22%
    """)
    certificate = {"product": "discount-certificate", "cap": 120.0, "maturity": 3.0}
    changes = [{"maturity": 1.0, "strike": 90.0}, {}, certificate, {"product": "tracker"}]
    book = rows(*({"underlying": "X"} | change for change in changes), without=["volatility"])
    between = math.sqrt((0.25**2 + 3 * 0.24**2) / 4)
    levels = (0.275, between, 0.22, between)
    found = ww.value_book(book, volatilities=quotes)["value"].to_list()
    assert found == expect(*(c | {"volatility": v} for c, v in zip(changes, levels, strict=True)))


def test_a_surface_by_moneyness_stays_flat_beyond_its_quotes(rows, table, expect):
    quotes = table("strike,vol\n80%,0.3\n120%,0.2")
    book = rows({"spot": 125.0}, {"spot": 50.0}, {"strike": None}, without=["volatility"])
    with pytest.warns(UserWarning, match="row 1, volatility: .* beyond the quotes"):
        found = ww.value_book(book, volatilities=quotes)
    assert found["value"][:2].to_list() == expect(
        {"spot": 125.0, "volatility": 0.3}, {"spot": 50.0}
    )
    assert "strike: the cell is empty" in found["error"][2]


def test_a_surface_refuses_a_point_quoted_twice():
    with pytest.raises(ww.InputError, match="quoted twice"):
        VolatilitySurface(maturity=[1, 1], strike=[90, 90], volatility=[0.2, 0.3])


@pytest.mark.filterwarnings("ignore:No position takes its rate")
@pytest.mark.parametrize("with_curve", [True, False])
def test_quotes_give_each_payment_the_spread_of_its_own_date(rows, table, with_curve):
    quotes = table("issuer,recovery,1Y,5Y\nAlder,0.3,50 bp,300 bp\nBirch,0.4,1000 bp,100 bp")
    note = {"product": "reverse-convertible", "coupon": 0.1, "maturity": 3.0, "issuer": "Alder"}
    own = {"issuer": "Cedar", "spread": 0.01, "recovery": 0.4}
    book = rows(note, {"issuer": "Birch"}, own, without=["spread", "recovery"])
    discount = ww.DiscountCurve.flat(0.03, date=DATE)
    found = ww.value_book(
        book, date=DATE, cds_quotes=quotes, discount_curve=discount if with_curve else None
    )
    curve = bootstrap(
        date=DATE, tenors=["1Y", "5Y"], spreads=[0.005, 0.03], recovery=0.3, rate=discount
    )
    bare = ww.value(
        ww.ReverseConvertible(strike=100, maturity=3),
        ww.Market(spot=100, volatility=0.2, rate=0.03),
        ww.FixedRecovery(spread=curve.zero_spread(3.0), recovery=0.3, correlation=0.5),
    )
    times = np.array([1.0, 2.0, 3.0])
    coupons = 0.1 * np.exp(-0.03 * times) * (1 - 0.7 * curve.default_probability(times))
    assert found["value"][0] == pytest.approx(bare.value + coupons.sum(), rel=1e-10)
    assert found["default_probability"][0] == pytest.approx(curve.default_probability(3.0))
    assert "negative hazard" in found["error"][1]
    assert found["error"][2] is None


@pytest.mark.parametrize("flag", ["ratings", "issuers"])
def test_spreads_by_rating_keep_their_notches(rows, table, expect, flag):
    spreads = table("rating,maturity,spread\nAA,1,0.01\nAA,3,0.02\nAA-,2,0.03")
    book = rows({"rating": "AA"}, {"rating": "aa-"}, {"rating": "AA+"}, without=["spread"])
    found = ww.value_book(book, **{flag: spreads})
    assert found["value"][:2].to_list() == expect({"spread": 0.035 / 2}, {"spread": 0.03})
    assert "rating 'AA+' is not in" in found["error"][2]


def test_a_rating_may_come_from_the_issuer(rows, table, expect):
    found = ww.value_book(
        rows({"issuer": "Alder"}, {"issuer": "Adler"}, without=["spread"]),
        issuers=table("issuer,rating\nAlder,B"),
        ratings=table("rating,maturity,spread\nB,2,0.04"),
    )
    assert found["value"][:1].to_list() == expect({"spread": 0.04})
    assert "Did you mean Alder?" in found["error"][1]


def test_the_outputs_of_other_commands_feed_the_book_unedited(wrongway):
    wrongway("example")
    names = ("--issuer", "Alder Bank", "--underlying", "Euro Index")
    assert wrongway("correlation alder-bank.csv euro-index.csv -o pair.csv", *names).status == 0
    assert wrongway("firm firms.csv -o firms.parquet").status == 0
    line = (
        "price --issuers firms.parquet --correlations pair.csv --underlyings underlyings.csv -o -"
    )
    position = {"issuer": "Alder Bank", "underlying": "Euro Index", "product": "put"}
    position |= {"strike": 5000, "maturity": 1, "rate": 0.01}
    found = wrongway(line, **position).frame.row(0, named=True)
    firm = pl.read_parquet("firms.parquet").row(0, named=True)
    inputs = ("assets", "asset_volatility", "debt", "default_boundary", "bankruptcy_cost")
    expected = ww.value(
        ww.Put(strike=5000, maturity=1),
        ww.Market(spot=5000, volatility=0.19, rate=0.01, dividend_yield=0.025),
        ww.Klein(
            correlation=pl.read_csv("pair.csv")[["correlation_low", "correlation"]].row(0),
            **{name: firm[name] for name in inputs},
        ),
    )
    adjustments = [found["credit_adjustment_low"], found["credit_adjustment"]]
    assert adjustments == pytest.approx(expected.credit_adjustment, rel=1e-12)


def test_quotes_without_a_recovery_take_the_one_that_the_whole_book_has(rows, table):
    quotes = table("issuer,tenor,spread\nA,5Y,0.02")
    book = rows({"issuer": "A"}, {"issuer": "A"}, without=["spread"])
    stated = ww.value_book(book, cds_quotes=quotes.with_columns(recovery=0.4), date=DATE)
    assert ww.value_book(book, cds_quotes=quotes, date=DATE).equals(stated)
    with pytest.raises(ww.InputError, match="there is no recovery"):
        ww.value_book(
            book.with_columns(recovery=pl.Series([0.4, 0.3])), cds_quotes=quotes, date=DATE
        )


def test_the_spread_of_a_calibrated_firm_leaves_no_choice_of_model(wrongway, put):
    wrongway("example")
    wrongway("firm firms.csv -o assets.csv")
    cells = {name: x for name, x in put.items() if name != "spread"} | {"issuer": "Alder Bank"}
    assert wrongway("price --issuers assets.csv -o -", **cells).frame["model"][0] == "klein"
    assert wrongway("price --issuers assets.csv", **cells, spread=0.01).status == 2


def test_the_report_has_the_checksum_of_a_rate_file(wrongway, put, outside):
    path = outside("data/layouts/markit-rates-EUR-20090525.xml")
    cells = {name: x for name, x in put.items() if name != "rate"}
    assert wrongway("price --report out.html --discount-curve", path, **cells).status == 0
    assert hashlib.sha256(path.read_bytes()).hexdigest() in Path("out.html").read_text()
