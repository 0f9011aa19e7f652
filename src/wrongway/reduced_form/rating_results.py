"""A row for each rating and maturity: default probabilities, spreads and migration."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from wrongway.inputs import PARTIAL_RECOVERY, one_number, refuse
from wrongway.market.periods import LENGTH, ROUNDING, period_ends
from wrongway.reduced_form.defaults import conditional
from wrongway.reduced_form.jarrow_lando_turnbull import (
    Adjustment,
    JarrowLandoTurnbull,
    Method,
    implied_defaults,
)
from wrongway.reduced_form.ratings import DefaultTable, TransitionMatrix
from wrongway.reduced_form.spreads import Spread

USUAL_PERIODS = 10


def usual_maturities(
    history: TransitionMatrix | DefaultTable, quoted: Collection[float]
) -> list[float]:
    """The history's own horizons up to the last that spreads are `quoted` for, and the quoted.

    The results then hold the whole of each spread curve, and nothing that is extrapolated.
    """
    if isinstance(history, DefaultTable):
        own, end = list(history.times), history.times[-1]
    else:
        own, end = [history.period * (n + 1) for n in range(USUAL_PERIODS)], LENGTH.high
    times = np.sort([*own, *quoted])
    times = times[times <= min(end, max(quoted, default=end)) + ROUNDING]
    return [float(time) for time in times[np.diff(times, prepend=0.0) > ROUNDING]]


def rating_results(
    history: TransitionMatrix | DefaultTable,
    *,
    maturities: Sequence[float],
    spreads: Mapping[str, Spread] | None,
    recovery: float,
    method: Method,
    adjustment: Adjustment,
) -> pl.DataFrame:
    """Tabulate a history, made risk-neutral if there are market `spreads`."""
    times, ratings = period_ends("maturity", maturities), history.ratings
    one_number("recovery", recovery, PARTIAL_RECOVERY)
    historical = defaults = np.column_stack([history.default_probability(t) for t in times])
    if spreads is not None:
        defaults = np.column_stack([implied_defaults(ratings, spreads, recovery, t) for t in times])
    refuse(
        np.diff(defaults, prepend=0.0) < -1e-12,
        "{rating}: its default probability would fall in the period to year {time:g}. "
        "Ask for whole periods, or for maturities that the spreads are quoted for.",
        rating=np.array(ratings)[:, None],
        time=times,
    )
    defaults = np.maximum.accumulate(defaults, axis=1)  # Rounding alone is left to undo.
    loss = (1 - recovery) * defaults
    refuse(
        loss >= 1,
        "{rating}: default by year {time:g} is certain, so with no recovery its spread is "
        "infinite. Give a recovery above 0, or a shorter maturity.",
        rating=np.array(ratings)[:, None],
        time=times,
    )
    columns: dict[str, Any] = {
        "rating": np.array(ratings)[:, None],
        "maturity": times,
        "spread": np.abs(np.log1p(-loss)) / times,
        "recovery": recovery,
        "measure": "historical" if spreads is None else "risk-neutral",
        "default_probability": defaults,
        "unconditional_default_probability": np.diff(defaults, prepend=0.0),
        "conditional_default_probability": conditional(defaults),
        "historical_default_probability": historical,
    }
    if isinstance(history, TransitionMatrix):
        model = JarrowLandoTurnbull(
            history=history,
            spreads=spreads,
            recovery=recovery,
            method=method,
            adjustment=adjustment,
        )
        columns["risk_premium"] = np.column_stack([model.risk_premia(t) for t in times])
        matrices = np.stack([model.matrix(t)[:-1] for t in times], axis=1)
        columns |= {f"to_{rating}": matrices[..., i] for i, rating in enumerate(ratings)}
    return pl.DataFrame(
        {name: np.broadcast_to(cells, defaults.shape).ravel() for name, cells in columns.items()}
    )
