"""Seeded fuzzing. A parser may refuse, but may neither crash nor give another value.

FUZZ_ROUNDS=50 in the environment makes each test fifty times as long.
"""

import csv
import datetime
import io
import os
import random
import zipfile
from contextlib import suppress
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

from wrongway import InputError
from wrongway.tables import write_table

pytestmark = pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_ROUNDS", "1"))))

SAMPLE = """id;product;strike;vol;Brief;expiry;date;ratio;Geld
007;call;13.000;21,5 %;104,66 %;20.12.19;23-Okt-2019;100 : 1;1,5
008;"digital put";1.234,5 EUR;0,2;23,21;18M;2019-10-23;0,01;2,5
"""
SCRAPS = [*"\"',;\t|.:-+%()[]{}<>\\\n\r\x00 019eE", "ä", "\ufeff", "\u0663", "sep=", "1e999", "bp"]


def use_all(rows):
    for name in rows.table.mapped:
        kind = rows.table.columns[name].kind
        if kind in ("text", "keyword"):
            rows.text(name)
        elif kind == "date":
            assert not np.isnat(rows.dates(name)[rows.ok]).any()
        else:
            today = datetime.date(2019, 1, 1)
            numbers = rows.years(name, today) if kind == "time" else rows.numbers(name)
            assert not np.isnan(numbers[rows.ok]).any()
    assert rows.with_results({"value": np.zeros(len(rows))}).height == len(rows)


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content))
        scrap = chance.choice([chance.choice(SCRAPS).encode()] * 4 + [b"", chance.randbytes(1)])
        content[at : at + chance.choice([0, 0, 1, 8])] = scrap
    return bytes(content)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "parquet"])
def test_a_damaged_file_is_read_or_refused(read, tmp_path, seed, suffix):
    chance = random.Random(seed)
    write_table(read(SAMPLE).with_results({}), path := tmp_path / f"whole.{suffix}")
    whole = SAMPLE.encode() if suffix == "csv" else path.read_bytes()
    for _ in range(25):
        content = damaged(whole, chance)
        if suffix == "xlsx":
            with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
                hit = chance.choice(["sheet1.xml"] * 4 + ["workbook.xml", "styles.xml", ".rels"])
                for name in old.namelist():
                    part = old.read(name)
                    new.writestr(name, damaged(part, chance) if name.endswith(hit) else part)
            content = packed.getvalue()
        with suppress(InputError):
            use_all(read(content))


def test_any_cell_is_read_or_fails_its_row(read, seed):
    chance = random.Random(seed)
    cells = [
        "".join(chance.choices(SCRAPS + list("0123456789"), k=chance.randint(1, 8)))
        for _ in range(600)
    ]
    for name in ("strike", "vol", "ratio", "Brief", "expiry", "date", "product"):
        use_all(read(pl.DataFrame({name: cells}), decimal="comma", date_order="dmy"))


def test_numbers_are_exact_in_every_style_or_the_file_is_refused(read, seed):
    chance, refused = random.Random(seed), 0
    for _ in range(40):
        point, group = chance.choice([".,", ",.", ".'", ", ", (".", ""), (",", "")])
        unit, shift = chance.choice([("", 0), (" EUR", 0), ("%", -2), (" bp", -4)])
        places = chance.randint(0, 4)
        true = [
            Decimal(chance.randint(-(10**6), 10 ** chance.randint(1, 9))).scaleb(-places)
            for _ in range(chance.randint(1, 4))
        ]
        marks = str.maketrans({".": point, ",": group, "-": chance.choice("-\u2212")})
        text = "".join(f"a;{f'{number:,f}'.translate(marks)}{unit}\n" for number in true)
        try:
            rows = read("id;Brief\n" + text)
        except InputError as error:
            assert "--decimal" in str(error)
            rows = read("id;Brief\n" + text, decimal="point" if point == "." else "comma")
            refused += 1
        assert rows.numbers("market_price").tolist() == [float(x.scaleb(shift)) for x in true]
    assert refused < 20


def test_dates_are_right_in_every_style_or_the_file_is_refused(read, seed):
    chance, refused = random.Random(seed), 0
    styles = (
        "%Y-%m-%d|%d.%m.%y|%d/%m/%Y|%m/%d/%Y|%m/%d/%y|%d-%m-%y|%y-%m-%d|%b %d, %Y|%d-%b-%y|%Y%m%d"
    )
    for style in styles.split("|") * 6:
        start = datetime.date(1990, 1, 1)
        true = [start + datetime.timedelta(chance.randrange(25_000)) for _ in range(3)]
        try:
            rows = read("id;date\n" + "".join(f"a;{day:{style}}\n" for day in true))
        except InputError as error:
            assert "--date-order" in str(error)
            refused += 1
        else:
            assert rows.dates("date").tolist() == true
    assert refused < 25


def test_the_quick_and_the_careful_reader_return_what_was_written(read, small_blocks, seed):
    chance = random.Random(seed)
    for _ in range(25):
        scraps = chance.sample([*'",;\t\n ab#ä', "x^"], 4)
        table = [
            [f"k{''.join(chance.choices(scraps, k=chance.randint(0, 4)))}" for _ in range(3)]
            for _ in range(chance.randint(1, 12))
        ]
        csv.writer(
            text := io.StringIO(),
            delimiter=chance.choice(",;\t|"),
            quoting=chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
            lineterminator=chance.choice(["\n", "\r\n"]),
        ).writerows([["id", "issuer", "note"], *table])
        rows = read(text.getvalue().encode(chance.choice(["utf-8", "utf-16"])))
        assert rows.with_results({}).rows() == [(*row, None) for row in table]
