"""`wrongway ratings`: default probabilities, spreads and migration by rating."""

import math
import warnings
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from wrongway.cli import options, terminal
from wrongway.errors import InputError
from wrongway.tables.reading import Reading

if TYPE_CHECKING:
    import polars as pl

    from wrongway.reduced_form.rating_files import Spreads

USUAL_RECOVERY = 0.4


@options.reads_tables
def ratings(
    matrix: Annotated[
        str, typer.Argument(help="A transition matrix, or a table of cumulative default rates.")
    ],
    *,
    spreads: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Market spreads by rating, which make the results risk-neutral."
        ),
    ] = None,
    maturity: Annotated[
        list[str] | None,
        typer.Option(
            "--maturity",
            "--horizon",
            metavar="LIST",
            help="Horizons, like 6M,1,5. By default, those of the tables.",
        ),
    ] = None,
    recovery: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help=f"Like 0.25 or 25%. By default, the tables', or {USUAL_RECOVERY}."
        ),
    ] = None,
    method: Annotated[
        Literal["horizon", "chained"],
        typer.Option(
            help="Adjust each horizon's matrix on its own, or chain them period by period."
        ),
    ] = "horizon",
    adjustment: Annotated[
        Literal["jlt", "kk"],
        typer.Option(help="The risk premia of Jarrow-Lando-Turnbull, or Kijima-Komoribayashi."),
    ] = "jlt",
    period: Annotated[float, typer.Option(help="The years that the matrix covers.")] = 1.0,
    percent: Annotated[
        bool, typer.Option("--percent", help="In MATRIX, numbers without a % sign are percentages.")
    ] = False,
    reading: Reading,
    output: options.Output = None,
) -> None:
    """Turn a rating agency's table into default probabilities, spreads and migration."""
    from wrongway.reduced_form import rating_files
    from wrongway.reduced_form.rating_results import rating_results, usual_maturities
    from wrongway.reduced_form.ratings import RootWarning

    read = [rating_files.read_history(matrix, reading)]
    history = rating_files.history_in(read[0], period=period, percent=percent)
    market = None
    if spreads is not None:
        read.append(rating_files.read_spreads(spreads, reading.conventions()))
        market = rating_files.spreads_in(read[1], history.ratings)
    for rows in read:
        terminal.tell(rows.table)
    if recovery is None:
        share = _one_recovery(set().union(*map(rating_files.recoveries_in, read)))
    else:
        share = rating_files.typed_recovery(recovery)

    quoted = _quoted_maturities(market or {})
    maturities = (
        _years(maturity) if maturity else usual_maturities(history, set().union(*quoted.values()))
    )
    if market and not maturity:
        maturities = _possible(maturities, market, share)
    if short := [rating for rating, times in quoted.items() if max(times) < maturities[-1] - 1e-9]:
        terminal.warn(
            f"The spreads of {', '.join(short)} end before year {maturities[-1]:g}. "
            "Each one's last forward spread is carried on."
        )

    with warnings.catch_warnings(record=True) as repairs:
        warnings.simplefilter("always", RootWarning)
        frame = rating_results(
            history,
            maturities=maturities,
            spreads=market,
            recovery=share,
            method=method,
            adjustment=adjustment,
        )
    for message in dict.fromkeys(str(repair.message) for repair in repairs):
        terminal.warn(message)
    if market is None:
        terminal.note("Without --spreads, results are historical: they hold no risk premium.")

    if output is None:
        _summarise(frame)
    else:
        terminal.deliver(frame, output, inputs=[matrix, spreads])


def _one_recovery(stated: set[float]) -> float:
    if len(stated) > 1:
        raise InputError(
            f"recovery: the tables give both {min(stated):g} and {max(stated):g}, but one recovery "
            "serves all ratings. Choose it with --recovery."
        )
    if not stated:
        terminal.note(f"Recovery is {USUAL_RECOVERY:.0%}. Change it with --recovery.")
    return min(stated, default=USUAL_RECOVERY)


def _possible(maturities: list[float], market: "Spreads", recovery: float) -> list[float]:
    """Leave out the usual horizons by which a flat spread would make default more than certain."""
    flat = {rating: x for rating, x in market.items() if not isinstance(x, dict)}
    widest = max(flat, key=flat.__getitem__, default="")
    kept = [time for time in maturities if math.exp(-flat.get(widest, 0.0) * time) >= recovery]
    if kept and kept != maturities:
        terminal.warn(
            f"The results end at year {kept[-1]:g}. After it, the spread of {widest} needs a "
            f"default probability above 1 at a recovery of {recovery:g}."
        )
    return kept or maturities


def _quoted_maturities(market: "Spreads") -> dict[str, set[float]]:
    return {rating: set(curve) for rating, curve in market.items() if isinstance(curve, dict)}


def _years(flags: list[str]) -> list[float]:
    from wrongway.reduced_form.rating_names import horizon

    found = set()
    for text in ",".join(flags).split(","):
        if not (years := horizon(text)):
            raise InputError(
                f"--maturity: {text!r:.60} is not a horizon. Give years above 0, or tenors: 6M,1,5."
            )
        found.add(years)
    return sorted(found)


def _summarise(frame: "pl.DataFrame") -> None:
    """Print probabilities and spreads with a column for each rating, and the first migration."""
    import polars as pl

    measure, recovery = frame["measure"][0].capitalize(), frame["recovery"][0]
    names = frame["rating"].unique(maintain_order=True).to_list()
    for column, title, style in (
        ("default_probability", f"{measure} default probability", "percent"),
        ("spread", f"Zero spread, at a recovery of {recovery:.4g}", "bp"),
    ):
        table = frame.pivot("rating", index="maturity", values=column)
        formats = {"maturity": ".4g"} | dict.fromkeys(names, style)
        terminal.print_table(table, title=title, formats=formats, limit=table.height)
        terminal.say()

    if "risk_premium" in frame.columns:
        first = frame.filter(pl.col("maturity") == pl.col("maturity").min())
        table = first.select(
            pl.col("rating").alias("from"),
            *(pl.col(f"to_{name}").alias(name) for name in names),
            pl.col("default_probability").alias("default"),
        )
        title = f"{measure} migration up to year {first['maturity'][0]:.4g}"
        formats = dict.fromkeys(table.columns[1:], "percent")
        terminal.print_table(table, title=title, formats=formats, limit=table.height)
