"""Outputs are exact, hold no formulas, and are written whole or not at all."""

import csv
import datetime
import io
import json
import os
import resource
import signal
from contextlib import contextmanager

import numpy as np
import openpyxl
import polars as pl
import pytest

from wrongway import InputError
from wrongway.tables import Output, replacing, write_table

every_format = pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "xlsx", "json"])
NUMBERS = pl.DataFrame({"value": np.random.default_rng(1).lognormal(0, 20, 3_000)})
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(1)", "\t=1", " =1", "-1+cmd|' /C calc'!A0", "-inf"]


def values(path):
    if path.suffix == ".xlsx":
        return [row[0] for row in openpyxl.load_workbook(path).active.values][1:]
    if path.suffix == ".json":
        return [row["value"] for row in json.loads(path.read_text())]
    return (pl.read_parquet if path.suffix == ".parquet" else pl.read_csv)(path)["value"].to_list()


@every_format
@pytest.mark.parametrize("height", [0, 200])
def test_batches_arrive_in_order_with_every_digit(tmp_path, suffix, height):
    frame = NUMBERS.head(height)
    with Output(path := tmp_path / f"out.{suffix}") as output:
        for batch in (frame.clear(), frame.head(70), frame.clear(), frame.slice(70)):
            output.write(batch)
        assert not path.exists()
    assert values(path) == frame["value"].to_list()
    assert list(tmp_path.iterdir()) == [path]


@every_format
def test_any_column_that_parquet_can_bring_can_be_written(read, tmp_path, suffix):
    frame = pl.DataFrame(
        {
            "id": [2**62],
            "list": [[1, 2]],
            "struct": [{"day": datetime.date(2026, 1, 1), "bytes": b"a"}],
            "bytes": [b"\xff"],
            "span": [datetime.timedelta(1)],
            "clock": [datetime.time(9)],
            "moment": [datetime.datetime(2026, 1, 1, tzinfo=datetime.UTC)],
            "old": [datetime.date(1850, 1, 1)],
            "decimal": pl.Series(["1.5"]).cast(pl.Decimal(9, 2)),
            "nothing": [None],
            "far": [float("inf")],
        }
    )
    write_table(frame, path := tmp_path / f"out.{suffix}")
    rows = read(path)
    assert rows.text("id").to_list() == [str(2**62)]
    assert str(rows.with_results({})["far"][0]) == "inf"


def test_csv_holds_no_formula_but_numbers_keep_their_signs(capfd):
    harmless = ["-1.5", "+2", "-1e-5", "-0.5%", "--", "a=b", "007"]
    write_table(pl.DataFrame({"=head": FORMULAS + harmless}), "-")
    cells = [row[0] for row in csv.reader(io.StringIO(capfd.readouterr().out))]
    assert cells == [f"'{text}" for text in ["=head", *FORMULAS]] + harmless


@pytest.mark.parametrize("text", FORMULAS)
def test_a_lone_formula_among_numbers_is_found(tmp_path, text):
    column = pl.Series("a", ["-1", None, text, "5"], dtype=pl.Categorical)
    write_table(column.to_frame(), path := tmp_path / "out.csv")
    assert f"'{text}" in path.read_text()


def test_a_workbook_holds_text_as_text(tmp_path):
    texts = [*FORMULAS, "{=1}", "https://example.com", "007", "<r></r></is><f>1</f><is><r></r>"]
    write_table(pl.DataFrame({"=head": texts}), path := tmp_path / "out.xlsx")
    cells = [cell for (cell,) in openpyxl.load_workbook(path).active.iter_rows()]
    assert [cell.value for cell in cells] == ["=head", *texts]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_a_workbook_is_formatted(tmp_path):
    frame = pl.DataFrame({"value": [1234567.891], "day": [datetime.date(2026, 12, 21)]})
    write_table(frame, path := tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(path).active
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet["A1"].font.b) == ("A2", "A1:B2", True)
    assert (sheet["A2"].number_format, sheet["B2"].number_format) == ("#,##0.00", "yyyy-mm-dd")
    assert sheet.column_dimensions["A"].width > len("1,234,567.89")


@pytest.mark.parametrize(
    "frame", [pl.DataFrame({"a": np.zeros(2**20)}), pl.DataFrame({"a": ["x" * 40_000]})]
)
def test_what_a_workbook_would_cut_short_is_refused(tmp_path, frame):
    with pytest.raises(InputError, match=r"holds only .*\.parquet or \.csv"):
        write_table(frame, tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())


@every_format
def test_an_interrupted_run_leaves_the_earlier_output(tmp_path, suffix):
    (path := tmp_path / f"out.{suffix}").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), Output(path) as output:
        output.write(NUMBERS)
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_pipeline_never_gets_half_a_table(capfd):
    with pytest.raises(KeyboardInterrupt), Output("-") as output:
        output.write(NUMBERS)
        raise KeyboardInterrupt
    assert capfd.readouterr().out == ""


@contextmanager
def room_for(size):
    """Make every file that this process writes fail at a size, as on a full disk."""
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@every_format
@pytest.mark.parametrize("height", [3, 3_000])
@pytest.mark.parametrize("share", [0.3, 0.999])
def test_a_full_disk_leaves_the_earlier_output(tmp_path, suffix, height, share):
    write_table(NUMBERS.head(height), path := tmp_path / f"out.{suffix}")
    earlier = path.read_bytes()
    with (
        pytest.raises(InputError, match="could not be written"),
        room_for(int(share * len(earlier))),
    ):
        write_table(NUMBERS.head(height), path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [earlier]


def test_an_input_is_never_overwritten_under_any_name(tmp_path):
    (book := tmp_path / "book.csv").write_text("input")
    (tmp_path / "soft.csv").symlink_to(book)
    os.link(book, tmp_path / "hard.csv")
    for name in ("book.csv", "soft.csv", "hard.csv", f"../{tmp_path.name}/book.csv"):
        with pytest.raises(InputError, match="is an input"):
            write_table(NUMBERS, tmp_path / name, inputs=[None, NUMBERS, book])
    with pytest.raises(InputError, match="part of the input"):
        write_table(NUMBERS, tmp_path / "out.parquet", inputs=[tmp_path])
    assert book.read_text() == "input"


def test_nor_is_the_file_behind_standard_input(tmp_path, monkeypatch):
    (book := tmp_path / "book.csv").write_text("input")
    with book.open() as file, pytest.raises(InputError, match="is an input"):
        monkeypatch.setattr("sys.stdin", file)
        write_table(NUMBERS, book, inputs=["-"])


def test_a_link_and_permissions_outlive_a_new_output(tmp_path):
    (real := tmp_path / "real.html").touch(0o600)
    (link := tmp_path / "link.html").symlink_to(real)
    with replacing(link) as new:
        new.write_text("new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("out.txt", "does not name a format"),
        ("no/out.csv", "folder does not"),
        ("d.csv", "a folder"),
    ],
)
def test_bad_names(tmp_path, name, message):
    (tmp_path / "d.csv").mkdir()
    with pytest.raises(InputError, match=message):
        Output(tmp_path / name)
