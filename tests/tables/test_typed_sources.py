"""Parquet, JSON, and Polars and pandas frames."""

import datetime
import decimal
import hashlib
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from wrongway import InputError

ROWS = {"id": ["01", "02"], "strike": [1.125, 90.0]}


@pytest.mark.parametrize("layout", ["records", "columns", "split", "table", "lines", "lists"])
def test_layouts_of_json(read, layout):
    frame = pd.DataFrame(ROWS)
    text = {
        "lines": lambda: frame.to_json(orient="records", lines=True),
        "lists": lambda: str(ROWS).replace("'", '"'),
    }.get(layout, lambda: frame.to_json(orient=layout))()
    rows = read(text)
    assert rows.text("id").to_list() == ROWS["id"]
    assert rows.numbers("strike").tolist() == ROWS["strike"]


def test_json_may_mix_numbers_text_and_gaps(read):
    rows = read('[{"strike": 1.125}, {"strike": "1.000,5"}, {"id": 1}, {"strike": [1]}]')
    np.testing.assert_equal(rows.numbers("strike", default=7), [1.125, 1000.5, 7, np.nan])
    assert rows.error(3).startswith("book.csv, row 4, strike: '[1]'")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"strike": 1},\n{"strike": }]', "line 2: this is not valid JSON"),
        ('[{"strike": 1, "strike": 2}]', "'strike' twice"),
        ('{"a": [1, 2], "b": [1]}', "is not a table"),
        ('{"a": [{"x": 1}], "b": [{"x": 2}]}', "several lists"),
        ('{"a":' * 100_000, "is not a table"),
        ("[]", "is empty"),
    ],
    ids=range(6),
)
def test_bad_json(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_types_of_parquet(read, tmp_path):
    frame = pl.DataFrame(
        {
            "id": [7],
            "product": pl.Series(["Call"], dtype=pl.Categorical),
            "volatility": pl.Series([0.2], dtype=pl.Float32),
            "strike": [decimal.Decimal("100.10")],
            "spread_bp": [85],
            "maturity": [datetime.datetime(2027, 12, 21, 17, 30)],
            "date": [20261221],
            "spot": [True],
        }
    )
    frame.write_parquet(path := tmp_path / "book[1].parquet")
    rows = read(path)
    assert (rows.text("id")[0], rows.text("product")[0]) == ("7", "call")
    assert [rows.numbers(n)[0] for n in ("volatility", "strike", "spread")] == [0.2, 100.1, 0.0085]
    assert rows.years("maturity", rows.dates("date")[0].item()).tolist() == [1]
    assert not rows.failures
    rows.numbers("spot")
    assert "spot: 'True' is not a number" in rows.error(0)
    assert rows.table.checksum() == hashlib.sha256(path.read_bytes()).hexdigest()
    with pytest.raises(InputError, match="not a sound Parquet file"):
        read(path.read_bytes()[:-20])


def test_files_of_a_folder_may_differ_in_order_and_in_harmless_types(read, tmp_path):
    pl.DataFrame({"strike": [1], "spot": [None]}).write_parquet(tmp_path / "a.parquet")
    pl.DataFrame({"spot": [3.5], "strike": [2.5]}).write_parquet(tmp_path / "b.parquet")
    rows = read(tmp_path)
    assert rows.numbers("strike").tolist() == [1.0, 2.5]
    assert rows.numbers("spot", default=0.0).tolist() == [0.0, 3.5]
    pl.DataFrame({"strike": [1]}).write_parquet(tmp_path / "c.parquet")
    with pytest.raises(InputError, match=r"c\.parquet has other columns .* only one has spot"):
        read(tmp_path)


def test_what_is_left_unread_in_a_folder_is_named(read, tmp_path):
    pl.DataFrame({"strike": [1]}).write_parquet(tmp_path / "a.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert read(tmp_path).table.warnings == []
    (tmp_path / "desk=2").mkdir()
    assert read(tmp_path).table.warnings[0].endswith("are read, and not desk=2.")


def test_a_folder_is_one_table_whose_pieces_can_be_sent_away(read, tmp_path, small_blocks):
    for name, strikes in (("a", ["13.000"] * 4), ("b", ["0,5"])):
        pl.DataFrame({"strike": strikes}).write_parquet(tmp_path / f"{name}.parquet")
    table = read(tmp_path, settings={"spot": 5}).table
    pieces = [pickle.loads(pickle.dumps(piece)).read() for piece in table.pieces()]
    for batches in (pieces, list(table.batches())):
        assert [rows.numbers("strike").tolist() for rows in batches] == [[13e3] * 3, [13e3], [0.5]]
        assert [rows.constant("spot") for rows in batches] == [5] * 3
        assert batches[1].place(0) == "a.parquet, row 4"
    pl.DataFrame({"strike": [1]}).write_parquet(tmp_path / "c.parquet")
    with pytest.raises(InputError, match=r"c\.parquet has 'strike' as Int64, and the files"):
        read(tmp_path)
    with pytest.raises(InputError, match="Give a Parquet file"):
        read("strike\n1\n").table.pieces()


def test_pandas_comes_back_with_its_index_and_types(read):
    frame = pd.DataFrame(
        {
            "issuer": pd.Categorical(["a", "b"]),
            "strike": pd.array([1, None], dtype="Int64"),
            "vol": [0.2, "21,5 %"],
            "date": pd.to_datetime(["2026-12-21 00:30"] * 2).tz_localize("Europe/Berlin"),
        },
        index=["x", "y"],
    )
    rows = read(frame)
    assert rows.numbers("volatility").tolist() == [0.2, 0.215]
    assert rows.dates("date").astype(str).tolist() == ["2026-12-21"] * 2
    result = rows.table.like_source(rows.with_results({"value": 2 * rows.numbers("strike")}))
    pd.testing.assert_frame_equal(result[frame.columns], frame)
    np.testing.assert_equal(result["value"].to_numpy(), [2, np.nan])
    assert result["error"]["y"].startswith("table, row 1, strike: the cell is empty")


def test_what_is_no_frame(read):
    with pytest.raises(InputError, match="This list is not a table"):
        read([1, 2])
