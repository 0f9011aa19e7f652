"""What `wrongway price` prints when it writes no file."""

from dataclasses import fields

import polars as pl

from wrongway.book.batch import AMOUNTS, RESULTS, compared_column
from wrongway.book.book import Book
from wrongway.book.correlation_range import RESULTS as RANGE
from wrongway.book.tally import Tally
from wrongway.cli import terminal
from wrongway.vulnerable.models import MODELS

_LABELS = ("id", "issuer", "product")
_FORMATS = {
    **dict.fromkeys(
        (*AMOUNTS, *RANGE, *MODELS, "value_change", "credit_adjustment_change"), "money"
    ),
    **dict.fromkeys(("effective_spread", "implied_spread"), "bp"),
    **dict.fromkeys(("default_probability", "margin", "implied_volatility"), "percent"),
    "implied_correlation": ".4f",
}
_MOST_TOTALS = 60


def print_summary(book: Book, tally: Tally) -> None:
    """Print the positions of a small book, and the totals of any."""
    if tally.valued and book.scenarios:
        _print_scenarios(tally)
    elif tally.valued:
        _print_positions(book, tally)
        if tally.positions > 1:
            _print_totals(tally)
    if book.plan.choice.reason in book.notes:
        terminal.say(book.plan.choice.reason)
    elif not book.scenarios and (models := tally.by_model.frame("model").drop_nulls()).height:
        counts = (f"{model} ({count:,})" for model, count in models.iter_rows())
        terminal.say(f"Models: {', '.join(counts)}.")


def _print_positions(book: Book, tally: Tally) -> None:
    assert tally.first is not None
    facts, request = tally.first, book.plan.request
    is_whole = facts.height == tally.positions
    which = (
        "" if is_whole else f" (the first {facts.height} of {tally.positions:,}; -o FILE has all)"
    )
    labels = [name for name in _LABELS if facts[name].count()]
    if is_whole or request.implied:
        implied = [name for name in facts.columns if name.startswith("implied_")]
        results = facts.select(*labels, "model", *RESULTS, "margin", *implied)
        _print(results, f"Positions{which}")
    labels = ["id"] if "id" in labels else labels
    if is_whole and book.plan.has_range:
        _print(facts.select(*labels, AMOUNTS[2], *RANGE), "Over the range of correlations")
    if request.greeks:
        from wrongway.vulnerable.greeks import Greeks

        greeks = [field.name for field in fields(Greeks)]
        _print(facts.select(*labels, *greeks), f"Greeks{which}")
    if is_whole and book.plan.compared:
        values = {model: compared_column("value", model) for model in book.plan.compared}
        _print(facts.select(*labels, "default_free", **values), "Value under each model")


def _print_totals(tally: Tally) -> None:
    totals = tally.by_issuer.frame("issuer")
    is_named = totals["issuer"].count() > 0
    totals = totals.with_columns(pl.col("issuer").fill_null("(none)"))
    whole = totals.select(pl.lit("Total").alias("issuer"), pl.exclude("issuer").sum())
    totals = pl.concat([totals, whole]) if is_named else whole.drop("issuer")
    if "overpaid" in totals:
        margin = (pl.col("overpaid") / pl.col("priced_value")).fill_nan(None)
        totals = totals.with_columns(margin=margin).drop("overpaid", "priced_value")
    if tally.by_model.frame("model")["model"].null_count():  # Some rows were only compared.
        totals = totals.drop(*AMOUNTS[1:])
    _print(totals, "Totals by issuer" if is_named else "Totals", total=is_named)
    if tally.compared:
        _print(tally.compared.frame("model"), "Totals by model, of the positions that it can value")


def _print_scenarios(tally: Tally) -> None:
    if (by_issuer := tally.scenario_totals())["issuer"].count():
        _print(by_issuer, "Totals by scenario and issuer")
    _print(tally.scenario_sums(), "Totals by scenario")


def _print(frame: pl.DataFrame, title: str, total: bool = False) -> None:
    """Leave out the columns that have nothing to say."""
    shown = [c for c in frame.iter_columns() if c.count() and (c.name != "failed" or c.sum())]
    terminal.print_table(pl.DataFrame(shown), title, _FORMATS, _MOST_TOTALS, total)
    terminal.say()
