"""The chart of the profits that hedging experiments leave."""

from collections.abc import Mapping

import numpy as np

from wrongway.report.charts import COLOURS, chart, save
from wrongway.vulnerable.hedging import Hedge

_BINS = 80
_TAIL = 0.01


def draw(runs: Mapping[tuple[str, str], Hedge], path: str) -> None:
    """Draw a histogram for each pair of a hedging and a true model, all on one scale of profit."""
    tails = np.array([run.quantile([_TAIL, 1.0 - _TAIL]) for run in runs.values()])
    edges = np.histogram_bin_edges(tails, _BINS)
    with chart(height=0.9 + 1.3 * len(runs)) as figure:
        panels = figure.subplots(len(runs), sharex=True, squeeze=False)[:, 0]
        for axes, ((model, true), run) in zip(panels, runs.items(), strict=True):
            counts = np.histogram(np.clip(run.profit, edges[0], edges[-1]), edges)[0]
            axes.stairs(counts / run.profit.size, edges, fill=True, color=COLOURS[0])
            axes.yaxis.set_major_formatter("{x:.0%}")
            summary = f"mean {run.mean:z,.4g}, deviation {run.standard_deviation:,.4g}"
            axes.set_title(f"{model} hedging {true}: {summary}", fontsize="medium")
        panels[-1].set_xlabel("Profit at maturity. The end bars include all that lies beyond them.")
        figure.supylabel("Share of paths", fontsize="medium")
        save(figure, path)
