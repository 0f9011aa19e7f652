import io
import shutil
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest

from wrongway.cli.app import run


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Run a command line beside the sample files. A keyword such as t is the text of t.csv."""
    monkeypatch.chdir(tmp_path)
    for name in ("trades.csv", "cds-quotes.csv", "discount-curve.csv"):
        shutil.copy(files("wrongway.book") / "example" / name, name)

    def call(line, *more, table=True, **texts):
        for name, text in texts.items():
            Path(f"{name}.csv").write_text(text)
        status = run([*line.split(), *map(str, more), *(["-o", "-"] if table else [])])
        out, said = capfd.readouterr()
        rows = None
        if table and out:
            rows = pl.read_csv(io.StringIO(out), infer_schema_length=None)
        return SimpleNamespace(status=status, rows=rows, out=out, said=said)

    return call
