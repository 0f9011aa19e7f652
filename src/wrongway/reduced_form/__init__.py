"""Default as an event with a probability: trees, ratings, intensities and spread options."""

from wrongway.market.lattice import Lattice
from wrongway.reduced_form.das_sundaram import DasSundaram, LogitDefault, NodeDefault
from wrongway.reduced_form.defaults import VulnerableValue
from wrongway.reduced_form.desk import (
    BinomialDefaults,
    HedgingRange,
    asset_swap_basis,
    binomial_defaults,
    credit_triangle,
    hedging_range,
)
from wrongway.reduced_form.duffie_singleton import DuffieSingleton
from wrongway.reduced_form.hull_white_spread import HullWhiteSpread
from wrongway.reduced_form.jarrow_lando_turnbull import JarrowLandoTurnbull
from wrongway.reduced_form.jarrow_turnbull import JarrowTurnbull
from wrongway.reduced_form.lognormal_spread import LognormalSpread, LognormalYields
from wrongway.reduced_form.rating_files import read_ratings
from wrongway.reduced_form.ratings import DefaultTable, TransitionMatrix
from wrongway.reduced_form.spread_option import SpreadOption

__all__ = [
    "BinomialDefaults",
    "DasSundaram",
    "DefaultTable",
    "DuffieSingleton",
    "HedgingRange",
    "HullWhiteSpread",
    "JarrowLandoTurnbull",
    "JarrowTurnbull",
    "Lattice",
    "LogitDefault",
    "LognormalSpread",
    "LognormalYields",
    "NodeDefault",
    "SpreadOption",
    "TransitionMatrix",
    "VulnerableValue",
    "asset_swap_basis",
    "binomial_defaults",
    "credit_triangle",
    "hedging_range",
    "read_ratings",
]
