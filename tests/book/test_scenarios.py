import pandas as pd
import polars as pl
import pytest

import wrongway as ww


def total(rows, *changes):
    return pytest.approx(ww.value_book(rows(*changes))["value"].sum(), rel=1e-12)


def test_a_scenario_equals_the_book_with_its_inputs_moved(rows, table):
    scenarios = table("""
        scenario,issuer,spot,volatility,rate,spread,correlation
        crash,,-20%,10%,-50 bp,100 bp,0.5
        alder,,10%,,,,
        alder,ALDER,10%,,,0.02,
    """)
    book = rows({"issuer": "Birch"}, {"issuer": "Alder"}, {"issuer": "Birch", "product": "call"})
    found = ww.value_book(book, scenarios=scenarios)
    assert found["scenario"].to_list() == ["base"] * 2 + ["crash"] * 2 + ["alder"] * 2
    assert found["issuer", "positions"].rows()[:2] == [("Alder", 1), ("Birch", 2)]
    crash = {"spot": 80.0, "volatility": 0.3, "rate": 0.025, "spread": 0.02, "correlation": 1.0}
    expected = [
        total(rows, change, *[change | {"product": "call"}] * calls)
        for change, calls in [
            *[({}, 0), ({}, 1), (crash, 0), (crash, 1)],
            *[({"spot": 121.0, "spread": 0.03}, 0), ({"spot": 110.0}, 1)],
        ]
    ]
    assert found["value"].to_list() == expected
    assert found["value_change"][2] == pytest.approx(found["value"][2] - found["value"][0])


def test_curves_move_in_parallel(rows, table):
    found = ww.value_book(
        rows({"rating": "A"}, without=["rate", "spread"]),
        discount_curve=table("tenor,zero_rate\n1,1%\n2,2%"),
        ratings=table("rating,maturity,spread\nA,1,0.01\nA,2,0.02"),
        scenarios=table("scenario,rate shock,spread shock\nup,1%,1%"),
    )
    assert found["value"][1] == total(rows, {"rate": 0.03, "spread": 0.03})


def test_a_touched_barrier_stays_touched_and_a_reference_value_moves(rows, table):
    dead = {"product": "down-and-out-put", "barrier": 100.0, "issuer": "A"}
    own = ww.value_book(rows({}))["default_free"][0]
    book = rows(dead, {"reference_value": 2 * own, "issuer": "B"})
    found = ww.value_book(book, scenarios=table("scenario,spot\nup,10%"))
    assert found["value"][2] == 0
    assert found["value"][3] == total(rows, {"spot": 110.0, "quantity": 2.0})


def test_a_shock_beyond_the_allowed_range_fails_the_row_and_is_never_clipped(wrongway, rows, table):
    rows({}, {"correlation": 0.9}).write_csv("book.csv")
    table("scenario,correlation\ntight,0.3").write_csv("scenarios.csv")
    ran = wrongway("price book.csv --scenarios scenarios.csv -o -")
    assert (ran.status, ran.frame["failed"].to_list()) == (1, [0, 1])
    assert "Under scenario tight: book.csv, line 3, correlation: 1.2" in ran.err
    change = ww.value_book(rows({}, {"correlation": 0.8}))["value"].diff()[1]
    assert ran.frame["value_change"][1] == pytest.approx(change)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenario,spot\ndown,-20", "spot: -20 means -2000%"),
        ("scenario,spread\nwide,150", "spread: 150 means"),
        ("scenario,spot\nBase,0.1", "is the name of the book as it stands"),
        ("scenario,spot\n,0.1", "scenario: the cell is empty"),
        ("scenario,note\nup,1", "has none of the columns"),
        ("scenario,issuer,spot\nup,Adler,0.1", "'Adler' is not in the book. Did you mean Alder"),
    ],
)
def test_faulty_scenarios_are_refused(rows, table, text, message):
    with pytest.raises(ww.InputError, match=message):
        ww.value_book(rows({"issuer": "Alder"}), scenarios=table(text))


def test_pandas_in_gives_pandas_out(put):
    scenarios = pl.DataFrame({"scenario": ["up"], "spot": [0.1]})
    found = ww.value_book(pd.DataFrame([put]), scenarios=scenarios)
    assert list(found["scenario"]) == ["base", "up"]
    assert isinstance(found, pd.DataFrame)
