"""Whole runs of `wrongway price`, beside what Polars needs just to read and write the same book."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import Row, best_of, best_of_each
from wrongway.cli.app import run as wrongway

MILLION = 1_000_000


def random_book(count: int, seed: int = 0) -> pl.DataFrame:
    """Three products in no order, by fifty issuers, with every input in a column of its own."""
    draw = np.random.default_rng(seed)

    def between(low: float, high: float, decimals: int = 4) -> np.ndarray:
        return draw.uniform(low, high, count).round(decimals)

    def one_of(names: list[str]) -> pl.Series:
        return pl.Series(names).gather(draw.integers(len(names), size=count))

    return pl.DataFrame(
        {
            "id": "P" + pl.Series(np.arange(count) + seed * count).cast(pl.String),
            "issuer": one_of([f"Issuer {i}" for i in range(50)]),
            "product": one_of(["call", "put", "digital-call"]),
            "quantity": draw.integers(1, 1000, count),
            "maturity": between(0.1, 5),
            "strike": between(70, 130, 2),
            "spot": between(80, 120, 2),
            "volatility": between(0.15, 0.5),
            "rate": between(0, 0.05),
            "assets": between(100, 200, 2),
            "asset_volatility": between(0.1, 0.3),
            "debt": between(50, 95, 2),
            "correlation": between(-0.8, 0.8),
            "bankruptcy_cost": between(0, 0.5),
        }
    )


def write_book(path: Path, millions: int) -> None:
    books = pl.concat(random_book(MILLION, seed).lazy() for seed in range(millions))
    (books.sink_csv if path.suffix == ".csv" else books.sink_parquet)(path)


def alone(*arguments: object) -> float:
    """Run Python in a process of its own, and return its peak memory in GiB."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # An installed package has its bytecode, as the peers do.
    usual = {name: x for name, x in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], env=usual, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{arguments} ended with status {process.returncode}")
    return usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def streaming(folder: Path, suffix: str, kind: str) -> list[Row]:
    book, big, out = (folder / f"{name}.{suffix}" for name in ("book", "big", "out"))
    for path, millions in ((book, 1), (big, 10)):  # Elsewhere, as a child inherits our peak memory.
        make = f"from benchmarks.book import *; write_book(Path({str(path)!r}), {millions})"
        alone("-c", make)
    peaks: list[float] = []

    def ours(path: Path) -> None:
        peaks.append(alone("-m", "wrongway", "price", path, "-o", out))

    copy = f"import polars as pl; pl.read_{suffix}({str(book)!r}).write_{suffix}({str(out)!r})"
    one, peer = best_of_each([lambda: ours(book), lambda: alone("-c", copy)])
    ten = best_of(lambda: ours(big), repeats=1)
    big.unlink()
    task = f"rows, {kind} to {kind}"
    return [
        Row(f"A million {task}", one, "Polars reads and writes it", peer, "at most 3x"),
        Row(f"Ten million {task}", ten, "a million rows", one, "at most about 10x"),
        Row(f"Ten million {task}: memory", max(peaks), target="at most 1.5 GiB", unit="GiB"),
    ]


def without_start_up(folder: Path, suffix: str, kind: str) -> Row:
    book, out = folder / f"book.{suffix}", folder / f"out.{suffix}"
    read = getattr(pl, f"read_{suffix}")
    price = ["price", str(book), "-o", str(out)]
    ours, peer = best_of_each(
        [lambda: wrongway(price), lambda: getattr(read(book), f"write_{suffix}")(out)]
    )
    task = f"A million rows, {kind} to {kind}, without either's start-up"
    return Row(task, ours, "Polars reads and writes it", peer, "at most 3x")


def start_up(folder: Path) -> Row:
    alone("-m", "wrongway", "example", folder)
    price, bare = ("-m", "wrongway", "price", folder / "book.csv"), "import numpy, numba, polars"
    ours, peer = best_of_each([lambda: alone(*price), lambda: alone("-c", bare)], 9)
    task = "`wrongway price` on the example, warm"
    return Row(task, ours, "importing NumPy, Numba and Polars", peer, "at most 1.5x")


def run() -> list[Row]:
    formats = (("parquet", "Parquet"), ("csv", "CSV"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [row for suffix, kind in formats for row in streaming(folder, suffix, kind)]
        rows += [without_start_up(folder, suffix, kind) for suffix, kind in formats]
        return [*rows, start_up(folder / "example")]
