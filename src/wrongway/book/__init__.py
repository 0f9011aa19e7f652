"""Rows to products and models, and back."""
