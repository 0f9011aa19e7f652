"""A firm's bonds under the structural models, in which default follows from its assets."""

from collections.abc import Mapping

from wrongway.structural.black_cox import BlackCox
from wrongway.structural.bond import Bond, BondValue
from wrongway.structural.briys_de_varenne import BriysDeVarenne
from wrongway.structural.kim_ramaswamy_sundaresan import KimRamaswamySundaresan
from wrongway.structural.longstaff_schwartz import LongstaffSchwartz, LongstaffSchwartzFloating
from wrongway.structural.longstaff_schwartz_recursion import LongstaffSchwartzApproximation
from wrongway.structural.merton import Merton, MertonValue
from wrongway.structural.solved import SolvedValue

__all__ = [
    "BlackCox",
    "BondValue",
    "BriysDeVarenne",
    "KimRamaswamySundaresan",
    "LongstaffSchwartz",
    "LongstaffSchwartzApproximation",
    "LongstaffSchwartzFloating",
    "Merton",
    "MertonValue",
    "SolvedValue",
]

MODELS: Mapping[str, type[Bond]] = {
    "merton": Merton,
    "black-cox": BlackCox,
    "briys-de-varenne": BriysDeVarenne,
    "longstaff-schwartz": LongstaffSchwartz,
    "longstaff-schwartz-floating": LongstaffSchwartzFloating,
    "longstaff-schwartz-approximation": LongstaffSchwartzApproximation,
    "kim-ramaswamy-sundaresan": KimRamaswamySundaresan,
}
"""The models by their names in a table. A model's fields are its columns."""
