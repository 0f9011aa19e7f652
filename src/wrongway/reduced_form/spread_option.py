"""Options on a credit spread, as data. Each model of the spread values them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import FINITE, Range, checked, chosen, common_shape, plain
from wrongway.numerics.types import Floats, Real

_STRIKE = Range(0.0, 5.0, "a spread from 0 to 5", " a year")
_DURATION = Range(0.0, 200.0, "from 0 to 200 years")


@dataclass(frozen=True, kw_only=True)
class SpreadOption:
    """Pays duration x notional x the distance of a spread beyond the strike.

    It is named by what it pays on, because markets disagree on which is the call. It survives
    the default of the credit that it refers to, and its writer does not default.
    """

    pays_on: Literal["widening", "tightening"]
    """Widening pays the spread less the strike; tightening, the strike less the spread."""
    strike: ArrayLike
    maturity: ArrayLike
    duration: ArrayLike = 1.0
    """Turns a spread into a price."""
    notional: ArrayLike = 1.0
    exercise: Literal["european", "american", "average"] = "european"
    """An average option pays at maturity on the mean of the spread today and at every step."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    """An option's checked numbers, all in the shape of its value."""

    sign: float
    """1 for widening, -1 for tightening."""
    strike: Floats
    maturity: Floats
    size: Floats

    def payoff(self, spreads: Floats, strikes: Floats) -> Floats:
        """The payoff per unit of size, with a last axis added for the `strikes`."""
        return np.maximum(self.sign * (spreads[..., None] - strikes), 0.0)

    def on_tree(self, value: Callable[[float, Floats], Floats]) -> Real:
        """Value every option, given the `value` per unit of one maturity at a list of strikes."""
        values = np.zeros(self.strike.shape)
        for maturity in np.unique(self.maturity):
            due = self.maturity == maturity
            strikes, index = np.unique(self.strike[due], return_inverse=True)
            values[due] = value(float(maturity), strikes)[index]
        return plain(values * self.size)


def terms_of(option: SpreadOption, model: str, exercises: Collection[str], **inputs: Any) -> Terms:
    """Check an option for a `model` that values these `exercises`, and has these `inputs`."""
    if not isinstance(option, SpreadOption):
        raise InputError(
            f"option: {model} does not value a {type(option).__name__}. Give a SpreadOption, "
            "which pays on widening or on tightening."
        )
    pays_on = chosen("pays_on", option.pays_on, ("widening", "tightening"))
    if chosen("exercise", option.exercise, ("european", "american", "average")) not in exercises:
        able = "DasSundaram" if option.exercise == "average" else "HullWhiteSpread or DasSundaram"
        raise InputError(f"exercise: {model} does not value {option.exercise} options. Use {able}.")
    named = {
        "strike": checked("strike", option.strike, _STRIKE),
        "maturity": checked("maturity", option.maturity),
        "duration": checked("duration", option.duration, _DURATION),
        "notional": checked("notional", option.notional, FINITE),
    }
    shape = common_shape(named | inputs)
    strike, maturity, duration, notional = (np.broadcast_to(x, shape) for x in named.values())
    sign = 1.0 if pays_on == "widening" else -1.0
    return Terms(sign=sign, strike=strike, maturity=maturity, size=duration * notional)
