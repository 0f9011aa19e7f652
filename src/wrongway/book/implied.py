"""The spread, correlation or volatility at which each position is worth its market price."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wrongway.book.group import Group, gathered
from wrongway.book.lookup import Lookup
from wrongway.book.plan import Request
from wrongway.book.prices import with_reference
from wrongway.calibration.implied import implied_solutions
from wrongway.errors import InputError
from wrongway.numerics.types import Floats


def implied_inputs(
    lookup: Lookup, groups: Iterable[Group], paid: Floats, request: Request
) -> Floats:
    """Solve for each row that has a price, and fail it unless there is exactly one solution."""
    rows, name = lookup.rows, str(request.implied)
    referenced = rows.given("reference_value")

    def solve(group: Group) -> dict[str, Any]:
        price, group = paid[group.at], group.changed(**{name: 0.0})
        if referenced[group.at[0]]:
            if name == "volatility":
                raise InputError(
                    "reference_value: it already holds a volatility, so none can be implied. "
                    "Leave the cell empty."
                )
            price = price / np.asarray(with_reference(lookup.fork(), group).scale)
        found = group.call(
            lambda *position, **more: implied_solutions(name, *position, **more),
            market_price=price,
            bounds=request.implied_range,
        )
        rows.fail(
            group.at[found.count != 1],
            lambda row: found.explain(int(np.searchsorted(group.at, row))),
        )
        return {name: found.value}

    priced = [group.only(group.at[~np.isnan(paid[group.at])]) for group in groups]
    return gathered(rows, priced, solve, [name], is_slow=True)[name]


def completed(lookup: Lookup, group: Group, name: str, implied: Floats) -> Group:
    """Give positions that have no such input of their own the implied one."""
    if name in group.inputs:
        return group
    lookup.rows.fail(
        group.at[np.isnan(implied[group.at])] if group.needs(name) else group.at[:0],
        f"market_price: it is empty or 0, so no {name} can be implied. Give one or the other.",
    )
    return group.changed(**{name: implied[group.at]})
