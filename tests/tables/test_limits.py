"""Past a limit a file is refused, and within them memory stays bounded."""

import polars as pl
import pytest

from wrongway import InputError
from wrongway.tables import limits, open_table
from wrongway.tables.sources.chunk import CHUNK_ROWS


def headers(count):
    return [f"c{i}" for i in range(count)]


def test_columns(read):
    assert len(read(",".join(headers(limits.COLUMNS)) + "\n1\n")) == 1
    many = headers(limits.COLUMNS + 1)
    for source in (
        ",".join(many) + "\n1\n",
        pl.DataFrame(schema=many),
        pl.DataFrame({name: [1] for name in many}).write_json(),
    ):
        with pytest.raises(InputError, match="2,001 columns, and the limit is 2,000"):
            read(source)


@pytest.mark.parametrize("form", ["id,strike\n{},1\n", 'id,strike\n"\n{}",1\n', '[{{"id": "{}"}}]'])
@pytest.mark.parametrize("excess", [1, 100_000])
def test_cells(read, form, excess):
    assert len(read(form.format("x" * (limits.CELL_BYTES - 1)))) == 1
    with pytest.raises(InputError, match="limit of 100,000 bytes"):
        read(form.format("x" * (limits.CELL_BYTES + excess)))


def test_lines(read):
    with pytest.raises(InputError, match="line longer than the limit"):
        read("id,strike\n" + "1," * limits.LINE_BYTES)


def test_json(read, monkeypatch):
    monkeypatch.setattr(limits, "JSON_BYTES", 10)
    with pytest.raises(InputError, match="limit for JSON"):
        read('[{"strike": 100}]')


def test_empty_lines_under_a_wide_header_are_not_padded(read):
    assert len(read(",".join(headers(1_000)) + "\n" * 300_000 + "1\n")) == 1


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_long_table_comes_in_batches(tmp_path, columns, suffix):
    frame = pl.select(strike=pl.int_range(CHUNK_ROWS + 5))
    getattr(frame, f"write_{suffix}")(path := tmp_path / "long")
    batches = [rows.numbers("strike") for rows in open_table(path, columns).batches()]
    assert [(len(batch), batch[0]) for batch in batches] == [(CHUNK_ROWS, 0), (5, CHUNK_ROWS)]
