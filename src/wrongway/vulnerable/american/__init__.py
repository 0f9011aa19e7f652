"""American calls and puts at a constant rate, default-free and under first-passage default."""

from wrongway.vulnerable.american.arrays import american_greeks, american_values

__all__ = ["american_greeks", "american_values"]
