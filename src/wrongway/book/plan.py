"""What is asked of a book, and everything but its rows that the answer depends on."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from wrongway.book.choice import Choice
from wrongway.book.market_data.directory import Directory
from wrongway.errors import InputError
from wrongway.inputs import CORRELATION, FINITE, checked, chosen
from wrongway.numerics.threads import thread_count


@dataclass(frozen=True, kw_only=True)
class Request:
    """The results that are wanted. `value_book` describes each field."""

    date: datetime.date | None = None
    compare: bool = False
    greeks: bool = False
    implied: str | None = None
    implied_range: tuple[float, float] | None = None
    correlation_range: tuple[float, float] | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        thread_count(self.threads)
        if self.implied is not None:
            from wrongway.calibration.implied import IMPLIED_INPUTS

            chosen("implied", self.implied, IMPLIED_INPUTS)
        elif self.implied_range is not None:
            raise InputError("implied_range: nothing is to be solved for. Give --implied NAME.")
        for name, allowed in (("implied_range", FINITE), ("correlation_range", CORRELATION)):
            if (ends := getattr(self, name)) is None:
                continue
            numbers = checked(name, ends, allowed)
            if isinstance(numbers, float) or numbers.shape != (2,) or numbers[0] > numbers[1]:
                raise InputError(f"{name}: {ends} is not a range. Give its low and its high end.")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """With this, any batch of the book's rows can be valued anywhere."""

    request: Request
    directories: Sequence[Directory]
    choice: Choice
    """For the rows that name no model."""
    compared: Sequence[str]
    """The models to show side by side."""
    has_range: bool
    """Whether a range of correlations is given."""
