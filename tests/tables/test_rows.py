"""Failing rows one by one, and putting results beside the input."""

import datetime

import numpy as np
import polars as pl
import pytest

from wrongway import InputError
from wrongway.inputs import checked
from wrongway.tables import write_table

GERMAN = """ISIN;Basispreis;Spread (bp);Brief;Bewertungstag;Bezugsverhältnis;Geld;Text
007;13.000;85,5;104,66 %;20.12.19;100 : 1;1.314,160 EUR;1,2 und 3
008;17,000;1,2 %;23,21 EUR;23-Okt-2020;66,667;--;b
"""


def test_only_the_cells_that_are_asked_for_can_fail(read):
    rows = read("strike,spot\n1,x\nx,2\n3,\n")
    assert rows.numbers("strike", np.array([0, 2])).tolist() == [1, 3]
    assert not rows.failures
    other = rows.fork()
    other.numbers("spot")
    assert (rows.ok.tolist(), other.ok.tolist()) == ([True] * 3, [False, True, False])
    with pytest.raises(InputError, match=r"line 2, spot: 'x'.*\(1 more row failed"):
        other.raise_first()


def test_an_attempt_drops_the_rows_that_are_refused_and_keeps_their_reasons(read):
    rows = read("spot,volatility\n1,0.2\n-1,0.2\n2,20\n3,0.5\n")

    def work(at):
        spot, volatility = (checked(n, rows.numbers(n, at)) for n in ("spot", "volatility"))
        return spot * volatility

    at, result = rows.attempt(work)
    assert (at.tolist(), result.tolist()) == ([0, 3], [0.2, 1.5])
    frame = rows.with_results({"model": ["m"] * 4, "value": np.ones(4)})
    assert frame["value"].to_list() == [1, None, None, 1]
    assert frame["model"].null_count() == 0
    assert frame["error"][1].startswith("book.csv, line 3, spot: -1")
    assert frame["error"][2].startswith("book.csv, line 4, volatility: 20 means 2000%")


def test_results_come_last_and_replace_inputs_of_their_name(read):
    rows = read("Value,id,Spread (bp),error,note\n1,a,85,old,x\n")
    frame = rows.with_results({"value": [2.0], "spread": [0.01]})
    assert frame.rows(named=True) == [
        {"id": "a", "note": "x", "value": 2, "spread": 0.01, "error": None}
    ]


def test_clean_numbers_pass_through_as_written_or_as_numbers(read):
    rows = read("id,strike\n007,1.50\n")
    assert rows.with_results({}, verbatim=True).row(0) == ("007", "1.50", None)
    assert rows.with_results({}).row(0) == ("007", 1.5, None)


def test_the_input_is_restated_with_points_and_iso_dates(read):
    assert read(GERMAN).with_results({}, verbatim=True).write_csv().splitlines()[1:] == [
        '007,13000.0,85.5,104.66%,2019-12-20,0.01,1314.160 EUR,"1,2 und 3",',
        "008,17.0,120.0,23.21,2020-10-23,66.667,--,b,",
    ]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "xlsx", "json"])
@pytest.mark.parametrize("text", [GERMAN, GERMAN.replace("Brief", "Brief (%)")])
def test_an_output_reads_as_its_input_did(read, tmp_path, suffix, text):
    first = read(text)
    write_table(first.with_results({}), path := tmp_path / f"out.{suffix}")
    second = read(path)
    for name in ("strike", "spread", "market_price", "ratio"):
        assert second.numbers(name).tolist() == first.numbers(name).tolist()
    assert second.in_percent("market_price").tolist() == [True, False]
    assert second.years("maturity", datetime.date(2019, 10, 24)).tolist() == [57 / 365, 1]
    assert second.text("id").to_list() == ["007", "008"]


@pytest.mark.parametrize("last", ["z,,,,", "z,x,x,x,x", "z,1,5%,18M,2027-01-01"])
def test_every_batch_has_the_same_types(read, small_blocks, last):
    text = "id,strike,Brief,maturity,date\n" + "a,1,2,2027-01-01,2027-01-01\n" * 6
    table = read(text + "b,,,,\n" * 20 + last).table
    batches = [rows.with_results({"value": np.ones(len(rows))}) for rows in table.batches()]
    assert len(batches) > 3
    assert pl.concat(batches).height == table.height == 27
