"""Published cases as data, and their runner."""

from wrongway.validation.figures import Figure
from wrongway.validation.runner import validate

__all__ = ["Figure", "validate"]
