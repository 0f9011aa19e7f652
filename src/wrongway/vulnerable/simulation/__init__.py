"""Valuation by simulation: a second route to each number, which shares no formula with the first.

Paths are drawn under the risk-neutral measure, and each pays what its contract says.
"""

from wrongway.vulnerable.simulation.simulate import Simulation, simulate

__all__ = ["Simulation", "simulate"]
