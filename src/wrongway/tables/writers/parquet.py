"""Parquet, streamed. Polars pulls batches where we push them, so it runs on a thread of its own."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

import polars as pl
from polars.io.plugins import register_io_source


@contextmanager
def parquet_writer(file: BinaryIO) -> Iterator[Callable[[pl.DataFrame], None]]:
    """Write batches to one file, holding only a few of them in memory."""
    waiting: queue.Queue[pl.DataFrame | None] = queue.Queue(maxsize=1)
    sink: Future[None] | None = None

    def batches(*_: Any) -> Iterator[pl.DataFrame]:
        while (frame := waiting.get()) is not None:
            yield frame

    def drain(schema: pl.Schema) -> None:
        try:
            register_io_source(batches, schema=schema).sink_parquet(file)
        except pl.exceptions.ComputeError as error:
            raise OSError(str(error).partition("\n")[0]) from error

    def send(frame: pl.DataFrame | None) -> None:
        while sink and not sink.done():
            with suppress(queue.Full):
                return waiting.put(frame, timeout=0.05)
        with suppress(queue.Full):
            waiting.put_nowait(None)
        return None

    def write(frame: pl.DataFrame) -> None:
        nonlocal sink
        sink = sink or thread.submit(drain, frame.schema)
        send(frame)
        if sink.done():
            sink.result()

    with ThreadPoolExecutor(1) as thread:
        try:
            yield write
        finally:
            send(None)
        if sink:
            sink.result()
