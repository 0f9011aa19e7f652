"""What valuing a firm's bond returns, whichever model did it."""

from dataclasses import dataclass, fields
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import POSITIVE, RANGES, RATE, SHARE, Range, checked, common_shape
from wrongway.numerics.types import Floats, Real

BOND_RANGES = {
    **RANGES,
    "debt": POSITIVE,
    "maturity": Range(1e-9, 200.0, "above 0 and at most 200 years: a matured bond has no spread"),
    "boundary_growth": RATE,
    "boundary_fraction": SHARE,
    "payout_rate": Range(0.0, 1.0, "from 0 to 1", " a year"),
    "early_recovery": SHARE,
}


@dataclass(frozen=True, kw_only=True)
class BondValue:
    """A bond's value, and what its credit risk amounts to."""

    value: Real
    """In the money unit of `debt`."""
    default_free: Real
    """The value of the same promised payments from an issuer that cannot default."""
    spread: Real
    """What must be added to every default-free zero rate to discount the promise to `value`.
    It is infinite for a worthless bond."""
    default_probability: Real
    """Of default by maturity, as priced: under the forward measure when rates are random."""


class Bond(Protocol):
    """A firm's bond under one model."""

    def value(self) -> BondValue:
        """Value the bond."""
        ...


def bond_inputs(bond: Any, **defaults: Any) -> dict[str, Floats]:
    """Return a bond's numeric fields, checked and broadcast. `defaults` stand in for `None`."""
    given = {field.name: getattr(bond, field.name) for field in fields(bond)}
    given |= {name: x for name, x in defaults.items() if given[name] is None}
    numbers = {
        name: checked(name, x, BOND_RANGES[name])
        for name, x in given.items()
        if name in BOND_RANGES
    }
    shape = common_shape(numbers)
    return {name: np.broadcast_to(x, shape) for name, x in numbers.items()}


def rate_defaults(bond: Any) -> dict[str, Any]:
    """The short-rate fields that keep the rate constant. A bond gives all of its own, or none."""
    constant = {"mean_reversion": 0.0, "long_run_rate": bond.rate, "rate_volatility": 0.0}
    missing = [name for name in constant if getattr(bond, name) is None]
    still = missing == ["mean_reversion", "long_run_rate"] and not np.any(bond.rate_volatility)
    if 0 < len(missing) < len(constant) and not still:
        raise InputError(
            f"{missing[0]}: no number is given. Give all of mean_reversion, long_run_rate and "
            "rate_volatility, or none of them for a constant rate."
        )
    return constant


def zero_spread(kept: ArrayLike, lost: ArrayLike, maturity: ArrayLike) -> Floats:
    """The spread of a zero bond, from the shares of its default-free value kept and lost.

    They sum to one, and the smaller of them has the digits.
    """
    with np.errstate(divide="ignore"):
        log = np.where(np.less(lost, 0.5), np.log1p(-np.minimum(lost, 0.5)), np.log(kept))
    return np.asarray(0.0 - log / np.asarray(maturity))
