"""Rows to products and models, and back."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wrongway.book.frames import value_book

__all__ = ["value_book"]

if not TYPE_CHECKING:  # Loaded on first use, so that `wrongway example` does not wait for Polars.

    def __getattr__(name: str) -> object:
        if name != "value_book":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from wrongway.book.frames import value_book

        return value_book
