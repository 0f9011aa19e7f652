"""The page of a valued book says what the library computes, whatever the book is like."""

import hashlib
import math
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy.stats import norm

import wrongway as ww
from wrongway.cli.app import run
from wrongway.report import book_totals
from wrongway.tables import Table
from wrongway.tables.rows import Rows

MARKET = ww.Market(spot=10, volatility=0.2, rate=0.03)
OPTION = {"quantity": 100_000, "strike": 10, "maturity": 1}
CREDIT = {"model": "fixed-recovery", "spread": 0.01, "recovery": 0.5, "correlation": 0.5}
FIRM = {"assets": 100, "asset_volatility": 0.1, "debt": 90, "correlation": 0.5}
PUT = {"id": "P", "issuer": "Ash", "product": "put", **OPTION, **CREDIT}
CALL = {"id": "C", "issuer": "Beech", "product": "call", **OPTION, **CREDIT}
KLEIN = {"id": "K", "issuer": "Ash", "product": "put", "model": "klein", **OPTION, **FIRM}

ADJUSTMENT, PLAIN, WRONG = (
    "Credit adjustment",
    "By plain discount",
    "The largest wrong-way positions",
)
DISCOUNT = "The plain spread discount"
TIMES = "\N{MULTIPLICATION SIGN}"


def cents(expected):
    return pytest.approx(expected, abs=0.0051)


def valued(kind, maturity=1, **changes):
    model = ww.FixedRecovery(**{"spread": 0.01, "recovery": 0.5, "correlation": 0.5} | changes)
    return ww.value(kind(strike=10, maturity=maturity), MARKET, model, quantity=100_000)


def adjustment(**changes):
    return sum(valued(kind, **changes).credit_adjustment for kind in (ww.Put, ww.Call))


def test_totals_and_the_plain_discount(priced):
    page = priced([PUT, CALL, CALL | {"quantity": -100_000}])
    put, call = valued(ww.Put), valued(ww.Call)
    parts = [put.credit_adjustment, call.credit_adjustment, adjustment()]
    by_issuer = page.column("By issuer", ADJUSTMENT)
    assert by_issuer == cents(dict(zip(("Ash", "Beech", "Total"), parts, strict=True)))
    assert list(page.column("By product", ADJUSTMENT).values()) == cents(parts)
    assert page.column("By issuer", "Default-free value")["Beech"] == 0
    assert f"gross value, {put.default_free + 2 * call.default_free:,.2f}," in page.text

    plain = [-math.expm1(-0.01) * x.default_free for x in (put, call)]
    errors = {"Wrong-way": plain[0] - parts[0], "Right-way": plain[1] - parts[1], "Neither": 0}
    errors["Total"] = sum(plain) - parts[2]
    assert page.column(DISCOUNT, "Plain discount's error") == cents(errors)
    assert f"{1 - sum(plain) / parts[2]:.1%} too small" in page.text
    assert page.column(WRONG, "Issuer's spread (bp)") == {"P put": 100}
    spread = page.column(WRONG, "Effective spread (bp)")["P put"]
    assert spread == round(1e4 * put.effective_spread, 1)


def test_spellings_of_one_issuer_are_added_up(priced):
    page = priced([PUT | {"issuer": "Ash Bank"}, CALL | {"issuer": "ASH  BANK"}])
    assert page.column("By issuer", ADJUSTMENT) == cents({"Ash Bank": adjustment()})


def test_each_point_of_a_curve_is_a_revaluation(priced):
    page = priced([PUT, CALL], "--correlation-range", 0.2, 0.7)
    for step, shown in page.column("Against correlation", ADJUSTMENT).items():
        assert shown == cents(adjustment(correlation=float(step)))
    for step, shown in page.column("Against spread", ADJUSTMENT).items():
        assert shown == cents(adjustment(spread=0.01 * float(step.rstrip(TIMES))))
    assert f"higher, by {adjustment(correlation=0.6) - adjustment():+,.2f}." in page.text
    most = valued(ww.Put, correlation=0.7), valued(ww.Call, correlation=0.2)
    assert f" and {sum(x.credit_adjustment for x in most):,.2f}." in page.text


def test_a_position_that_cannot_take_a_step_is_held_and_counted(priced):
    page = priced([PUT | {"spread": 0.3}, CALL])  # Default is certain at a spread of ln 2.
    assert list(page.column("Against spread", "Held").values()) == [0, 0, 0, 0, 0, 1, 1]
    held = valued(ww.Put, spread=0.6), valued(ww.Call, spread=0.03)
    shown = page.column("Against spread", ADJUSTMENT)[f"3{TIMES}"]
    assert shown == cents(sum(x.credit_adjustment for x in held))


def test_a_model_of_the_firm_is_set_against_the_spread_of_mertons_bond(priced):
    page = priced([KLEIN])
    d2 = (math.log(100 / 90) + 0.03) / 0.1 - 0.05
    share = norm.cdf(-d2) - 100 / 90 * math.exp(0.03) * norm.cdf(-d2 - 0.1)
    assert page.column(WRONG, "Issuer's spread (bp)")["K put"] == round(
        -1e4 * math.log1p(-share), 1
    )
    plain = page.column("By issuer", PLAIN)["Ash"]
    assert plain == cents(share * valued(ww.Put).default_free)
    assert plain == page.column("Against correlation", ADJUSTMENT)["0"]
    poorer = ww.Klein(**FIRM | {"assets": 90})
    expected = ww.value(ww.Put(strike=10, maturity=1), MARKET, poorer, quantity=100_000)
    shown = page.column("Against the issuers' assets", ADJUSTMENT)["90%"]
    assert shown == cents(expected.credit_adjustment)
    assert "Against spread" not in page.tables


def test_without_correlation_no_product_is_wrong_way(priced):
    note = {"product": "reverse-convertible", "nominal": 1000, "coupon": 0.08, "maturity": 2.5}
    terms = [note, {"product": "forward"}, {"product": "down-and-in-put", "barrier": 8}]
    page = priced([row | own | {"correlation": 0} for row in (PUT, KLEIN) for own in terms])
    assert page.column(DISCOUNT, "Positions") == {"Neither": 6, "Total": 6}
    assert "There are none" in page.text


def test_an_american_option_is_discounted_to_its_last_day(priced):
    row = KLEIN | {"model": "first-passage", "recovery": 0.4, "exercise": "american"}
    page = priced([row])
    bond = ww.value(ww.ZeroBond(maturity=1), MARKET, ww.FirstPassage(**FIRM, recovery=0.4))
    free = page.column("By issuer", "Default-free value")["Ash"]
    assert page.column("By issuer", PLAIN)["Ash"] == cents(0.6 * bond.default_probability * free)


def test_a_reference_value_scales_every_figure(priced):
    own = valued(ww.Put).default_free / 100_000
    once, twice = priced([PUT]), priced([PUT | {"reference_value": 2 * own}])
    for table, header in (("By issuer", PLAIN), ("Against spread", ADJUSTMENT)):
        doubled = {name: 2 * x for name, x in once.column(table, header).items()}
        assert twice.column(table, header) == pytest.approx(doubled, abs=0.02)


def test_a_position_with_no_implied_spread_is_not_compared(priced):
    page = priced([KLEIN | {"maturity": 0, "strike": 12, "assets": 45}])
    assert page.column(DISCOUNT, ADJUSTMENT) == {"Not comparable": 100_000, "Total": 100_000}


def test_margins(priced):
    worth, free = (getattr(valued(ww.Put), name) / 100_000 for name in ("value", "default_free"))
    quotes = [(300, 1.02), (-100, 1.1)]
    rows = [
        PUT | {"quantity": n, "market_price": x * (worth if n > 0 else free)} for n, x in quotes
    ]
    page = priced([*rows, CALL])
    paid = 300 * 1.02 * worth + 100 * 1.1 * free
    expected = {"Mean": 6, "Lowest": 2, "Highest": 10, "Positions": 2}
    expected["Margin"] = 100 * (paid / (300 * worth + 100 * free) - 1)
    expected["If credit is ignored"] = 100 * (paid / (400 * free) - 1)
    for header, figure in expected.items():
        assert page.column("Margins by issuer", header) == cents({"Ash": figure})
    assert "Margins by issuer" not in priced([PUT]).tables


def test_models_compared(priced):
    page = priced([PUT, KLEIN], "--compare")
    plain = -math.expm1(-0.01) * valued(ww.Put).default_free
    differences = page.column("Models compared", "Difference")
    assert differences["independent"] == cents(plain - valued(ww.Put).credit_adjustment)
    assert differences["klein"] == differences["fixed-recovery"] == 0


def test_a_comparison_with_no_model_chosen_has_no_totals(priced):
    row = {name: cell for name, cell in (PUT | KLEIN).items() if name != "model"}
    page = priced([row], "--compare")
    assert list(page.tables) == ["Models compared"]
    shown = page.column("Models compared", ADJUSTMENT)["fixed-recovery"]
    assert shown == cents(valued(ww.Put).credit_adjustment)
    assert "No model was chosen for 1 position" in page.text


def test_scenarios(priced, tmp_path):
    (tmp_path / "shocks.csv").write_text("scenario,spread\nwider,50 bp\n")
    page = priced([PUT, CALL], "--scenarios", "shocks.csv")
    expected = {"base": adjustment(), "wider": adjustment(spread=0.015)}
    assert page.column("Scenarios", ADJUSTMENT) == cents(expected)


def test_a_rare_failure_is_not_buried_under_a_common_one(priced):
    rows = [PUT | {"volatility": 20}] * 50 + [PUT | {"id": "odd", "correlation": 1.2}]
    page = priced([*rows, CALL], status=1)
    assert "51 of 52 rows could not be valued" in page.text
    assert "50 rows on volatility" in page.text
    assert "And 30 more." in page.text
    assert "odd book.csv, line 52, correlation: 1.2" in page.text
    assert list(page.column("By issuer", ADJUSTMENT)) == ["Beech"]

    page = priced(rows, status=1)
    assert "No row could be valued" in page.text
    assert not page.tables


@pytest.mark.parametrize(
    "row",
    [
        PUT | {"quantity": 0},
        PUT | {"quantity": -1},
        PUT | {"quantity": 1e200},
        PUT | {"spread": 0},
        PUT | {"maturity": 0},
        PUT | {"model": "default-free"},
        PUT | {"product": "forward", "strike": 14, "correlation": -0.5, "issuer": "", "id": ""},
    ],
)
def test_a_degenerate_book_has_a_whole_page(priced, row):
    page = priced([row])
    assert list(page.column("By product", "Positions").values()) == [1]
    assert not {"nan", "inf", "None", "nan%", "inf%"} & set(page.text.split())
    targets = {f"#{attributes.get('id')}" for _, attributes in page.elements}
    assert {attributes["href"] for tag, attributes in page.elements if tag == "a"} <= targets


def test_small_amounts_keep_their_digits(priced):
    shown = priced([PUT | {"quantity": 1e-6}]).column("By issuer", ADJUSTMENT)["Ash"]
    assert shown == pytest.approx(valued(ww.Put).credit_adjustment * 1e-11, rel=1e-3)


def test_what_is_needed_to_repeat_the_run(priced, tmp_path):
    (tmp_path / "my issuers.csv").write_text("issuer,spread\nAsh,0.01\n")
    flags = ["--issuers", "my issuers.csv", "--set", "ratio=0.5", "--date", "2026-12-21"]
    rows = [PUT | {"spread": "", "dividend_yeild": 0.01}]
    page = priced(rows, *flags)
    for name in ("book.csv", "my issuers.csv"):
        digest = hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
        assert f"{name}, 1 row SHA-256 {digest}" in page.text
    assert "wrongway price book.csv --issuers 'my issuers.csv' --set ratio=0.5" in page.text
    assert "Valuation date 2026-12-21 ratio 0.5" in page.text
    assert "'dividend_yeild' is not read" in page.text
    assert "(Baule, Entrop and Wilkens 2008)" in page.text
    assert f"wrongway {ww.__version__}" in page.text
    assert priced(rows, *flags).source == page.source


def test_one_position_from_settings(report):
    row = PUT | {"spot": 10, "volatility": 0.2, "rate": 0.03}
    page = report("price", *(f"--set={name}={cell}" for name, cell in row.items()))
    assert page.column("By issuer", ADJUSTMENT) == cents({"Ash": valued(ww.Put).credit_adjustment})


def many(count, issuers):
    random = np.random.default_rng(1)
    return [
        PUT | {"id": i, "issuer": f"I{i % issuers}", "strike": strike, "market_price": 1}
        for i, strike in enumerate(random.uniform(8, 12, count).round(3))
    ]


def in_batches(monkeypatch, height):
    def batches(table):
        (whole,) = table._source.chunks()
        return (Rows(table, whole.slice(start, height)) for start in range(0, table.height, height))

    monkeypatch.setattr(Table, "batches", batches)


def test_batches_give_the_same_page_as_one_piece(priced, monkeypatch):
    rows = [PUT | {"volatility": 20}] * 700 + many(2_300, issuers=2_000)
    whole = priced(rows, "-o", "out.parquet", status=1)
    in_batches(monkeypatch, 700)
    assert priced(rows, "-o", "out.parquet", status=1).tables == whole.tables

    results = pl.read_parquet("out.parquet").drop_nulls("value")
    largest = (
        results.group_by("issuer")
        .agg(pl.sum("credit_adjustment"))
        .top_k(30, by="credit_adjustment")
    )
    *shown, (rest, others), (_, total) = whole.column("By issuer", ADJUSTMENT).items()
    assert dict(shown) == cents(dict(largest.iter_rows()))
    assert rest == "1,970 other issuers"
    assert total == cents(results["credit_adjustment"].sum())
    assert others == cents(results["credit_adjustment"].sum() - largest["credit_adjustment"].sum())
    missed = results["credit_adjustment"] + math.expm1(-0.01) * results["default_free"]
    assert list(whole.column(WRONG, "Missed").values()) == cents(sorted(missed)[:-16:-1])


def test_issuers_beyond_the_limit_are_pooled_and_still_counted(priced, monkeypatch):
    monkeypatch.setattr(book_totals, "MOST_NAMES", 50)
    in_batches(monkeypatch, 40)
    page = priced(many(200, issuers=100))
    assert list(page.column("By issuer", "Positions").items())[-3:] == [
        (page.tables["By issuer"][-3][0], 2),
        ("Over 20 other issuers", 140),
        ("Total", 200),
    ]
    assert "too many issuers to total each" in page.text


def test_a_bad_path_is_refused_and_nothing_is_lost(priced, capsys):
    before = priced([PUT]).source
    Path("book.html").write_text(Path("book.csv").read_text())
    for book, path, reason in (
        ("book.csv", "report.pdf", "End its name in .html"),
        ("book.csv", "nowhere/report.html", "folder does not exist"),
        ("book.html", "book.html", "never overwritten"),
        ("absent.csv", "report.html", "absent.csv"),
    ):
        assert run(["price", book, "-o", "out.csv", "--report", path]) == 2
        assert reason in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == [
        "book.csv",
        "book.html",
        "report.html",
    ]
    assert Path("report.html").read_text(encoding="utf-8") == before


def test_the_frankfurt_listing(report, outside):
    settings = {"product": "discount-certificate", "ratio": 0.01, "spot": 12670.11, "rate": -0.005}
    settings |= {"volatility": 0.1745, "spread": 0.006, "correlation": 0.72, "recovery": 0.4}
    listing = outside("data/certificates/discount-dax-frankfurt-2019-10-16.csv")
    flags = [f"--set={name}={cell}" for name, cell in settings.items()]
    page = report("price", listing, "--date", "2019-10-16", *flags, status=1)
    assert page.column("By issuer", "Default-free value")["Total"] == cents(1_956_536.188)
    assert page.column("By issuer", ADJUSTMENT)["Total"] == cents(7_036.099)
    assert len(page.column("Margins by issuer", "Margin")) == 11 + 1  # One has no prices.
    assert page.path.stat().st_size < 200_000
