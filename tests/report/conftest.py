import csv
import sys
from html.parser import HTMLParser

import pytest

from wrongway.cli.app import run

MARKET = {"spot": 10, "volatility": 0.2, "rate": 0.03}


class Page(HTMLParser):
    """A report as its reader sees it."""

    def __init__(self, path):
        super().__init__()
        self.path, self.source = path, path.read_text(encoding="utf-8")
        self.elements, self.tables, self._texts, self._cell = [], {}, [], None
        self.feed(self.source)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.elements.append((tag, attributes))
        if attributes.get("role") == "region":
            self._rows = self.tables[attributes["aria-label"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("th", "td"):
            self._cell = []
        if tag in ("small", "dt", "dd", "th", "td"):
            self.handle_data(" ")

    def handle_endtag(self, tag):
        if tag in ("th", "td"):
            self._rows[-1].append(" ".join("".join(self._cell).split()))
            self._cell = None

    def handle_data(self, text):
        self._texts.append(text)
        if self._cell is not None:
            self._cell.append(text)

    def column(self, table, header):
        """A table's column, by the first cell of each row. Percentages stay in percent."""
        headers, *rows = self.tables[table]
        cells = {row[0]: row[headers.index(header)] for row in rows}
        return {
            name: None if cell == "\N{EN DASH}" else float(cell.replace(",", "").rstrip("%"))
            for name, cell in cells.items()
        }


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Run a command with --report in an empty folder, and give the page."""
    monkeypatch.chdir(tmp_path)

    def reported(*arguments, status=0):
        arguments = [*map(str, arguments), "--report", "report.html"]
        monkeypatch.setattr(sys, "argv", ["wrongway", *arguments])
        assert run(arguments) == status
        return Page(tmp_path / "report.html")

    return reported


@pytest.fixture
def priced(report, tmp_path):
    """Give the page of a book, whose rows share a market unless they have their own."""

    def page_of(rows, *flags, status=0):
        rows = [MARKET | row for row in rows]
        with (tmp_path / "book.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, {name: None for row in rows for name in row})
            writer.writeheader()
            writer.writerows(rows)
        return report("price", "book.csv", *flags, status=status)

    return page_of


@pytest.fixture
def read_page():
    return Page
