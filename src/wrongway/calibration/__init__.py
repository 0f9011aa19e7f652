"""Model inputs from market data: correlations, firms' assets, and what a price implies."""

from wrongway.calibration.correlations import CorrelationEstimate, estimate_correlation
from wrongway.calibration.firms import Firm, firm_from_equity, firm_from_spread
from wrongway.calibration.implied import ImpliedSolutions, implied_input, implied_solutions
from wrongway.calibration.price_history import PriceHistory, read_prices

__all__ = [
    "CorrelationEstimate",
    "Firm",
    "ImpliedSolutions",
    "PriceHistory",
    "estimate_correlation",
    "firm_from_equity",
    "firm_from_spread",
    "implied_input",
    "implied_solutions",
    "read_prices",
]
