"""The credit models, a file each."""

from wrongway.vulnerable.models.baule import Baule
from wrongway.vulnerable.models.default_free import DefaultFree
from wrongway.vulnerable.models.first_passage import FirstPassage
from wrongway.vulnerable.models.fixed_recovery import FixedRecovery
from wrongway.vulnerable.models.independent import Independent
from wrongway.vulnerable.models.klein import Klein
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.models.variable_boundary import VariableBoundary
from wrongway.vulnerable.models.variable_boundary_approximation import (
    VariableBoundaryApproximation,
)

_IN_BOOKS: tuple[type[Model], ...] = (
    DefaultFree,
    Independent,
    Baule,
    FixedRecovery,
    Klein,
    VariableBoundary,
    VariableBoundaryApproximation,
    FirstPassage,
)

MODELS = {model.name: model for model in _IN_BOOKS}
"""Every model that a book can name. The fields of each are the book's columns."""
