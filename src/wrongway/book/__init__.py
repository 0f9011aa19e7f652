"""Rows to products and models, and back."""

from typing import TYPE_CHECKING

from wrongway.lazy import export_lazily

if TYPE_CHECKING:
    from wrongway.book.frames import value_book

__all__ = ["value_book"]
export_lazily(globals())
