"""What a derivative is worth when its writer can default, and default moves with the market.

A valuation is a product, a market and a credit model: see `value`, and `value_book` for a table.
Names are loaded on first use, so that importing the package costs nothing.
"""

from typing import TYPE_CHECKING

from wrongway.lazy import export_lazily

if TYPE_CHECKING:
    from wrongway import calibration, cds, reduced_form, structural, validation
    from wrongway.book import value_book
    from wrongway.errors import InputError
    from wrongway.market.credit_curve import CreditCurve
    from wrongway.market.discount_curve import DiscountCurve
    from wrongway.market.market import Market
    from wrongway.market.short_rate import CoxIngersollRoss, Vasicek
    from wrongway.products.barrier_options import (
        DownAndInCall,
        DownAndInPut,
        DownAndOutCall,
        DownAndOutPut,
        UpAndInCall,
        UpAndInPut,
        UpAndOutCall,
        UpAndOutPut,
    )
    from wrongway.products.certificates import BonusCertificate, DiscountCertificate
    from wrongway.products.custom import PiecewiseLinear, Priced
    from wrongway.products.linear import Forward, Tracker, ZeroBond
    from wrongway.products.notes import (
        BarrierReverseConvertible,
        IndexNote,
        ProtectedNote,
        ReverseConvertible,
    )
    from wrongway.products.options import Call, DigitalCall, DigitalPut, Put
    from wrongway.products.product import Product
    from wrongway.report import plot
    from wrongway.vulnerable.balance import BalanceSheet, balance_sheet, required_margin
    from wrongway.vulnerable.greeks import Greeks, greeks
    from wrongway.vulnerable.hedging import Hedge, hedge
    from wrongway.vulnerable.models.baule import Baule
    from wrongway.vulnerable.models.default_free import DefaultFree
    from wrongway.vulnerable.models.first_passage import FirstPassage
    from wrongway.vulnerable.models.fixed_recovery import FixedRecovery
    from wrongway.vulnerable.models.independent import Independent
    from wrongway.vulnerable.models.klein import Klein
    from wrongway.vulnerable.models.model import Model
    from wrongway.vulnerable.models.variable_boundary import VariableBoundary
    from wrongway.vulnerable.models.variable_boundary_approximation import (
        DesignParameters,
        VariableBoundaryApproximation,
    )
    from wrongway.vulnerable.simulation import Simulation, simulate
    from wrongway.vulnerable.valuation import Valuation, value

__version__ = "1.0.0"
__all__ = [
    "BalanceSheet",
    "BarrierReverseConvertible",
    "Baule",
    "BonusCertificate",
    "Call",
    "CoxIngersollRoss",
    "CreditCurve",
    "DefaultFree",
    "DesignParameters",
    "DigitalCall",
    "DigitalPut",
    "DiscountCertificate",
    "DiscountCurve",
    "DownAndInCall",
    "DownAndInPut",
    "DownAndOutCall",
    "DownAndOutPut",
    "FirstPassage",
    "FixedRecovery",
    "Forward",
    "Greeks",
    "Hedge",
    "Independent",
    "IndexNote",
    "InputError",
    "Klein",
    "Market",
    "Model",
    "PiecewiseLinear",
    "Priced",
    "Product",
    "ProtectedNote",
    "Put",
    "ReverseConvertible",
    "Simulation",
    "Tracker",
    "UpAndInCall",
    "UpAndInPut",
    "UpAndOutCall",
    "UpAndOutPut",
    "Valuation",
    "VariableBoundary",
    "VariableBoundaryApproximation",
    "Vasicek",
    "ZeroBond",
    "balance_sheet",
    "calibration",
    "cds",
    "greeks",
    "hedge",
    "plot",
    "reduced_form",
    "required_margin",
    "simulate",
    "structural",
    "validation",
    "value",
    "value_book",
]
export_lazily(globals())
