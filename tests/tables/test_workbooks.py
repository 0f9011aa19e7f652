"""Reading xlsx. The workbooks are made by openpyxl, which the reader does not use."""

import datetime
import zipfile

import openpyxl
import pytest

from wrongway import InputError


@pytest.fixture
def book(tmp_path):
    def book(*rows, formats=None, change=None):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        for cell, pattern in (formats or {}).items():
            workbook.active[cell].number_format = pattern
        if change:
            change(workbook)
        workbook.save(path := tmp_path / "book.xlsx")
        return path

    return book


def test_values_under_a_title_and_away_from_the_corner(read, book):
    path = book(
        [],
        [None, None, "Positions"],
        [],
        [None, None, "id", "strike", None, "expiry", "vol"],
        [None, None, "007", 0.1234567890123456, None, datetime.date(2027, 12, 21), 0.2],
        [],
        [None, None, 8, 1e-12, None, 1.5, "#DIV/0!"],
    )
    rows = read(path)
    assert rows.table.headers == ["id", "strike", "expiry", "vol"]
    assert rows.text("id").to_list() == ["007", "8"]
    assert rows.numbers("strike").tolist() == [0.1234567890123456, 1e-12]
    assert rows.years("maturity", datetime.date(2026, 12, 21)).tolist() == [1, 1.5]
    rows.numbers("volatility", default=0)
    assert rows.error(1).startswith("book.xlsx, row 7, volatility: '#DIV/0!'")


def test_a_true_number_is_safe_from_the_decimal_commas_beside_it(read, book):
    rows = read(book(["strike"], [1.125], ["13.000"], ["12,5"]))
    assert rows.numbers("strike").tolist() == [1.125, 13000, 12.5]
    with pytest.raises(InputError, match="--decimal"):
        read(book(["strike"], [1.5], ["13.000"]))


@pytest.mark.parametrize("cell", ["=1+1", "#N/A", True, datetime.date(2026, 1, 5)])
def test_what_is_no_number_never_takes_a_default(read, book, cell):
    rows = read(book(["id", "dividend_yield"], ["a", cell], ["b", 0.01]))
    rows.numbers("dividend_yield", default=0)
    assert rows.ok.tolist() == [False, True]


def test_a_cell_shown_in_percent_is_not_divided_again_nor_taken_for_money(read, book):
    path = book(
        ["Vol (%)", "Brief"], [0.2, 1.04], [25, 98.5], formats={"A2": "0%", "B2": "0.000 %"}
    )
    first = read(path)
    for rows in (first, read(first.with_results({}).write_csv())):
        assert rows.numbers("volatility").tolist() == [0.2, 0.25]
        assert rows.numbers("market_price").tolist() == [1.04, 98.5]
        assert rows.in_percent("market_price").tolist() == [True, False]


def test_identifiers_keep_the_zeros_of_their_format_and_gain_no_decimals(read, book):
    rows = read(book(["id", "account"], [42, 1001], [7, 1002], formats={"A2": "00000"}))
    assert rows.text("id").to_list() == ["00042", "7"]
    assert rows.with_results({}).write_csv().splitlines()[1] == "00042,1001,"


def test_a_merged_cell_holds_for_each_of_its_rows(read, book):
    path = book(
        *(["id", "dividend_yield"], ["a", 0.03], ["b"], ["c"]),
        change=lambda workbook: workbook.active.merge_cells("B2:B3"),
    )
    assert read(path).numbers("dividend_yield", default=0).tolist() == [0.03, 0.03, 0]


def test_dates_counted_from_1904(read, book):
    def from_1904(workbook):
        workbook.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904

    rows = read(book(["date"], [datetime.date(2026, 12, 21)], change=from_1904))
    assert rows.dates("date").astype(str).tolist() == ["2026-12-21"]


def test_the_choice_of_sheet(read, book):
    def more(workbook):
        workbook.create_sheet("Empty")
        for title, strike in (("Hidden", 1), ("Book A", 2), ("Book B", 3)):
            sheet = workbook.create_sheet(title)
            sheet.append(["id", "strike"])
            sheet.append(["a", strike])
        workbook["Hidden"].sheet_state = "hidden"

    path = book(["Read me first"], change=more)
    rows = read(path)
    assert rows.numbers("strike").tolist() == [2]
    assert "only sheet Book A is read, not Book B" in rows.table.warnings[0]
    for sheet, strike in (("book b", 3), ("5", 3), ("Hidden", 1)):
        assert read(path, sheet=sheet).numbers("strike").tolist() == [strike]
    with pytest.raises(InputError, match=r"no sheet 'C'\. It has Sheet, Empty"):
        read(path, sheet="C")


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_grid_is_made(read, book):
    path = book(["id"], ["a"], change=lambda workbook: workbook.active.cell(1_000_000, 1_000, "x"))
    with pytest.raises(InputError, match="spans 1,000,000 rows and 1,000 columns"):
        read(path)


def test_the_unpacked_size_is_limited(read, book, monkeypatch):
    monkeypatch.setattr("wrongway.tables.limits.UNPACKED_WORKBOOK_BYTES", 100_000)
    with zipfile.ZipFile(path := book(["id"], ["a"]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", " " * 100_000)
    with pytest.raises(InputError, match=r"unpacks to 1\d\d,\d\d\d bytes"):
        read(path)


def test_a_workbook_cut_short(read, book):
    with pytest.raises(InputError, match="not a sound xlsx"):
        read(book(["id"], ["a"]).read_bytes()[:-200])
