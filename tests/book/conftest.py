import io
from dataclasses import dataclass

import polars as pl
import pytest

from wrongway.cli.app import run


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def frame(self):
        return pl.read_csv(io.StringIO(self.out), infer_schema_length=None)


@pytest.fixture
def wrongway(capfd, tmp_path, monkeypatch):
    """Run a command in an empty folder. Keyword arguments become --set."""
    monkeypatch.chdir(tmp_path)

    def command(line, *more, **settings):
        capfd.readouterr()
        sets = [word for name, x in settings.items() for word in ("--set", f"{name}={x}")]
        status = run([*line.split(), *map(str, more), *sets])
        return Ran(status, *capfd.readouterr())

    return command


@pytest.fixture
def table():
    """Make a frame of text out of CSV, which may be indented."""

    def read(text):
        lines = "\n".join(line.strip() for line in text.strip().splitlines())
        return pl.read_csv(io.StringIO(lines), infer_schema=False)

    return read


@pytest.fixture
def put():
    """The cells of a put under fixed-recovery."""
    terms = {"product": "put", "strike": 100.0, "maturity": 2.0}
    market = {"spot": 100.0, "volatility": 0.2, "rate": 0.03}
    return terms | market | {"spread": 0.01, "correlation": 0.5, "recovery": 0.4}


@pytest.fixture
def rows(put):
    """Make a book of that put, with a row for each set of changes."""

    def book(*changes, without=()):
        base = {name: x for name, x in put.items() if name not in without}
        names = {name: None for change in changes for name in change}
        cells = [names | base | change for change in changes]
        return pl.DataFrame(cells, infer_schema_length=None)

    return book
