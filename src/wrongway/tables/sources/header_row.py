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
    rival: int | None = None
    """The position of another row that looks like a header."""

    def warnings(self, place: Callable[[int], str]) -> list[str]:
        """Warn of a second table. `place` says where the row at a position is."""
        if self.rival is None:
            return []
        fate = "is not read" if self.rival < self.position else "is read under the first header"
        return [f"{place(self.rival)} seems to start another table, which {fate}. Keep one table."]


def find_header(rows: Sequence[Sequence[str]], knows: Callable[[str], bool]) -> HeaderRow | None:
    """Return the first row with the most known headers, passing over titles and empty rows."""
    filled = [(i, [cell for cell in row if cell.strip()]) for i, row in enumerate(rows)]
    filled = [(i, cells) for i, cells in filled if cells]
    if not filled:
        return None
    usual = statistics.median_high(len(cells) for _, cells in filled)
    widest = max(len(cells) for _, cells in filled)
    found: list[HeaderRow] = []
    for i, cells in filled:
        is_narrow = 2 * len(cells) <= usual or len(cells) == 1 < min(usual + 1, widest)
        is_form = 0 < sum(cell.rstrip().endswith(":") for cell in cells) <= len(cells) / 2
        is_data = any(_NUMBER.fullmatch(cell.strip()) for cell in cells)
        known = sum(map(knows, set(cells[:100]))) if not (found and is_data) else 0
        if is_narrow and known < (2 if usual > 1 else 1):
            continue
        found.append(HeaderRow(i, min(known, 1) if is_form else known, len(cells)))
    if not found:
        return None
    best = max(found, key=lambda row: row.known)
    rivals = (row.position for row in found if row.known > 1)
    rival = next((i for i in rivals if rows[i] != rows[best.position]), None)
    return best._replace(rival=rival)


def clean_header(cell: str) -> str:
    """Return a header on one line, with single spaces."""
    return " ".join(cell.replace("\ufeff", "").split())
