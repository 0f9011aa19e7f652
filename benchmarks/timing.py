"""What every benchmark shares: the clock, and a row of the table."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One task, with our cost beside a peer's."""

    task: str
    ours: float
    peer: str = ""
    peer_seconds: float | None = None
    target: str = ""
    """In words, such as "at least 15x faster" or "at most 3x"."""
    unit: str = "s"
    """The unit of both costs: seconds, or another such as "GiB"."""


def best_of(function: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several timed calls, in seconds, after one that warms up."""
    function()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)
