"""Model inputs from market data."""
