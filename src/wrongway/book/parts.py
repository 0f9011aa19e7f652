"""A book's results as a stream of parts, which are the same wherever they are computed."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import polars as pl

from wrongway.book.batch import Batch
from wrongway.book.book import Book
from wrongway.book.scenarios import Scenario
from wrongway.book.tally import Tally, tally_of
from wrongway.vulnerable.law import FlatRateWarning

Part: TypeAlias = tuple[pl.DataFrame | None, Tally]
"""A batch's rows with their results, if those are wanted, and its tally."""


class Wanted(NamedTuple):
    """What to keep of each batch."""

    rows: bool
    verbatim: bool = False
    """Whether numbers that came as text may stay text."""
    summary: bool = False


def part_of(batch: Batch, scenarios: Sequence[Scenario], wanted: Wanted) -> Part:
    """Keep what is wanted of a batch."""
    frame = batch.frame(wanted.verbatim) if wanted.rows else None
    return frame, tally_of(batch, scenarios, wanted.summary)


def local_parts(
    book: Book, wanted: Wanted, watch: Callable[[Batch], None] | None = None
) -> Iterator[Part]:
    """Value a book in this process. `watch` is shown each batch."""
    for rows in book.table.batches():
        # A batch's remarks say the same, with the rows that it concerns.
        with warnings.catch_warnings(action="ignore", category=FlatRateWarning):
            batch = Batch(rows, book.plan)
            if watch is not None:
                watch(batch)
            part = part_of(batch, book.scenarios, wanted)
        yield part
