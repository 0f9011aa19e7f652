"""Work spread over threads, in slices that do not depend on how many threads there are."""

import os
import threading
from collections.abc import Callable

from wrongway.errors import InputError


def thread_count(threads: int | None) -> int:
    """Return `threads`, or if that is None the number of cores that this process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not hasattr(threads, "__index__") or threads < 1:
        raise InputError(f"threads: {threads!r} is not allowed. Give a whole number, 1 or more.")
    return int(threads)


def in_parallel(
    work: Callable[[int, int], object], count: int, threads: int | None = None, size: int = 16384
) -> None:
    """Call `work(start, stop)` on each slice of `size` items out of `count`.

    The threads last only for this call, so nothing is left to break in a forked process.
    """
    starts = iter(range(0, count, size))
    failures: list[BaseException] = []
    taking = threading.Lock()

    def drain() -> None:
        try:
            while not failures:
                with taking:
                    start = next(starts, None)
                if start is None:
                    return
                work(start, min(start + size, count))
        except BaseException as failure:
            failures.append(failure)

    needed = min(thread_count(threads), -(-count // size))
    others = [threading.Thread(target=drain) for _ in range(needed - 1)]
    for thread in others:
        thread.start()
    drain()
    for thread in others:
        thread.join()
    if failures:
        raise failures[0]
