import datetime
import math

import polars as pl
import pytest

import wrongway as ww

INPUTS = {"volatility": 0.1745, "rate": -0.005, "spread": 0.006, "correlation": 0.72}
INPUTS |= {"recovery": 0.4}
DISCOUNT = INPUTS | {"product": "discount-certificate", "spot": 12670.11}
CREDIT = ww.FixedRecovery(spread=0.006, correlation=0.72, recovery=0.4)


def market(spot):
    return ww.Market(spot=spot, volatility=0.1745, rate=-0.005)


def years(start, end):
    return (datetime.date.fromisoformat(end) - datetime.date.fromisoformat(start)).days / 365


def test_the_frankfurt_listing(outside, wrongway):
    listing = outside("data/certificates/discount-dax-frankfurt-2019-10-16.csv")
    ran = wrongway("price --date 2019-10-16 -o out.csv", listing, ratio=0.01, **DISCOUNT)
    found = pl.read_csv("out.csv", infer_schema_length=None)
    assert (ran.status, found.height, found["error"].count()) == (1, 18_103, 1)
    assert found["default_free"].sum() == pytest.approx(1_956_536.188, abs=5e-4)
    assert found["credit_adjustment"].sum() == pytest.approx(7_036.099, abs=5e-4)
    assert found.filter(pl.col("Brief").fill_null(0) == 0)["margin"].count() == 0
    assert "Bewertungstag as maturity" in ran.err


def test_the_comdirect_listing(outside):
    listing = outside("data/certificates/discount-dax-comdirect-2019-10-16.csv")
    with pytest.warns(UserWarning, match="and 1 more, market_price: it is below the bid"):
        found = ww.value_book(listing, date="2019-10-16", settings=DISCOUNT | {"ratio": 0.01})
    assert (found["value"].count(), found["margin"].null_count()) == (1394, 71)


def test_the_term_sheets(outside):
    sheets = outside("data/certificates/discount-term-sheets.csv")
    clean = ww.value_book(sheets, date="2019-10-16", settings=DISCOUNT)
    assert clean["value"].is_between(70, 130).sum() == 17
    with pytest.warns(UserWarning, match="line 13 and 1 more, ratio: .* write it like 100:1"):
        written = ww.value_book(
            sheets, date="2019-10-16", settings=DISCOUNT, renames={"ratio_as_written": "ratio"}
        )
    assert (written["value"] == clean["value"]).sum() == 15


def test_the_bonus_certificates(outside):
    listing = outside("data/certificates/bonus-certificates.csv")
    found = ww.value_book(
        listing, date="2025-08-15", settings=INPUTS | {"product": "Bonus-Zertifikat"}
    )
    assert found["error"].count() == 0
    for row in found.iter_rows(named=True):
        certificate = ww.BonusCertificate(
            barrier=row["Barriere"],
            bonus_level=row["Bonus-Level"],
            cap=row["Cap"],
            maturity=years("2025-08-15", str(row["Bewertungstag"])),
            payment_date=years("2025-08-15", str(row["Rückzahlungstag"])),
        )
        expected = ww.value(certificate, market(row["Basiswertkurs"]), CREDIT, ratio=0.01)
        assert row["value"] == pytest.approx(expected.value, rel=1e-12)
        assert abs(row["margin"]) < 0.3


@pytest.mark.filterwarnings("ignore:.*(Kupon-Start|whole coupon)")
def test_the_reverse_convertibles(outside):
    listing = outside("data/certificates/reverse-convertibles.csv")
    settings = INPUTS | {"product": "reverse-convertible"}
    found = ww.value_book(listing, date="2026-01-16", settings=settings)
    assert found["error"].is_null().to_list() == [True, False, True, True, False]
    assert found["margin"].abs().max() < 0.15
    assert found["margin"].count() == 2


def test_a_german_export(tmp_path):
    path = tmp_path / "export.csv"
    path.write_text(
        "Produkt;Basispreis;Höchstbetrag;Nominalwert;Bezugsverhältnis;Fälligkeit;Basiswertkurs\n"
        "Discount-Zertifikat;13.000 Pkt.;;;100 : 1;15.10.20;12.500,00\n"
        "Discount-Zertifikat;;130,00 EUR;;0,01;15.10.20;12.500,00\n"
        "Aktienanleihe;;;1.000,00 EUR;20,000;15.10.20;55,00\n"
        "Aktienanleihe;;;1.000,00 EUR;;15.10.20;55,00\n",
        encoding="latin-1",
    )
    found = ww.value_book(path, date="2019-10-16", settings=INPUTS)
    certificate = ww.value(ww.DiscountCertificate(cap=130, maturity=1), market(125), CREDIT)
    note = ww.value(ww.ReverseConvertible(strike=50, nominal=1000, maturity=1), market(55), CREDIT)
    assert found["value"][:3].to_list() == pytest.approx([certificate.value] * 2 + [note.value])
    assert "strike: the cell is empty" in found["error"][3]


def test_the_payment_follows_the_fixing(table):
    book = table("Bewertungstag,Fälligkeitstag,Basiswertkurs\n2020-10-15,2020-10-22,100")
    found = ww.value_book(book, date="2019-10-16", settings=INPUTS | {"product": "tracker"})
    assert found["default_free"][0] == pytest.approx(100 * math.exp(0.005 * 7 / 365))
