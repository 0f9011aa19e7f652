"""Default swaps: the ISDA Standard Model, credit curves, sellers who can default, total return.

Names are loaded on first use, so that work on arrays does not wait for the table library.
"""

from typing import TYPE_CHECKING

from wrongway.lazy import export_lazily

if TYPE_CHECKING:
    from wrongway.cds.bootstrapping import bootstrap
    from wrongway.cds.counterparty.correlation import (
        DefaultStates,
        default_correlation,
        default_correlation_range,
        default_states,
    )
    from wrongway.cds.counterparty.hull_white import (
        DefaultDensities,
        hull_white_approximation,
        hull_white_premium,
    )
    from wrongway.cds.counterparty.simulation import SimulatedValuation, value_by_simulation
    from wrongway.cds.counterparty.standard import SellerRisk, seller_risk
    from wrongway.cds.counterparty.tree import TreeValuation, value_on_tree
    from wrongway.cds.curve_table import Curves
    from wrongway.cds.frames import build_curves, value_trades
    from wrongway.cds.risk import SwapRisks, risks
    from wrongway.cds.standard_model import SwapValue, value
    from wrongway.cds.swap import Swap
    from wrongway.cds.total_return import TotalReturnValuation, value_total_return_swap
    from wrongway.market.libor_market import LiborMarketModel

__all__ = [
    "Curves",
    "DefaultDensities",
    "DefaultStates",
    "LiborMarketModel",
    "SellerRisk",
    "SimulatedValuation",
    "Swap",
    "SwapRisks",
    "SwapValue",
    "TotalReturnValuation",
    "TreeValuation",
    "bootstrap",
    "build_curves",
    "default_correlation",
    "default_correlation_range",
    "default_states",
    "hull_white_approximation",
    "hull_white_premium",
    "risks",
    "seller_risk",
    "value",
    "value_by_simulation",
    "value_on_tree",
    "value_total_return_swap",
    "value_trades",
]
export_lazily(globals())
