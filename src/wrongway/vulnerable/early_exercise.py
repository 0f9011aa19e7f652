"""An American claim's value and expected loss, from the grid solvers, with jets carried through."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wrongway.inputs import refuse
from wrongway.numerics.jets import Jet, chain, value_of
from wrongway.products.claim import Claim
from wrongway.vulnerable.law import Law, require_steady_rates

_SLOPES = {
    "spot": "delta",
    "volatility": "vega",
    "maturity": "theta",
    "rate": "rho",
    "assets": "asset_delta",
    "asset_volatility": "asset_vega",
    "correlation": "correlation_sensitivity",
}
_THINNEST = 0.025  # Standard deviations above the boundary.
_CURVATURES = {("spot", "spot"): "gamma", ("assets", "assets"): "asset_gamma"}


def early_exercise(
    claim: Claim, law: Law, writer: Mapping[str, Any], threads: int | None
) -> tuple[Any, Any]:
    """Return the default-free value and the adjustment. `writer` is empty if it cannot default."""
    from wrongway.vulnerable.american import american_values

    require_steady_rates(law.market, "american exercise")
    refuse(
        law.time is not law.maturity and law.time > law.maturity,
        "payment_date: an american option is paid when it is exercised. Leave it empty.",
    )
    (payoff,) = claim.pieces
    option = {
        "call": float(payoff.slope > 0.0),
        "strike": payoff.anchor,
        "spot": law.spot,
        "maturity": law.time,
        "volatility": law.volatility,
        "rate": law.rate,
        "dividend_yield": law.dividend_yield,
    }
    inputs = {**option, **writer}
    numbers = {name: value_of(x) for name, x in inputs.items()}
    free, loss = american_values(numbers, threads)
    if not any(isinstance(x, Jet) for x in inputs.values()):
        return free[()], loss[()]
    if writer and any(isinstance(x, Jet) and x.second for x in inputs.values()):
        _require_cushion(numbers)
    promised = _with_greeks(free, option, threads)
    return promised, promised - _with_greeks(free - loss, inputs, threads) if writer else 0.0


def _require_cushion(inputs: Mapping[str, Any]) -> None:
    cushion = np.log(np.true_divide(inputs["assets"], inputs["default_boundary"]))
    least = _THINNEST * inputs["asset_volatility"] * np.sqrt(inputs["maturity"])
    refuse(
        (cushion > 0.0) & (cushion < least),
        "assets: {assets:.10g} is too close to the default boundary for the grid to give an "
        'american option\'s gammas. Ask for other greeks in Python, as with only=["delta"].',
        assets=inputs["assets"],
    )


def _with_greeks(worth: Any, inputs: Mapping[str, Any], threads: int | None) -> Any:
    from wrongway.vulnerable.american import american_greeks

    found = american_greeks({name: value_of(x) for name, x in inputs.items()}, threads)
    found["theta"] = np.negative(found["theta"])
    names = [name for name in _SLOPES if name in inputs]
    return chain(
        worth,
        [inputs[name] for name in names],
        [found[_SLOPES[name]] for name in names],
        lambda i, j: found.get(_CURVATURES.get((names[i], names[j]), "")),
    )
