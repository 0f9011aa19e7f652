"""Vendors' own files, against values that were worked out from them elsewhere."""

import numpy as np
import polars as pl
import pytest

from wrongway.tables import Column, Reading, read_table


def test_term_sheets_as_written_agree_with_their_normal_form(outside):
    path = outside("data/certificates/discount-term-sheets.csv")
    normal = pl.read_csv(path, try_parse_dates=True)
    columns = [Column("cap"), Column("ratio", "ratio"), Column("valuation_date", "date")]
    renames = {f"{column.name}_as_written": column.name for column in columns}
    rows = read_table(path, columns, Reading(renames=renames))
    assert rows.dates("valuation_date").tolist() == normal["valuation_date"].to_list()
    written = np.flatnonzero(rows.given("cap"))
    assert len(written) == 16
    assert rows.numbers("cap", written).tolist() == normal["cap"].gather(written).to_list()
    # Two issuers write a bare 100, which only the price can show to be the inverse.
    assert sorted(rows.numbers("ratio")) == [0.01] * 15 + [100] * 2


@pytest.mark.parametrize(
    ("name", "height", "unquoted"), [("frankfurt", 18_103, 6), ("comdirect", 1_394, 71)]
)
def test_listings(read, outside, name, height, unquoted):
    rows = read(outside(f"data/certificates/discount-dax-{name}-2019-10-16.csv"))
    assert np.isnan(rows.numbers("market_price", default=np.nan)).sum() == unquoted
    assert rows.times("maturity").dates.min() >= np.datetime64("2019-10-15")
    assert (len(rows), rows.failures, rows.table.warnings) == (height, 0, [])


def test_a_reverse_convertible_delivers_its_nominal_over_its_strike(read, outside):
    rows = read(outside("data/certificates/reverse-convertibles.csv"))
    both = np.flatnonzero(rows.given("strike"))
    np.testing.assert_allclose(
        rows.numbers("strike", both) * rows.numbers("ratio", both), 1e3, 1e-5
    )
    assert rows.in_percent("market_price").tolist() == rows.given("market_price").tolist()


def test_four_vendors_agree_on_the_dax(outside):
    columns = [
        Column("date", "date", aliases=("Data", "Exchange Date")),
        Column("close", aliases=("Price", "Zamkniecie")),
    ]
    closes = []
    for name in ("stooq-dax", "investing-dax", "investing-dax-old-format", "eikon-german-dax"):
        rows = read_table(outside(f"data/prices/{name}.csv"), columns)
        closes.append(dict(zip(rows.dates("date").tolist(), rows.numbers("close"), strict=True)))
        assert not rows.failures
    shared = set.intersection(*map(set, closes))
    assert len(shared) > 300
    for other in closes[1:]:
        np.testing.assert_allclose([other[d] for d in shared], [closes[0][d] for d in shared], 1e-3)
