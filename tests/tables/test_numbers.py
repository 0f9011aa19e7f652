"""Numbers as people write them, and what a point or a comma means."""

import numpy as np
import pytest

from wrongway import InputError


@pytest.mark.parametrize(
    ("name", "text", "number"),
    [
        ("strike", "1234.5", 1234.5),
        ("strike", "1,234.5", 1234.5),
        ("strike", "1.234,5", 1234.5),
        ("strike", "1'234.5", 1234.5),
        ("strike", "1\u202f234,5", 1234.5),
        ("strike", "13.169.865", 13169865),
        ("strike", "\u22125", -5),
        ("strike", "(1,234.50)", -1234.5),
        ("strike", "5-", -5),
        ("strike", " +5 ", 5),
        ("strike", "1,5E-3", 0.0015),
        ("strike", "1.234e5", 123400),
        ("strike", "314,16 EUR", 314.16),
        ("strike", "EUR 11.100,00", 11100),
        ("strike", "-$1,000.00", -1000),
        ("strike", "22.000,00 Pkt.", 22000),
        ("strike", "'12.5", 12.5),
        ("volatility", "21,5 %", 0.215),
        ("volatility", "17.45%", 0.1745),
        ("volatility", "4,00% p.a.", 0.04),
        ("spread", "85 bp", 0.0085),
        ("spread", "85BPS", 0.0085),
        ("ratio", "100 : 1", 0.01),
        ("ratio", "1:1", 1),
        ("ratio", "0,010", 0.01),
        ("market_price", "104,66 %", 1.0466),
    ],
)
def test_a_cell_gives_the_very_float_that_a_clean_one_would(read, name, text, number):
    rows = read(f"id;{name}\na;{text}\n")
    assert rows.numbers(name).tolist() == [number]
    assert not rows.failures


@pytest.mark.parametrize(
    "text", ["", " ", "-", "--", "\u2013", "n/a", "N/A", "k.A.", "-- %", "NaN"]
)
def test_ways_to_write_nothing_take_the_default(read, text):
    rows = read(f"id;strike\na;{text}\nb;2\n")
    assert rows.numbers("strike", default=7).tolist() == [7, 2]
    assert not rows.failures
    rows.numbers("strike")
    assert rows.error(0).startswith("book.csv, line 2, strike: the cell is empty")


@pytest.mark.parametrize(
    ("name", "text", "cure"),
    [
        *(
            ("strike", text, "is not a number")
            for text in (
                "abc",
                "1.2.3",
                "12 5",
                "1,23,456",
                "10M",
                "--5",
                "(5",
                "inf",
                "1e999",
                "1_0",
            )
        ),
        ("strike", "250 GBp", "is not a number"),
        ("strike", "90%", "is a percentage"),
        ("strike", "#DIV/0!", "spreadsheet's error"),
        ("strike", "#N/A", "spreadsheet's error"),
        ("volatility", "20 EUR", "0.2 or 20%"),
        ("volatility", "$0.4", "0.2 or 20%"),
        ("ratio", "1 : 100", "Write 100, or 100:1"),
        ("ratio", "0:1", "is not a number"),
    ],
)
def test_an_unreadable_cell_fails_its_row_and_never_takes_the_default(read, name, text, cure):
    rows = read(f"id;{name}\na;1\nb;{text}\n")
    numbers = rows.numbers(name, default=0)
    assert numbers[0] == 1 and np.isnan(numbers[1])
    assert rows.ok.tolist() == [True, False]
    assert f"line 3, {name}: {text!r}" in rows.error(1) and cure in rows.error(1)


@pytest.mark.parametrize(
    ("text", "strikes"),
    [
        ("strike;ratio\n13.000;0,01\n17,000;1\n", [13000, 17]),
        ("strike;ratio\n13.000;0.01\n17,000;1\n", [13, 17000]),
        ("strike\n13.000\n12.500,50\n", [13000, 12500.5]),
        ("strike;Geld\n13.000;120,91\n", [13000]),
        ('strike,spot\n"13,000",0.5\n', [13000]),
        ("strike,spot\n1.125,0.5\n", [1.125]),
    ],
)
def test_the_column_and_then_the_file_decide_the_mark(read, text, strikes):
    rows = read(text)
    assert rows.numbers("strike").tolist() == strikes
    assert not rows.table.warnings


@pytest.mark.parametrize(
    "text",
    [
        "id;strike\na;13.000\n",
        "id\tstrike\na\t13.000\n",
        'id,strike\na,"13,000"\n',
        "date,strike\n20.12.19,13.000\n",
        "strike;spot;vol\n13.000;1,5;0.2\n",
        "strike;vol;Geld\n13.000;0.2;120,91\n",
        "strike;vol\n" + "12.5;0,2\n" * 80 + "13.000;0,2\n",
    ],
)
def test_a_mark_that_stays_in_doubt_stops_the_run_and_names_the_flag(read, text):
    with pytest.raises(InputError, match=r"line \d+, strike: .*13[.,]000.*--decimal comma"):
        read(text)
    both = {read(text, decimal=mark).numbers("strike")[-1] for mark in ("point", "comma")}
    assert both == {13, 13000}


def test_standard_csv_has_decimal_points_but_a_doubt_is_voiced(read):
    rows = read("id,strike\na,13.000\n")
    assert rows.numbers("strike").tolist() == [13]
    assert "If it means 13000, give --decimal comma" in rows.table.warnings[0]


def test_a_column_with_both_marks_is_never_read_cell_by_cell(read):
    with pytest.raises(InputError, match=r"'1,5' has a decimal comma, but '2\.5'"):
        read("id;strike\na;1,5\nb;2.5\n")
    rows = read("vol;strike\n0,2;1,5\n0,2;2.5\n0,2;1.234\n0,2;7\n")
    rows.numbers("strike")
    assert rows.ok.tolist() == [True, False, False, True]
    assert "'2.5' does not fit the column's decimal comma" in rows.error(1)


def test_the_last_line_of_a_long_file_settles_the_first(read, small_blocks):
    table = read("id,strike\n" + "a,13.000\n" * 30 + 'b,"0,5"\n').table
    batches = [rows.numbers("strike") for rows in table.batches()]
    assert len(batches) > 3
    assert np.concatenate(batches).tolist() == [13000] * 30 + [0.5]


@pytest.mark.parametrize(
    ("header", "number"),
    [
        *((h, 0.0085) for h in ("Spread (bp)", "spread_bp", "Spread [bps]", "Spread in bp")),
        *(
            (h, 0.85)
            for h in ("Spread %", "spread%", "% Spread", "Spread (%)*", "Spread in % p.a.")
        ),
    ],
)
def test_a_unit_in_the_header_applies_unless_the_cell_has_its_own(read, header, number):
    assert read(f"id;{header}\na;85\nb;2%\n").numbers("spread").tolist() == [number, 0.02]
    assert read(f"id;{header}\na;85\n").numbers("spread").tolist() == [number]


def test_a_row_of_units_is_refused(read):
    with pytest.raises(InputError, match=r'line 2 is a row of units.*"spread \(%\)"'):
        read("id,strike,spread\n,EUR,%\na,100,0.5\n")


def test_a_price_tells_percent_from_money(read):
    rows = read("id;Brief\na;23,21 EUR\nb;2,85 %\nc;4\n")
    assert rows.numbers("market_price").tolist() == [23.21, 0.0285, 4]
    assert rows.in_percent("market_price").tolist() == [False, True, False]
