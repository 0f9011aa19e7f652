"""What a derivative is worth when its writer can default, and default moves with the market."""

from wrongway.errors import InputError

__version__ = "1.0.0"
__all__ = ["InputError"]
