"""Default swaps."""
