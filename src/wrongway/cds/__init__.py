"""Default swaps under the ISDA Standard Model, and the credit curves that their quotes imply."""

from wrongway.cds.bootstrapping import bootstrap
from wrongway.cds.risk import SwapRisks, risks
from wrongway.cds.standard_model import SwapValue, value
from wrongway.cds.swap import Swap

__all__ = ["Swap", "SwapRisks", "SwapValue", "bootstrap", "risks", "value"]
