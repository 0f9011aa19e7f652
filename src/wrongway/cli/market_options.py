"""The flags of the commands that take discount curves and default swap quotes."""

from typing import Annotated, TypeAlias

import typer

DiscountCurve: TypeAlias = Annotated[
    str | None,
    typer.Option(
        "--discount-curve",
        metavar="FILE",
        help="A table of discount factors, zero rates or rate quotes, or a Markit XML rate file.",
    ),
]
SpreadUnit: TypeAlias = Annotated[
    str | None,
    typer.Option(
        "--spread-unit",
        metavar="bp|percent|decimal",
        help="The unit of default swap spreads and coupons that do not state their own.",
    ),
]
Holidays: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        "--holidays",
        metavar="DAYS",
        help="Days besides weekends that move payments: dates, a file with a column date, or "
        "target, london, new-york, tokyo or zurich. Use commas, or repeat it.",
    ),
]
Roll: TypeAlias = Annotated[
    str,
    typer.Option(
        "--roll",
        metavar="RULE",
        help="When tenors move to a later maturity: semiannual, quarterly, or standard, which is "
        "quarterly before 2015-12-20 and semiannual since.",
    ),
]
