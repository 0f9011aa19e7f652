"""Headers, --rename, --set, words and identifiers."""

import pytest

from wrongway import InputError
from wrongway.tables import Column, Reading, read_table


def test_any_case_spacing_and_alias_matches_and_is_reported(read):
    table = read("ISIN, Dividend Yield ,BEZUGSVERHAELTNIS,Vol\na,0,1,0.2\n").table
    assert list(table.mapped) == ["id", "dividend_yield", "ratio", "volatility"]
    assert table.notes == [
        "book.csv: read ISIN as id, BEZUGSVERHAELTNIS as ratio, Vol as volatility."
    ]


def test_our_name_beats_an_alias(read):
    rows = read("vol,volatility\n5,0.2\n")
    assert rows.numbers("volatility").tolist() == [0.2]
    assert "volatility comes from volatility, not from vol" in rows.table.notes[0]


@pytest.mark.parametrize("headers", ["strike,strike", "Strike,STRIKE", "spread,Spread (bp)"])
def test_two_headers_for_one_column_are_refused(read, headers):
    with pytest.raises(InputError, match=r"columns 1 and 2.*--rename"):
        read(f"{headers}\n1,2\n")


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("dividend_yeild", "dividend_yield"),
        ("sopt", "spot"),
        ("strike (%)", "strike"),
        ("maturity (months)", "maturity"),
        ("spread (‰)", "spread"),
        ("maturity_days", "maturity"),
        ("dividend yield (EUR)", "dividend_yield"),
    ],
)
def test_a_near_header_or_a_foreign_unit_is_not_read_and_draws_a_warning(read, header, name):
    table = read(f"id,{header}\na,1\n").table
    assert name not in table
    [warning] = table.warnings
    assert header in warning and name in warning


def test_renames(read):
    rows = read("K,strike,S\n1,2,85\n", renames={"k": "strike", "S": "spread (bp)"})
    assert rows.numbers("strike").tolist() == [1]
    assert rows.numbers("spread").tolist() == [0.0085]


@pytest.mark.parametrize(
    ("directions", "message"),
    [
        ({"renames": {"X": "strike"}}, "book.csv has no column 'X'"),
        ({"renames": {"K": "strik"}}, "Did you mean strike"),
        ({"renames": {"K": "spot", "id": "spot"}}, "repeats a column"),
        ({"settings": {"volatilty": "1"}}, "Did you mean volatility"),
        ({"settings": {"vol": "1", "volatility": "1"}}, "given twice"),
        ({"settings": {"spot": "abc"}}, "--set spot: 'abc' is not a number"),
        ({"settings": {"spot": "12,670"}}, "Write 12670 or 12.6700"),
        ({"settings": {"spot": "n/a"}}, "no value is given"),
        ({"settings": {"spot": [1, 2]}}, "give one value"),
        ({"settings": {"date": "01/02/2024"}}, "which is the day"),
        ({"decimal": "dot"}, "--decimal: 'dot' is not allowed"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"sheet": "1"}, "is not a workbook"),
    ],
)
def test_bad_directions(read, directions, message):
    with pytest.raises(InputError, match=message):
        read("id,K\na,1\n", **directions)


def test_a_setting_fills_missing_columns_and_empty_cells_but_no_bad_one(read):
    settings = {"vol": "21,5 %", "spot": 100, "maturity": "18M", "product": "Digital Put"}
    rows = read("id,volatility,maturity\na,0.3,\nb,,2\nc,x,2\n", settings=settings)
    assert rows.numbers("volatility")[:2].tolist() == [0.3, 0.215]
    assert rows.ok.tolist() == [True, True, False]
    assert rows.years("maturity", None).tolist() == [1.5, 2, 2]
    assert rows.text("product").to_list() == ["digital-put"] * 3
    assert (rows.constant("spot"), rows.constant("volatility")) == (100, None)
    assert rows.given("volatility", own=True).tolist() == [True, False, True]


def test_a_setting_beside_a_german_file_must_be_plain(read):
    assert read("id;strike\na;1.5\n", settings={"spot": "12.670"}).constant("spot") == 12.67
    with pytest.raises(InputError, match="decimals or thousands"):
        read("id;strike\na;1,5\n", settings={"spot": "12.670"})


def test_settings_alone_make_one_row(read):
    rows = read(None, settings={"spot": "100", "vol": "20%", "maturity": "5Y"})
    assert (rows.table.height, rows.table.warnings) == (1, [])
    assert rows.numbers("volatility").tolist() == [0.2]
    assert rows.with_results({"value": [1.0]}).rows() == [(100, "20%", "5Y", 1, None)]


def test_a_file_without_headers_draws_a_warning(read):
    assert "none of the headers" in read("a,1\nb,2\n", settings={"spot": 1}).table.warnings[0]


def test_a_required_column_is_asked_for_with_its_likeliest_header(tmp_path):
    (path := tmp_path / "a.csv").write_text("equty,debt\n1,2\n")
    with pytest.raises(InputError, match='--rename "equty=equity" or --set equity=VALUE'):
        read_table(path, [Column("equity", required=True)])


def test_a_file_beside_the_main_one_is_not_told_to_use_its_flags(tmp_path, columns):
    (path := tmp_path / "a.csv").write_text("id,strike,sopt\na,,1\n")
    rows = read_table(path, columns, Reading(settings={"strike": 1}).conventions())
    rows.numbers("strike")
    assert rows.error(0) == "a.csv, line 2, strike: the cell is empty. Fill it."
    assert rows.table.warnings == ["a.csv: 'sopt' is not read. If it means spot, correct it."]


def test_headers_that_are_data(tmp_path):
    (path := tmp_path / "a.csv").write_text("name,5Y (bp),Risk Control 10%\na,85,0.5\n")
    rows = read_table(path, [Column("name", "text")], Reading(), others=lambda _: "fraction")
    assert rows.numbers("5Y (bp)").tolist() == [0.0085]
    assert rows.numbers("Risk Control 10%").tolist() == [0.5]


def test_keywords_in_any_case_and_spacing(read):
    rows = read("product\n CALL\nDigital_Put\ndigital put\nkaufoption\ncal\n")
    assert rows.text("product").to_list() == ["call", "digital-put", "digital-put", "call", None]
    assert "'cal' is not known. Did you mean call?" in rows.error(4)


def test_a_keyword_keeps_its_sign(tmp_path):
    (path := tmp_path / "a.csv").write_text("side\n1\n-1\n+1\n%\n?\nBBB-\n")
    choices = {"buy": ("1",), "sell": ("-1",), "percent": ("%",), "BBB": ()}
    rows = read_table(path, [Column("side", "keyword", choices=choices)])
    assert rows.text("side").to_list() == ["buy", "sell", "buy", "percent", None, None]


def test_identifiers_stay_as_they_are(read):
    rows = read('id,strike\n007,1\n1E5,1\n1.10,1\nNA,1\n="0042",1\n')
    assert rows.text("id").to_list() == ["007", "1E5", "1.10", "NA", "0042"]
