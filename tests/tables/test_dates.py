"""Dates and tenors, and the order of day and month."""

import datetime

import numpy as np
import pytest

from wrongway import InputError
from wrongway.tables import parse_date, parse_tenor

TODAY = datetime.date(2026, 12, 21)


def days(rows, name="date"):
    return rows.dates(name).astype(str).tolist()


@pytest.mark.parametrize(
    "text",
    [
        *("2019-10-23", "2019/10/23", "20191023", "2019-10-23T00:00:00Z", "2019-10-23 17:30"),
        *("23.10.19", "23.10.2019", "23. 10. 2019", "10/23/2019", "23/10/19", "10/23/2019 5:30 PM"),
        *("Oct 23, 2019", "23-Okt-2019", "23-OCT-19", "23. Oktober 2019", "23Oct2019"),
        *("Wednesday, October 23rd, 2019", "Mi, 23.10.2019"),
    ],
)
def test_spellings_of_one_day(read, text):
    rows = read(f"date;maturity\n{text};{text}\n")
    assert days(rows) == ["2019-10-23"]
    assert rows.years("maturity", datetime.date(2018, 10, 23)).tolist() == [1]
    assert parse_date(text) == datetime.date(2019, 10, 23)


@pytest.mark.parametrize("text", ["01/02/2024", "01-02-2024", "1/2/24", "20-12-19"])
def test_day_and_month_are_never_guessed(read, text):
    with pytest.raises(InputError, match=f"line 2, date: '{text}'.*--date-order dmy"):
        read(f"id,date\na,{text}\n")
    with pytest.raises(InputError, match="which is the day"):
        parse_date(text)


@pytest.mark.parametrize(
    ("text", "order", "first"),
    [
        ("date\n01/02/2024\n", "dmy", "2024-02-01"),
        ("date\n01/02/2024\n", "mdy", "2024-01-02"),
        ("date\n20-12-19\n", "ymd", "2020-12-19"),
        ("date\n01/02/2024\n13/02/2024\n", None, "2024-02-01"),
        ("date\n01/02/2024\n02/13/2024\n", None, "2024-01-02"),
        ("date,other\n01/02/2024,21/06/2017\n", None, "2024-02-01"),
        ("date\n03/03/2024\n", None, "2024-03-03"),
        ("date\n01.02.2024\n", None, "2024-02-01"),
    ],
)
def test_what_settles_the_order(read, text, order, first):
    assert days(read(text, date_order=order))[0] == first


@pytest.mark.parametrize(
    "text",
    [
        "date\n13/01/2024\n01/13/2024\n",
        "date\n12.30.2020\n01.02.2020\n",
        "date,maturity\n01/02/2024,01.02.2025\n",
        "date,maturity,other\n01/02/2024,13/01/2025,01/13/2025\n",
    ],
)
def test_dates_that_disagree_settle_nothing(read, text):
    with pytest.raises(InputError, match="--date-order"):
        read(text)


@pytest.mark.parametrize("name", ["date", "maturity"])
@pytest.mark.parametrize(
    ("text", "cure"),
    [("2026-02-30", "is not a"), ("soon", "is not a"), ("46377", "workbook's number for a day")],
)
def test_what_is_no_date_fails_its_row_and_keeps_its_text(read, name, text, cure):
    rows = read(f"id,{name}\na,{text}\n")
    rows.dates(name) if name == "date" else rows.years(name, TODAY)
    assert cure in rows.error(0)
    assert rows.with_results({})[name].to_list() == [text]


def test_a_time_column_may_mix_years_dates_and_tenors(read):
    rows = read("id;expiry\na;1,5\nb;21.12.2027\nc;18M\nd;5Y\ne;304 Tage\nf;\ng;2,5 Jahre\n")
    years = rows.years("maturity", TODAY, default=9)
    assert years.tolist() == [1.5, 1, 1.5, 5, 304 / 365, 9, 2.5]
    np.testing.assert_equal(rows.times("maturity", optional=True).months[2:5], [18, 60, 0])
    echoed = rows.with_results({})["expiry"].to_list()
    assert echoed == ["1.5", "2027-12-21", "18M", "5Y", "304 Tage", None, "2.5"]


def test_today_is_never_assumed(read):
    with pytest.raises(InputError, match=r"line 3, maturity: '2027-12-21'.*--date"):
        read("maturity\n1\n2027-12-21\n").years("maturity", None)


@pytest.mark.parametrize(
    ("text", "tenor"),
    [("18M", (18, 0)), ("1y6m", (18, 0)), ("2 weeks", (0, 14)), ("", None), ("5", None)],
)
def test_tenors(text, tenor):
    assert parse_tenor(text) == tenor
