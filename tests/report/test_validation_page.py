"""The page of published figures."""

from collections import Counter

import pytest

from wrongway.report.validation_page import validation_page
from wrongway.validation import Figure, validate


def test_every_figure_is_there_and_counted(report):
    page, figures = report("validate", "klein"), validate("klein")
    for status, count in Counter(figure.status for figure in figures).items():
        assert page.column("By work", status.capitalize())["Klein 1996"] == count
    table = [figure for figure in figures if figure.source == "Klein 1996, table 1"]
    printed = page.column("Klein 1996, table 1", "Printed")
    assert printed == {figure.id: figure.printed for figure in table}
    computed = page.column("Klein 1996, table 1", "Computed")
    assert computed == pytest.approx({figure.id: figure.computed for figure in table}, abs=5e-5)
    assert 10.64 in page.column("Misprints", "Printed").values()
    assert "only the part chosen by “klein”" in page.text
    assert "wrongway validate klein" in page.text


def test_a_failure_is_the_first_thing_said(tmp_path, read_page):
    numbers = {"printed": 308_000.0, "computed": float("nan"), "decimals": -3}
    failure = Figure(id="x", source="A 2000, table 1", status="failure", note="a <b> c", **numbers)
    (tmp_path / "page.html").write_text(validation_page([failure]), encoding="utf-8")
    page = read_page(tmp_path / "page.html")
    assert page.text.index("1 figure failed") < page.text.index("Matches")
    row = ["x A 2000, table 1", "308,000", "\N{EN DASH}", "failure", "a <b> c"]
    assert page.tables["Failures"][1:] == [row]
