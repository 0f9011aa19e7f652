"""The one error that a user's mistake raises, and how it names the rows at fault."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class InputError(ValueError):
    """An input cannot be used. The message names the place, the value and the cure."""


class RowError(InputError):
    """Some elements of an array input cannot be used, and the others may be fine.

    Its message is about the first. Code that values a table catches it, fails the `bad` rows
    with their own messages, and tries the rest again.
    """

    def __init__(self, bad: NDArray[np.bool_], explain: Callable[[int], str]) -> None:
        self.bad = bad
        """True where an element is at fault. With no dimensions, every row is."""
        self.explain = explain
        """The message for the element at a flat index into `bad`."""
        first = int(bad.argmax())
        message = explain(first)
        if bad.size > 1:
            import numpy as np

            place = ", ".join(str(int(i)) for i in np.unravel_index(first, bad.shape))
            others = int(bad.sum()) - 1
            message += f" (At index {place}" + (f", and {others:,} more.)" if others else ".)")
        super().__init__(message)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args
