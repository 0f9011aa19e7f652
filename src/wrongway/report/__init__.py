"""Pages for people to read, and charts."""

from wrongway.report.plotting import plot

__all__ = ["plot"]
