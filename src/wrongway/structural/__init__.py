"""Firms and their bonds."""
