"""Inputs that are allowed, but more likely a slip than meant."""

import numpy as np

from wrongway.book.group import Group
from wrongway.book.lookup import Lookup
from wrongway.vulnerable.models.baule import Baule

_LIKE_A_PERCENTAGE = {"rate": 0.25, "dividend_yield": 0.25, "spread": 0.5}
_LIKE_DAYS = 60.0


def doubt_inputs(lookup: Lookup, group: Group) -> None:
    """Warn of a number that seems to be in another unit, or a model that is a poor fit."""
    rows, at, inputs = lookup.rows, group.at, group.inputs
    for name, least in _LIKE_A_PERCENTAGE.items():
        given = inputs.get(name)
        if isinstance(given, float | np.ndarray) and np.max(np.abs(given)) >= least:
            lookup.remarks.add(
                rows,
                at[(np.abs(given) >= least) & ~rows.in_percent(name)[at]],
                f"{name}: it is read as {least:.0%} a year or more, since {least:g} means "
                f"{least:.0%}. Write a percentage with its % sign.",
            )
    if "barrier" in inputs and group.model_type is Baule:
        lookup.remarks.add(
            rows,
            at,
            "model: baule is rough for a barrier, and far off close to one. "
            "Give a recovery and use fixed-recovery, which is exact.",
        )
    if np.max(inputs["maturity"]) >= _LIKE_DAYS:
        lookup.remarks.add(
            rows,
            at[rows.times("maturity", at).years >= _LIKE_DAYS],
            f"maturity: it is read as {_LIKE_DAYS:g} years or more. Write days like 90D.",
        )
