"""wrongway hedge"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from wrongway.cli import options, terminal
from wrongway.errors import InputError

if TYPE_CHECKING:
    from wrongway.book.group import Group
    from wrongway.vulnerable.hedging import Hedge

_THESIS = {
    "product": "call",
    "strike": 50.0,
    "maturity": 1.0,
    "spot": 55.0,
    "volatility": 0.3,
    "rate": 0.05,
    "assets": 60.0,
    "asset_volatility": 0.1,
    "debt": 50.0,
    "correlation": 0.0,
    "bankruptcy_cost": 0.25,
}
_THESIS_PAIRS = [
    ("default-free", "default-free"),
    ("default-free", "variable-boundary"),
    ("klein", "klein"),
    ("klein", "variable-boundary"),
    ("variable-boundary", "variable-boundary"),
]
_LEVELS = (0.01, 0.05, 0.5, 0.95, 0.99)


def _repeated(flag: str, metavar: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{meaning} May be repeated.")


def hedge(
    models: Annotated[
        list[str] | None, _repeated("--model", "NAME", "The model that prices and hedges.")
    ] = None,
    true_models: Annotated[
        list[str] | None, _repeated("--true-model", "NAME", "The model that the writer follows.")
    ] = None,
    settings: Annotated[
        list[str] | None, _repeated("--set", "NAME=VALUE", "An input, named as in a book.")
    ] = None,
    true_settings: Annotated[
        list[str] | None, _repeated("--true-set", "NAME=VALUE", "An input of the true model alone.")
    ] = None,
    paths: Annotated[int, typer.Option(metavar="N", help="How many paths to follow.")] = 1000,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="How often to hedge. The default is weekly.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Picks the paths.")] = 0,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="How many to use. The default is every core.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the profits to .png, .svg or .pdf.")
    ] = None,
    date: options.Date = None,
    output: options.Output = None,
) -> None:
    """Buy a position, hedge it by one model while its writer follows another, and show the profit.

    With no flags this is table 7 of Inglis (2001), whose inputs also stand for any that are not
    set. Each --model meets each --true-model, or without one, itself. -o writes every path.
    """
    from wrongway.vulnerable import hedging

    if plot is not None:
        from wrongway.report.charts import picture_format

        picture_format(plot)
    given, true_given = _read(settings, date), _read(true_settings, date)
    pairs = _pairs([*(models or ()), *filter(None, [given.pop("model", None)])], true_models or [])
    inputs = _THESIS | given
    groups = [
        (_group(a, inputs, threads), _group(b, inputs | true_given, threads)) for a, b in pairs
    ]
    used = _used(groups, given, true_given)

    runs = {}
    with terminal.progress(len(pairs), "Hedging") as advance:
        for pair, (believed, true) in zip(pairs, groups, strict=True):
            how = {"true_model": true.model, "paths": paths, "steps": steps, "seed": seed}
            runs[pair] = believed.call(hedging.hedge, None, **how)
            advance(1)
    shown = [f"{name}={_text(x)}" for name, x in inputs.items() if name in used]
    shown += [f"true {name}={_text(x)}" for name, x in true_given.items()]
    (terminal.say if output is None else terminal.note)(f"Inputs: {', '.join(shown)}")
    if output is None:
        _summarise(runs)
    else:
        terminal.deliver(_by_path(runs), output)
    if plot is not None:
        from wrongway.report.hedge_profits import draw

        draw(runs, plot)
        terminal.note(f"Drew {plot}.")


def _read(settings: list[str] | None, date: str | None) -> dict[str, Any]:
    """Read each NAME=VALUE as a book's cell would be read."""
    from wrongway.book.columns import BY_NAME, COLUMNS
    from wrongway.tables import Reading, parse_date, read_table

    if not settings:
        return {}
    cells = {name.strip(): cell for name, _, cell in (x.partition("=") for x in settings)}
    rows = read_table(None, COLUMNS, Reading(settings=cells))
    found: dict[str, Any] = {}
    for name in filter(rows.__contains__, BY_NAME):
        if BY_NAME[name].kind in ("text", "keyword"):
            word = rows.text(name)[0]
            found[name] = word == "true" if name == "barrier_touched" else word
        elif BY_NAME[name].kind == "time":
            found[name] = float(rows.years(name, None if date is None else parse_date(date))[0])
        else:
            found[name] = float(rows.numbers(name)[0])
    rows.raise_first()
    return found


def _pairs(models: list[str], true_models: list[str]) -> list[tuple[str, str]]:
    from wrongway.inputs import chosen
    from wrongway.vulnerable.models import MODELS

    if not models and not true_models:
        return _THESIS_PAIRS
    models = [chosen("--model", _hyphenated(name), MODELS) for name in models]
    true_models = [chosen("--true-model", _hyphenated(name), MODELS) for name in true_models]
    pairs = ((model, true) for model in models or true_models for true in true_models or [model])
    return list(dict.fromkeys(pairs))


def _hyphenated(name: str) -> str:
    return "-".join(name.lower().replace("_", " ").split())


def _group(model: str, inputs: dict[str, Any], threads: int | None) -> Group:
    import numpy as np

    from wrongway.book.group import Group, required
    from wrongway.products import PRODUCTS
    from wrongway.vulnerable.models import MODELS

    product_type, model_type = PRODUCTS[inputs["product"]], MODELS[model]
    for kind in (product_type, model_type):
        for name in required(kind):
            if name not in inputs:
                raise InputError(f"{name}: {kind.name} needs it. Give --set {name}=VALUE.")
    kinds: dict[str, Any] = {"product_type": product_type, "model_type": model_type}
    return Group(at=np.arange(1), inputs=inputs, threads=threads, **kinds)


def _used(
    groups: list[tuple[Group, Group]], given: dict[str, Any], true_given: dict[str, Any]
) -> set[str]:
    """Return the inputs that count, once it is known that none was set in vain."""
    from wrongway.book.group import defaults

    for name in true_given:
        if not any(name in defaults(true.model_type) for _, true in groups):
            raise InputError(f"--true-set {name}: it is no input of a true model here. Remove it.")
    product = groups[0][0].product_type
    used = {"product", "quantity", *defaults(product), *(() if product.has_nominal else ["ratio"])}
    used |= {
        name for pair in groups for group in pair for name in group.inputs if group.needs(name)
    }
    for name in given:
        if name not in used:
            terminal.warn(f"{name}: it is ignored, as neither the product nor a model has it.")
    return used


def _text(given: Any) -> str:
    return f"{given:.10g}" if isinstance(given, float) else str(given).lower()


def _summarise(runs: dict[tuple[str, str], Hedge]) -> None:
    import polars as pl

    named = [({"model": model, "true_model": true}, run) for (model, true), run in runs.items()]
    moments = [
        names
        | {"price": run.price, "mean": run.mean, "standard_error": run.standard_error}
        | {"standard_deviation": run.standard_deviation, "defaults": run.defaulted.mean()}
        for names, run in named
    ]
    tails = [names | {f"{x:.0%}": run.quantile(x) for x in _LEVELS} for names, run in named]
    first = named[0][1]
    style = "z,.3f" if 0.1 <= abs(first.price) < 1e4 else "money"
    formats = dict.fromkeys([*moments[0], *tails[0]], style) | {"defaults": ".1%"}
    title = f"Profit at maturity on {first.profit.size:,} paths, hedged {first.steps:,} times"
    for rows, heading in ((moments, title), (tails, "Its quantiles")):
        terminal.say()
        terminal.print_table(pl.DataFrame(rows), heading, formats, limit=len(rows))


def _by_path(runs: dict[tuple[str, str], Hedge]) -> Any:
    import polars as pl

    return pl.concat(
        pl.select(
            model=pl.lit(model),
            true_model=pl.lit(true),
            path=pl.int_range(1, run.profit.size + 1),
            price=run.price,
            profit=run.profit,
            discount_factor=run.discount_factor,
            defaulted=run.defaulted,
        )
        for (model, true), run in runs.items()
    )
