"""Whatever a user gives either counts, or is said not to."""

import warnings

import pandas as pd
import polars as pl
import pytest

import wrongway as ww


def as_pandas(frame):
    return pd.DataFrame(frame.to_dict(as_series=False))


def quietly(book, **more):
    with warnings.catch_warnings(action="error"):
        return ww.value_book(book, **more)


@pytest.mark.parametrize(
    ("header", "name"), [("Position", "quantity"), ("dividend (%)", "dividend_yield")]
)
def test_a_header_that_may_hold_a_missing_input_draws_a_warning(rows, header, name):
    with pytest.warns(UserWarning, match=f"is not read. If it holds the {name}"):
        ww.value_book(rows({header: 2}))
    quietly(rows({header: 2, name: 0.02}))


@pytest.mark.parametrize(
    ("name", "slip", "meant"),
    [
        ("rate", "-0.5", "-50%"),
        ("spread", "0.5", "5000 bp"),
        ("maturity", "90", "90Y"),
    ],
)
def test_a_likely_slip_draws_a_warning(rows, name, slip, meant):
    with pytest.warns(UserWarning, match=f"row 0, {name}: it is"):
        doubted = ww.value_book(rows({name: slip}, without=["recovery"]))
    assert doubted["value"].equals(quietly(rows({name: meant}, without=["recovery"]))["value"])


def test_a_doubtful_header_in_market_data_draws_a_warning(rows, table):
    underlyings = table("symbol,level,dividend\nDAX,100,0.02")
    with pytest.warns(UserWarning, match="underlyings: 'dividend' is not read"):
        ww.value_book(rows({"underlying": "DAX"}, without=["spot"]), underlyings=underlyings)


def test_the_command_lists_unread_market_data(wrongway, rows):
    rows({"issuer": "A"}, without=["spread"]).write_csv("book.csv")
    pl.DataFrame({"issuer": ["A"], "spread": [0.01], "sector": ["x"]}).write_csv("issuers.csv")
    assert (
        "issuers.csv: did not read sector" in wrongway("price book.csv --issuers issuers.csv").err
    )


def test_a_setting_that_finds_no_empty_cell_draws_a_warning(rows):
    valued = ww.value_book(rows({}))
    with pytest.warns(UserWarning, match="--set model changes nothing"):
        ww.value_book(valued, settings={"model": "baule"})
    quietly(rows({}, {"spread": None}), settings={"spread": 0.02})


def test_results_that_are_not_computed_again_draw_a_warning(rows):
    valued = ww.value_book(rows({}), greeks=True, compare=True)
    assert quietly(valued, greeks=True, compare=True).equals(valued)
    with pytest.warns(UserWarning, match="not computed again: delta, .*spread_sensitivity. Repeat"):
        ww.value_book(valued, compare=True)


def test_a_misspelt_spread_is_named_when_no_model_can_be_chosen(rows):
    with pytest.raises(ww.InputError, match=r"'spraed' is not read\. If it means spread"):
        ww.value_book(rows({}).rename({"spread": "spraed"}))


@pytest.mark.parametrize("header", ["spot_factor", "recovery", "product", "volatilty"])
def test_a_scenario_column_without_effect_is_refused(rows, table, header):
    with pytest.raises(ww.InputError, match=f"'{header}' would have no effect"):
        ww.value_book(rows({}), scenarios=table(f"scenario,spread,{header}\nx,0.01,0.1"))


def test_shocks_go_by_several_names(rows, table):
    plain = table("scenario,spot,volatility,rate\nx,0.1,0.05,0.01")
    other = table("Scenario name,shock_spot,volatilities,rates,Notes\nx,0.1,0.05,0.01,mild")
    assert quietly(rows({}), scenarios=other).equals(quietly(rows({}), scenarios=plain))


def test_a_shock_that_looks_like_a_factor_draws_a_warning(rows, table):
    with pytest.warns(UserWarning, match="0.9 is read as a rise of 90%.* write -0.1"):
        ww.value_book(rows({}), scenarios=table("scenario,spot\nx,0.9"))
    quietly(rows({}), scenarios=table("scenario,spot\nx,90%"))


def test_a_surface_is_not_flattened_silently(rows, table):
    book = rows({"underlying": "B"}, without=["volatility"])
    quotes = "\nA,2,100,0.4\nB,2,90,0.25\nB,2,110,0.15"
    found = quietly(book, volatilities=table("ticker,expiration,K,iv" + quotes))
    assert found["value"][0] == pytest.approx(ww.value_book(rows({}))["value"][0], rel=1e-12)
    with pytest.warns(UserWarning, match="same for every underlying. If it depends on share"):
        ww.value_book(book, volatilities=table("share,maturity,strike,vol" + quotes))
    with pytest.raises(ww.InputError, match="a line for each quote"):
        ww.value_book(book, volatilities=table("underlying,maturity,90,110\nB,2,0.25,0.15"))


def test_issuers_without_their_names_are_not_taken_for_ratings(rows, table):
    with pytest.raises(ww.InputError, match=r"no column 'issuer'\. Its headers are who, rating"):
        ww.value_book(rows({"issuer": "A"}), issuers=table("who,rating,spread\nA,AA,0.01"))


def test_correlations_read_the_same_in_every_layout(rows, table):
    book = rows({"issuer": "A", "underlying": "Y"}, without=["correlation"])
    for correlations in (
        table("issuer,underlying,rho\nA,Y,0.5"),
        table("underlying,A,B\nX,0.1,0.2\nY,0.5,0.3"),
        pd.DataFrame({"X": [0.1, 0.2], "Y": [0.5, 0.3]}, index=["A", "B"]),
    ):
        found = quietly(book, correlations=correlations)
        assert found["value"].equals(ww.value_book(rows({}))["value"])


def test_a_pandas_index_is_read_and_stays_an_index(rows):
    book = as_pandas(rows({"issuer": "A", "quantity": 3.0}, {"issuer": "B", "quantity": 5.0}))
    indexed = book.drop(columns="spread").set_index(["issuer", "quantity"])
    found = quietly(indexed, issuers=pd.DataFrame({"spread": [0.01, 0.01]}, index=["B", "A"]))
    assert found["value"].tolist() == ww.value_book(book)["value"].tolist()
    assert found.index.equals(indexed.index)
    assert "issuer" not in found.columns
    assert "issuer" not in indexed.columns
    assert "value" in quietly(book.rename_axis("value")).columns


def test_a_book_with_no_valued_row_prints_no_totals(wrongway, put):
    ran = wrongway("price --greeks", **put | {"volatility": 20})
    assert (ran.status, "Positions" in ran.out, "2000%" in ran.err) == (1, False, True)
