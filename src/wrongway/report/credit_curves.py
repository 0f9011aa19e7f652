"""The chart of credit curves: hazard rates, survival probabilities and zero spreads."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from wrongway.market.credit_curve import CreditCurve
from wrongway.report.charts import COLOURS, chart, legend, save

WIDEST_RANGE = 30
"""Rates that differ by more than this factor are drawn on a logarithmic scale."""


def draw(curves: Mapping[str, CreditCurve], path: str, inputs: Iterable[Any]) -> list[str]:
    """Draw the first curves, with a dot at each quote's maturity, and return warnings."""
    if not curves:
        return [f"No curve was built, so {path} is not drawn."]
    drawn = dict(islice(curves.items(), len(COLOURS)))
    with chart(width=12, height=4.5) as figure:
        hazard, survival, spread = figure.subplots(ncols=3, sharex=True)
        for name, curve in drawn.items():
            ends, rates = np.append(0.0, curve.times), 100 * curve.hazard_rates
            hazard.plot(ends, np.append(rates[0], rates), drawstyle="steps-pre", label=name)
            times = np.union1d(np.linspace(0, ends[-1], 200), ends)
            dots = {"marker": "o", "markersize": 3, "markevery": np.isin(times, curve.times)}
            survival.plot(times, 100 * curve.survival_probability(times), **dots)
            spread.plot(times, 1e4 * curve.zero_spread(times), **dots)
        hazard.set(title="Hazard rate (% a year)", xlim=(0, None))
        survival.set(title="Survival probability (%)")
        spread.set(title="Zero spread (bp)")
        for axes in (hazard, survival, spread):
            axes.set_xlabel("Years")
        _scale(hazard)
        _scale(spread)
        if any(drawn):
            legend(figure, columns=5)
        save(figure, path, inputs)
    left_out = len(curves) > len(drawn)
    return [f"{path} shows the first {len(drawn)} of the {len(curves):,} curves."] * left_out


def _scale(axes: Any) -> None:
    """Keep a sound issuer legible beside a distressed one."""
    tops = [np.max(line.get_ydata()) for line in axes.lines]
    if max(tops) > WIDEST_RANGE * min(tops) > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:,g}")
    else:
        axes.set_ylim(bottom=0)
