"""CSV and its kin: encodings, separators, titles, quotes and ragged rows."""

import codecs
import io
import os
import threading

import pytest

from wrongway import InputError

CLEAN = "id,issuer,strike\n01,Société Générale,100.5\n02,Münchener Rück,90\n"
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    **{name: CLEAN.encode(name) for name in ("utf-32", "cp1252")},
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " ; ")},
    "big-endian mark": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line feed": CLEAN.rstrip(),
    "title": "Positions, as of today\n\n" + CLEAN,
    "padded title": "Positions,,\nDate,2026-12-21,\n,,\n" + CLEAN,
    "form as title": "Issuer:,A,Product:,call,Date:,today,Spot:,close\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in rows": CLEAN.replace("\n", ",\n").replace("strike,", "strike"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "short rows": CLEAN.replace("strike", "strike,note"),
    "all quoted": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "spaces": 'id issuer strike\n01  "Société Générale" 100.5\n02 "Münchener Rück"  90\n',
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("in_blocks", [False, True])
def test_a_file_as_people_save_it_reads_as_a_clean_one(read, request, form, in_blocks):
    if in_blocks:
        request.getfixturevalue("small_blocks")
    rows = read(SAVED[form])
    assert rows.text("id").to_list() == ["01", "02"]
    assert rows.text("issuer").to_list() == ["Société Générale", "Münchener Rück"]
    assert rows.numbers("strike").tolist() == [100.5, 90]
    assert not rows.failures and not rows.table.warnings


def test_a_guessed_code_page_is_reported_and_can_be_overruled(read):
    text = "issuer,strike\nBank Śląski Łódź,1\n".encode("cp1250")
    assert "--encoding" in read(text).table.notes[0]
    assert read(text, encoding="cp1250").text("issuer")[0] == "Bank Śląski Łódź"
    with pytest.raises(InputError, match="is not utf-8 text"):
        read(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Сбербанк России", "cp1251"),
        ("みずほ銀行株式会社", "cp932"),
        ("中国工商银行股份有限公司", "gbk"),
        ("국민은행 주식회사", "cp949"),
    ],
)
def test_other_code_pages(read, name, encoding):
    text = "issuer,strike\n" + f"{name},1\n" * 5
    assert read(text.encode(encoding)).text("issuer")[0] == name


def test_two_tables_in_one_file_draw_a_warning(read):
    [above] = read("id,spot\na,1\n\n" + CLEAN).table.warnings
    assert "line 1 seems to start another table, which is not read" in above
    [below] = read(CLEAN + "\nid,spot\na,1\n").table.warnings
    assert "line 5 seems to start another table" in below


def test_a_header_that_names_few_of_the_columns_is_no_title(read):
    assert read("id,strike,,,\n" + "a,1,x,x,x\n" * 3).numbers("strike").tolist() == [1] * 3


def test_a_row_of_totals_draws_a_warning(read):
    assert "line 4 starts with 'Summe:'" in read(CLEAN + ",Summe:,190.5").table.warnings[0]


def test_one_accent_at_the_end_of_a_long_file(read):
    text = "issuer,strike\n" + f"{'a' * 1000},1\n" * 1100 + "Rück,2\n"
    assert read(text.encode("cp1252")).text("issuer")[-1] == "Rück"


@pytest.mark.parametrize("in_blocks", [False, True])
def test_lines_are_numbered_as_an_editor_does(read, request, in_blocks):
    if in_blocks:
        request.getfixturevalue("small_blocks")
    rows = read('Title\nid,strike\n\na,1\n"b\n' + "long\n" * 20 + '",2\n\n' + "c,3\n" * 30)
    lines = [int(rows.place(i).removeprefix("book.csv, line ")) for i in range(len(rows))]
    assert lines == [4, 5, *range(28, 58)]


@pytest.mark.parametrize("row", ["b,1,5,100,0.01", "b,1,5,100,", "b,1,000,100,"])
def test_an_unquoted_comma_fails_its_row(read, row):
    rows = read(f"id,strike,spot,dividend_yield\na,1,100,\n{row}\nc,1,100,0\n")
    assert rows.ok.tolist() == [True, False, True]
    assert "line 3: the row has more cells than the header" in rows.error(1)


def test_quotes_inside_a_cell_do_not_join_rows(read):
    rows = read('id,strike\n5" disk,1\n3" disk,2\n  "a,b",3\n')
    assert rows.text("id").to_list() == ['5" disk', '3" disk', "a,b"]
    assert rows.numbers("strike").tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (b'id,strike\na,1\n"b,2\nc,3\n', "line 3: a quotation mark is never closed"),
        (b'id,"strike\na,1\n', "line 1: a quotation mark is never closed"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\x1f\x8b\x08", "is compressed"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected"),
        (b"<?xml version='1.0'?>", "is XML"),
        ("id\nSociété\n".encode() + b"R\xfcck\n", "line 3: the file is UTF-8, but"),
        (bytes(range(256)), "is not a table"),
    ],
)
def test_what_is_not_a_table(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("text", ["id,strike", "id,strike\n\n\n", 'id,strike\n"",""\n'])
def test_a_header_alone_is_a_table_without_rows(read, text):
    rows = read(text)
    assert rows.numbers("strike").size == 0
    assert rows.with_results({"value": []}).shape == (0, 4)
    assert "no rows" in rows.table.warnings[0]


def test_a_missing_file_suggests_its_neighbour(read, tmp_path):
    read(CLEAN)
    with pytest.raises(InputError, match=r"does not exist\. Did you mean book\.csv"):
        read(tmp_path / "bok.csv")


def test_standard_input(monkeypatch, columns):
    from wrongway.tables import read_table

    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    rows = read_table("-", columns)
    assert rows.numbers("strike").tolist() == [100.5, 90]
    assert rows.place(0) == "standard input, line 2"


def test_a_named_pipe(read, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=(CLEAN, "utf-8"), daemon=True).start()
    assert read(pipe).numbers("strike").tolist() == [100.5, 90]


def test_a_file_that_changes_between_two_passes_is_refused(read, small_blocks, tmp_path):
    table = read(CLEAN).table
    (tmp_path / "book.csv").write_text(CLEAN.replace("100.5", "13.000") + "03,x,1\n", "utf-8")
    with pytest.raises(InputError, match="changed while it was being read"):
        list(table.batches())
