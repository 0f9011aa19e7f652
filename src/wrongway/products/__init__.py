"""Contracts as data."""
