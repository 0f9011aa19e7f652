"""American options over arrays of checked inputs, one grid solve a row."""

from collections.abc import Callable, Mapping

import numpy as np

from wrongway.inputs import refuse
from wrongway.numerics.threads import in_parallel
from wrongway.numerics.types import Floats, Real
from wrongway.vulnerable.american.option import GREEKS, TOLERANCE, Option, greeks, values


def american_values(inputs: Mapping[str, Real], threads: int | None) -> tuple[Floats, Floats]:
    """Return the default-free value and the credit adjustment of one piece.

    `inputs` holds the fields of `Option`, which broadcast.
    """
    default_free, adjustment = _each_row(values, 2, inputs, threads)
    return default_free, adjustment


def american_greeks(inputs: Mapping[str, Real], threads: int | None) -> dict[str, Floats]:
    """Return the greeks of one piece, by name."""
    return dict(zip(GREEKS, _each_row(greeks, len(GREEKS), inputs, threads), strict=True))


def _each_row(
    solve: Callable[[Option], tuple[float, ...]],
    width: int,
    inputs: Mapping[str, Real],
    threads: int | None,
) -> Floats:
    columns = dict(zip(inputs, np.broadcast_arrays(*inputs.values()), strict=True))
    shape = columns["spot"].shape
    results = np.empty((width, columns["spot"].size))

    def work(start: int, stop: int) -> None:
        for row in range(start, stop):
            results[:, row] = solve(Option(**{n: float(x.flat[row]) for n, x in columns.items()}))

    in_parallel(work, results.shape[1], threads, size=4)
    refuse(
        ~np.isfinite(results).all(axis=0).reshape(shape),
        f"exercise: the American value did not converge to {TOLERANCE:g} of the spot, with "
        "volatility {volatility:g} and rate {rate:g} over {maturity:g} years. Check those inputs.",
        **{name: columns[name] for name in ("volatility", "rate", "maturity")},
    )
    return results.reshape(width, *shape)
