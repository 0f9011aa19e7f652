"""What every benchmark shares: the clock, and a row of the table."""

import gc
import timeit
from collections.abc import Callable, Sequence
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
    return best_of_each([function], repeats)[0]


def best_of_each(functions: Sequence[Callable[[], object]], repeats: int = 5) -> list[float]:
    """The same for several functions. They take turns, so that a busy spell slows them alike."""
    rounds = [
        [timeit.timeit(f, gc.enable, number=1) for f in functions] for _ in range(1 + repeats)
    ]
    return [min(times[1:]) for times in zip(*rounds, strict=True)]
