import os
import signal
import socket
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import wrongway as ww
from wrongway.book import cluster

FILES, EACH = 12, 500


@pytest.fixture
def folder(wrongway):
    """A folder of Parquet files, with a bad row in every thousand, beside the example's files."""
    wrongway("example")
    count, draw = FILES * EACH, np.random.default_rng(3)
    book = pl.DataFrame(
        {
            "id": np.arange(count),
            "issuer": draw.choice(["Alder Bank", "Birch Capital", "Cedar Securities"], count),
            "product": draw.choice(["put", "call", "forward"], count),
            "strike": draw.uniform(80, 120, count),
            "maturity": draw.uniform(0.1, 5, count),
            "volatility": np.where(np.arange(count) % 1000 == 7, 20.0, 0.2),
        }
    ).with_columns(spot=100.0, rate=0.02, correlation=0.5)
    Path("book").mkdir()
    for i, part in enumerate(book.iter_slices(EACH)):
        part.write_parquet(f"book/part-{i:02}.parquet")
    book.clear().write_parquet("book/part-empty.parquet")
    return book


@pytest.fixture(scope="module")
def dask():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


PRICE = "price book --cds-quotes cds-quotes.csv --date 2026-12-21"


def test_batches_do_not_change_the_results(wrongway, folder):
    assert wrongway(f"{PRICE} -o out.parquet").status == 1
    whole = ww.value_book(folder, cds_quotes="cds-quotes.csv", date="2026-12-21", threads=1)
    streamed = pl.read_parquet("out.parquet")
    assert streamed.drop("error").equals(whole.drop("error"))
    assert streamed["error"][1007].startswith("part-02.parquet, row 8, volatility")
    totals = wrongway(f"{PRICE} --scenarios scenarios.csv -o -").frame.filter(scenario="base")
    expected = whole.group_by("issuer").agg(pl.col("value").sum()).sort("issuer")
    assert totals["value"].to_list() == pytest.approx(expected["value"].to_list(), rel=1e-12)


@pytest.mark.parametrize("flags", ["", "--scenarios scenarios.csv -o -"])
def test_a_cluster_gives_the_local_results(wrongway, folder, dask, flags):
    local = wrongway(f"{PRICE} {flags}")
    remote = wrongway(f"{PRICE} {flags} --scheduler {dask.scheduler.address}")
    assert (remote.status, remote.out) == (1, local.out)


def test_no_row_is_lost_or_doubled_when_a_worker_ends(wrongway, folder, dask, monkeypatch):
    workers = dask.run(os.getpid)
    take, taken = cluster._result, []

    def end_a_worker_on_the_way(client, task):
        taken.append(task.key)
        if len(taken) == 3:
            task.result()
            holder = client.who_has([task])[task.key][0]
            os.kill(workers[holder], signal.SIGTERM)
        return take(client, task)

    monkeypatch.setattr(cluster, "_result", end_a_worker_on_the_way)
    wrongway(f"{PRICE} -o local.parquet")
    assert wrongway(f"{PRICE} -o remote.parquet --scheduler {dask.scheduler.address}").status == 1
    assert pl.read_parquet("remote.parquet").equals(pl.read_parquet("local.parquet"))
    assert len(set(workers.values()) - set(dask.run(os.getpid).values())) == 1


def test_a_cluster_takes_only_parquet(wrongway, folder, dask):
    ran = wrongway(f"price book.csv --scheduler {dask.scheduler.address}")
    assert (ran.status, "Give a Parquet file" in ran.err) == (2, True)


def test_an_address_without_a_scheduler_is_refused(wrongway, folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        ran = wrongway(f"{PRICE} --scheduler tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert (ran.status, "no scheduler answers" in ran.err) == (2, True)


def test_without_dask_the_flag_says_what_to_install(wrongway, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = wrongway(f"{PRICE} --scheduler unused")
    assert (ran.status, "wrongway[dask]" in ran.err) == (2, True)
    assert 'pip install "dask[distributed]"' in ran.err


def test_a_missing_column_refuses_a_book_of_many_batches(wrongway, folder):
    for path in Path("book").iterdir():
        pl.read_parquet(path).rename({"spot": "spots"}).write_parquet(path)
    for more in ("", "--scenarios scenarios.csv"):
        ran = wrongway(f"{PRICE} {more} -o out.csv --report out.html")
        assert (ran.status, '--rename "spots=spot"' in ran.err) == (2, True)
        assert not list(Path().glob("out.*"))
