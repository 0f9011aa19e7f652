"""Dates, discount and credit curves, volatility and short-rate models."""
