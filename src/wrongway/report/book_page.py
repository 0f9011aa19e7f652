"""The page of `wrongway price --report`."""

import base64
import hashlib
import inspect
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import polars as pl

from wrongway.book.book import Book
from wrongway.book.tally import Tally
from wrongway.report import charts
from wrongway.report.book_totals import ADDED_UP, POOLED, BookTotals
from wrongway.report.page import render
from wrongway.report.revaluation import SWEEPS, Sweep
from wrongway.vulnerable.models import MODELS

NAMES_SHOWN = 30

_AXES = {
    "correlation": ("Correlation", "{:zg}"),
    "spread": ("Multiple of the spread", "{:g}\N{MULTIPLICATION SIGN}"),
    "assets": ("Assets, against booked", "{:.0%}"),
}
"""For each sweep that is drawn, what its steps are and how to write one."""
_UNITS = ((1e9, " (billions)"), (1e6, " (millions)"), (1, ""))
_PAGE_FONT = ["Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans"]


def book_page(book: Book, tally: Tally, totals: BookTotals, arguments: Sequence[str]) -> str:
    """Return the page for a book that has been valued by the command line `arguments`."""
    by = totals.by
    total = by["model"].select(ADDED_UP).row(0, named=True) if by else None
    compared = {name: sums for name, sums in totals.compared.items() if sums["positions"]}
    models = [*(by["model"]["name"] if by else ()), *compared]
    failures = sorted(totals.failures.items(), key=lambda item: (-item[1].count, item[0]))
    content: dict[str, Any] = {}
    if total:
        quoted = by["issuer"].filter(pl.col("quoted") > 0)
        content = {
            "by": {key: _ranked(by[key], "credit_adjustment") for key in by},
            "margins": _ranked(quoted, "quoted_value"),
            "shifted": totals.sweeps["correlation_shift"],
            "wrong_way": totals.wrong_way,
            "sweeps": _sweeps(totals, total["credit_adjustment"]),
        }
    return render(
        "book.html",
        arguments,
        _decimals([total] if total else list(compared.values())),
        book=book.table,
        tables=book.tables,
        other_files=[
            (flag, path.name, hashlib.sha256(path.read_bytes()).hexdigest())
            for flag, path in book.data.other_files.items()
        ],
        plan=book.plan,
        date=book.plan.request.date,
        notes=book.all_notes(),
        warnings=book.all_warnings() + tally.remarks.lines(),
        rows=totals.rows,
        total=total,
        failed=sum(alike.count for _, alike in failures),
        failures=failures,
        compared=compared,
        scenarios=tally.scenario_sums().to_dicts() if book.scenarios else [],
        models={name: _assumption(model) for name, model in MODELS.items() if name in models},
        **content,
    )


def _ranked(totals: pl.DataFrame, by: str) -> list[dict[str, Any]]:
    """The largest rows, and then one for all the others, with their number under `others`."""
    pooled = pl.col("name").eq_missing(POOLED)
    ranked = totals.sort(pooled, -pl.col(by), "name", nulls_last=True)
    if ranked.height <= NAMES_SHOWN + 1:
        return ranked.to_dicts()
    rest = ranked[NAMES_SHOWN:].select(*ADDED_UP, others=pl.len(), uncounted=pooled.any())
    return ranked[:NAMES_SHOWN].to_dicts() + rest.to_dicts()


def _decimals(totals: Sequence[Mapping[str, Any]]) -> int:
    """Cents, or more places where the money unit is so large that cents would hide the result."""

    def places(name: str, digits: int) -> float:
        size = max((abs(total[name]) for total in totals), default=0.0)
        return digits - 1 - math.floor(math.log10(size)) if 0 < size < math.inf else math.inf

    free = places("gross" if totals and "gross" in totals[0] else "default_free", 4)
    adjustment = places("credit_adjustment", 4)
    wanted = free if adjustment == math.inf else min(adjustment, free + 5)
    return 2 if wanted == math.inf else int(min(max(2, wanted), 20))


def _assumption(model: type) -> str:
    """The model's own description, as far as the sentence that credits it."""
    text = " ".join((inspect.getdoc(model) or "").replace("`", "").split())
    credited = re.match(r".*?\d{4}.*?\.(?= |$)", text)
    return credited.group() if credited else text


def _sweeps(totals: BookTotals, booked: float) -> dict[str, dict[str, Any]]:
    found = {}
    for name, (title, form) in _AXES.items():
        if (total := totals.sweeps[name]).positions:
            steps = [form.format(step) for step in SWEEPS[name].steps]
            changes, refused = np.asarray(total.changes), np.asarray(total.refused)
            found[name] = {
                "positions": total.positions,
                "title": title,
                "points": list(zip(steps, changes.tolist(), refused.tolist(), strict=True)),
                "refused": refused.any(),
                "chart": _chart(SWEEPS[name], title, steps, booked + changes, booked, refused > 0),
            }
    return found


def _chart(
    sweep: Sweep, title: str, steps: Sequence[str], adjustments: Any, booked: float, partial: Any
) -> str:
    """The adjustment at each step, as an address that holds the picture itself."""
    font: dict[Any, Any] = {"svg.fonttype": "none", "font.sans-serif": _PAGE_FONT}
    with charts.chart(4.9, 2.7) as figure, mpl.rc_context(font):
        axes, x = figure.subplots(), np.array(sweep.steps)
        line, mark = charts.COLOURS[:2]
        axes.axhline(booked, color=mark, linewidth=1.1, linestyle=charts.DASHES[1])
        axes.text(
            1.015, booked, "Booked", color=mark, va="center", transform=axes.get_yaxis_transform()
        )
        axes.plot(x, adjustments, "o-", color=line, clip_on=False)
        axes.plot(x[partial], adjustments[partial], "o", color=line, markerfacecolor="white")
        axes.set_xticks(x, steps)
        top = min(1.12 * max(adjustments.max(), booked), 1e300) or 1.0
        unit, words = next((unit, words) for unit, words in _UNITS if top > 2 * unit or unit == 1)
        axes.set(xlabel=title, ylabel=f"Credit adjustment{words}", ylim=(0, top))
        axes.yaxis.set_major_formatter(lambda y, _: f"{y / unit:,.9g}")
        axes.locator_params("y", nbins=5)
        axes.grid(visible=False, axis="x")
        drawn = charts.picture(figure, "svg")
    return "data:image/svg+xml;base64," + base64.b64encode(drawn).decode()
