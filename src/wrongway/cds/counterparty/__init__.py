"""Default swaps whose seller can default: a file per model."""
