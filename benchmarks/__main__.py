"""Run the benchmarks named, or all of them, and print the table that the manual quotes."""

import importlib
import pkgutil
import sys
from pathlib import Path

from benchmarks.timing import Row


def cost(amount: float | None, unit: str) -> str:
    if amount is None:
        return ""
    if unit == "s" and amount < 1:
        amount, unit = (amount * 1e3, "ms") if amount >= 1e-3 else (amount * 1e6, "µs")
    return f"{float(f'{amount:.3g}'):,g} {unit}"


def ratio(row: Row) -> str:
    if row.peer_seconds is None:
        return ""
    if row.ours < row.peer_seconds and row.unit == "s" and not row.target.startswith("at most"):
        return f"{float(f'{row.peer_seconds / row.ours:.3g}'):,g}x faster"
    return f"{row.ours / row.peer_seconds:.2f}x its cost"


def main() -> None:
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    print("| Task | wrongway | Peer | Peer's cost | Ratio | Target |\n|---|---|---|---|---|---|")
    for topic in sys.argv[1:] or [name for name in found if not name.startswith("_")]:
        for row in getattr(importlib.import_module(f"benchmarks.{topic}"), "run", list)():
            ours, theirs = cost(row.ours, row.unit), cost(row.peer_seconds, row.unit)
            cells = (row.task, ours, row.peer, theirs, ratio(row), row.target)
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
