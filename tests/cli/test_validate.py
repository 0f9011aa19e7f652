import csv
import io
from dataclasses import replace

import pytest

from wrongway.cli.app import run
from wrongway.validation import positions


def table(capsys):
    return {row["id"]: row for row in csv.DictReader(io.StringIO(capsys.readouterr().out))}


def test_the_summary_counts_figures_and_explains_those_that_differ(capsys):
    assert run(["validate", "baule-tables", "Meissner counterparty"]) == 0
    words = " ".join(capsys.readouterr().out.split())
    assert "Baule 2021 123 122 1 0 0" in words
    assert "Two digits are swapped. baule2021-t1-53: printed 8.892, computed 8.98171" in words


def test_all_prints_a_line_for_each_figure(capsys):
    assert run(["validate", "baule-tables", "--all"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 123


def test_a_file_has_a_row_for_each_figure_in_full_precision(capsys):
    assert run(["validate", "klein-tables", "-o", "-"]) == 0
    row = table(capsys)["klein1996-t1-1"]
    assert list(row) == ["id", "source", "printed", "computed", "status", "note"]
    assert float(row["computed"]) == pytest.approx(3.005013362902013, rel=1e-12)


def test_a_slightly_wrong_model_fails_even_where_the_source_is_misprinted(capsys, monkeypatch):
    right = positions.value

    def wrong(*position):
        found = right(*position)
        return replace(found, value=found.value + 1e-6)

    monkeypatch.setattr(positions, "value", wrong)
    assert run(["validate", "baule-tables", "-o", "-"]) == 1
    rows = table(capsys)
    assert "baule2021-t1-53" in rows
    assert {row["status"] for row in rows.values()} == {"failure"}


def test_the_report_is_written(tmp_path):
    page = tmp_path / "page.html"
    assert run(["validate", "baule-tables", "--report", str(page)]) == 0
    assert "Two digits are swapped." in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["newton"], "'newton' is not known"),
        (["-o", "figures.doc", "--report", "page.html"], "does not name a format"),
        (["-o", "figures.csv", "--report", "page.doc"], "page.doc"),
    ],
)
def test_a_mistake_writes_nothing(capsys, monkeypatch, tmp_path, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert run(["validate", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_an_id_that_names_no_author_can_be_asked_for(capfd):
    assert run(["validate", "ex5.8", "--all"]) == 0
    assert {line.split()[1][:5] for line in capfd.readouterr().out.splitlines()} == {"ex5.8"}
