"""Finding the header among the first rows of a text file or a sheet."""

import re
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

SEARCHED_ROWS = 200

_NUMBER = re.compile(r"[-+]?[\d.,]+ ?%?")


class HeaderRow(NamedTuple):
    """Where the header is, and how well it fits."""

    position: int
    known: int
    """How many of its cells are headers that we know."""
    width: int


def find_header(rows: Sequence[Sequence[str]], knows: Callable[[str], bool]) -> HeaderRow | None:
    """Return the first row with the most known headers, passing over titles and empty rows."""
    filled = [(i, [cell for cell in row if cell.strip()]) for i, row in enumerate(rows)]
    filled = [(i, cells) for i, cells in filled if cells]
    if not filled:
        return None
    usual = statistics.median_high(len(cells) for _, cells in filled)
    widest = max(len(cells) for _, cells in filled)
    best = None
    for i, cells in filled:
        is_title = 2 * len(cells) <= usual or len(cells) == 1 < min(usual + 1, widest)
        is_data = any(_NUMBER.fullmatch(cell.strip()) for cell in cells)
        known = sum(map(knows, set(cells[:100]))) if best is None or not is_data else 0
        if is_title and (not known or usual > 1):
            continue
        if best is None or known > best.known:
            best = HeaderRow(i, known, len(cells))
        if is_data and best.known > 1 and i > best.position + 20:
            break
    return best


def clean_header(cell: str) -> str:
    """Return a header on one line, with single spaces."""
    return " ".join(cell.replace("\ufeff", "").split())
