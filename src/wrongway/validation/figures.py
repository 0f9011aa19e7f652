"""One published number beside ours, and the rule that judges the pair."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

Status: TypeAlias = Literal["match", "misprint", "difference", "failure"]

STANDARD_ERRORS = 4.0
"""How far a simulated figure may stray. Chance goes further once in 16,000 figures."""


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A published number, what this package makes of the same inputs, and the verdict."""

    id: str
    source: str
    """The work and the place in it: "Klein 1996, table 1"."""
    printed: float
    computed: float
    decimals: int
    """How many decimal places the source printed."""
    status: Status
    note: str


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What is known of one published number before it is recomputed."""

    printed: str
    """As text, so that "3.00" keeps its precision."""
    exact: float | None = None
    """The right value, found by a route that shares no code with this package."""
    tolerance: float = 1e-8
    """How near to `exact` we must come: absolute below 1, and relative above."""
    standard_error: float = 0.0
    """Of the gap between printed and computed, where either is simulated."""
    misprint: str = ""
    """Why the printed number is wrong on the source's own terms."""
    difference: str = ""
    """Why the source's method gives another number than ours."""
    note: str = ""

    @property
    def decimals(self) -> int:
        """How many decimal places were printed. Negative for "3.08e5"."""
        return -int(Decimal(self.printed).as_tuple().exponent)

    def verdict(self, computed: float) -> tuple[Status, str]:
        """Judge `computed`, and say why. Every comparison is written so that NaN fails."""
        if self.exact is not None:
            allowed = self.tolerance * max(1.0, abs(self.exact))
            if not abs(computed - self.exact) <= allowed:
                return "failure", f"The right value is known to be {self.exact:.10g}."

        gap = abs(computed - float(self.printed))
        last_digit = 10.0**-self.decimals * (1 + 1e-9)
        if gap <= last_digit / 2:
            return "match", ""
        if self.standard_error and gap <= last_digit / 2 + STANDARD_ERRORS * self.standard_error:
            return (
                "match",
                f"Within sampling error: the standard error is {self.standard_error:.2g}.",
            )
        # A reason alone would excuse any number at all, so it counts only beside `exact`.
        if self.exact is not None and self.misprint:
            return "misprint", self.misprint
        if self.exact is not None and self.difference:
            return "difference", self.difference
        if gap <= last_digit:
            return "match", "Within one unit of the last printed digit."
        return "failure", f"Off by {gap:.3g}, and no known cause accounts for it."
