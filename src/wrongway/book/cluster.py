"""A book of Parquet files, valued on a Dask cluster.

Each task reads one batch from the files and values it, exactly as a local run would. It depends on
nothing that a worker holds, so the scheduler can run it again if one is lost. The parts are taken
in order and once each, which makes the results those of a local run to the last bit.
"""

import logging
import pickle
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from wrongway import __version__
from wrongway.book.batch import Batch
from wrongway.book.book import Book
from wrongway.book.parts import Part, Wanted, part_of
from wrongway.errors import InputError

CONNECT_SECONDS = 10.0
SECONDS_WITHOUT_WORKERS = 120.0
_TASKS_PER_THREAD = 2
"""Enough to keep each busy. More would only pile up results that wait to be written."""


@contextmanager
def cluster_parts(book: Book, wanted: Wanted, address: str) -> Iterator[Iterator[Part]]:
    """Connect to the scheduler at `address`, and give the parts of the book in order."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs the dask extra, wrongway[dask]. To add what it holds, run: "
            'pip install "dask[distributed]"'
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # We explain its errors.
    pieces = book.table.pieces()
    request = book.plan.request
    plan = replace(book.plan, request=replace(request, threads=request.threads or 1))
    work = pickle.dumps((plan, book.scenarios, wanted))
    try:
        if not address.strip():
            raise ValueError("it is empty")
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no scheduler answers at {address!r} ({error}). Give the address that "
            "`dask scheduler` prints, like tcp://HOST:8786."
        ) from None
    with client:
        yield _in_order(client, [pickle.dumps(piece) for piece in pieces], work)


def _in_order(client: Any, pieces: list[bytes], work: bytes) -> Iterator[Part]:
    running: deque[Any] = deque()
    for piece in pieces:
        running.append(client.submit(_value_piece, __version__, piece, work, pure=False))
        while len(running) > _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1):
            yield _result(client, running.popleft())
    while running:
        yield _result(client, running.popleft())


def _result(client: Any, task: Any) -> Part:
    from distributed import KilledWorker

    last_seen = time.monotonic()
    while time.monotonic() - last_seen < SECONDS_WITHOUT_WORKERS:
        try:
            return task.result(timeout=1.0)  # type: ignore[no-any-return]
        except TimeoutError:
            if client.nthreads():
                last_seen = time.monotonic()
        except KilledWorker:
            raise InputError(
                "--scheduler: one part of the book ended every worker that took it. "
                "Give each thread of a worker 0.5 GiB of memory or more."
            ) from None
        except ImportError as error:
            raise InputError(
                f"--scheduler: {error}. Install wrongway {__version__} on every machine."
            ) from None
        except BaseException:
            if task.cancelled() or client.status != "running":
                raise InputError("--scheduler: the scheduler was lost. Run it again.") from None
            raise
    raise InputError(
        f"--scheduler: the cluster has had no worker for {SECONDS_WITHOUT_WORKERS:g} seconds. "
        "Start some with `dask worker ADDRESS`."
    )


def _value_piece(version: str, piece: bytes, work: bytes) -> Part:
    if version != __version__:
        raise ImportError(f"a worker has wrongway {__version__}")
    plan, scenarios, wanted = pickle.loads(work)
    return part_of(Batch(pickle.loads(piece).read(), plan), scenarios, wanted)
