"""The chart of structural bonds' spreads against maturity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wrongway.errors import RowError
from wrongway.numerics.types import Floats
from wrongway.report.charts import COLOURS, chart, legend, save

MOST_BONDS = len(COLOURS)
_WIDEST_LINEAR = 3000
"""In basis points. A firm near default has no bound on its spread at the short end."""


def draw(
    bonds: Sequence[tuple[str, Any]], rows: int, path: str, inputs: Sequence[str | None]
) -> list[str]:
    """Draw a line for each labelled bond, with a dot at its own maturity, and return warnings."""
    if not bonds:
        return [f"No bond was valued, so {path} is not drawn."]
    warnings = []
    if rows > len(bonds):
        warnings.append(f"{path} shows {len(bonds)} of the {rows:,} bonds.")
    longest = max(10.0, *(bond.maturity for _, bond in bonds))
    maturities = longest * np.linspace(0.05, 1, 36) ** 2
    with chart(height=5.5) as figure:
        axes = figure.subplots()
        for label, bond in bonds:
            times = np.union1d(maturities, bond.maturity)
            spreads = 1e4 * _spreads(bond, times)
            own = [int(np.searchsorted(times, bond.maturity))]
            axes.plot(times, spreads, "o-", markevery=own, label=label)
            if not np.isfinite(spreads).all():
                warnings.append(f"{label} has no spread at some maturities: its line has gaps.")
        if np.abs(axes.get_ylim()).max() > _WIDEST_LINEAR:
            axes.set_yscale("symlog", linthresh=100)
            axes.yaxis.set_major_formatter("{x:,.0f}")
            axes.autoscale(axis="y")
        axes.set(
            title="Credit spread by maturity",
            xlabel="Maturity in years. A dot marks each bond's own.",
            ylabel="Spread (bp)",
            xlim=(0, longest * 1.02),
        )
        legend(figure)
        save(figure, path, inputs)
    return warnings


def _spreads(bond: Any, maturities: Floats) -> Floats:
    """The bond's spread with each maturity in place of its own: NaN where the model refuses."""
    spreads = np.full(len(maturities), np.nan)
    try:
        spreads[:] = replace(bond, maturity=maturities).value().spread
    except RowError as refusal:
        good = ~np.broadcast_to(refusal.bad, maturities.shape)
        if good.any():
            spreads[good] = _spreads(bond, maturities[good])
    return spreads
