"""Any result against any input, for several models."""

from __future__ import annotations

import dataclasses
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import as_real, chosen
from wrongway.market.market import Market
from wrongway.numerics.types import Floats
from wrongway.products.product import Product
from wrongway.vulnerable.greeks import Greeks, greeks
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.valuation import Valuation, value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GREEKS = [field.name for field in dataclasses.fields(Greeks)]
_RESULTS = [*(field.name for field in dataclasses.fields(Valuation)), "relative_adjustment"]
_SIZES = ("quantity", "ratio")
_MOST_PANELS = 6


def plot(
    product: Product,
    market: Market,
    models: Model | Iterable[Model] | Mapping[str, Model],
    result: str = "value",
    *,
    path: str | os.PathLike[str] | None = None,
    **inputs: Any,
) -> Figure:
    """Draw `result` against an input, with a line for each model, and return Matplotlib's figure.

    `result` names a field of `Valuation` or `Greeks`, or is "relative_adjustment": the credit
    adjustment over the default-free value. A mapping of `models` gives the lines your own names.

    Each keyword replaces the input of that name in the product, the market and every model that
    has it, or is `quantity` or `ratio`. The first that holds several values is the horizontal
    axis. A second gives a line for each of its values, and a third a panel for each:

        plot(put, market, [exact, baule], "effective_spread", strike=range(5, 16), spot=[9, 11])

    With `path`, the figure is also saved, as .png, .svg or .pdf.
    """
    from wrongway.report import charts

    chosen("result", result, _RESULTS + _GREEKS)
    if path is not None:
        charts.picture_format(path)
    named = _named(models)
    _check_names(inputs, product, market, named.values())
    fixed, across, x, lines, panels = _layout(inputs)
    if len(panels) > _MOST_PANELS or max(len(lines), len(named)) > len(charts.COLOURS):
        raise InputError(
            f"A chart has room for {len(charts.COLOURS)} models, as many values of the second "
            f"input and {_MOST_PANELS} of the third. Give fewer, with the horizontal axis first."
        )

    with charts.chart(max(7.0, 3.6 * len(panels)), 4.4) as figure:
        row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        for axes, panel in zip(row, panels, strict=True):
            for m, (name, model) in enumerate(named.items()):
                for n, line in enumerate(lines):
                    y = _curve(product, market, model, result, fixed | panel | line, across, x)
                    axes.plot(
                        x,
                        y,
                        color=charts.COLOURS[n if len(lines) > 1 else m],
                        linestyle=charts.DASHES[m % len(charts.DASHES)],
                        label=", ".join([name, *_described(line)]) + _gaps(y),
                    )
            title = ", ".join([product.name, *_described(panel)])
            axes.set(title=title.capitalize(), xlabel=_label(across, axes.xaxis))
            axes.margins(x=0)
        if not any(np.isfinite(line.get_ydata()).any() for axes in row for line in axes.lines):
            raise InputError(f"result: none of these models has a {result} here. Choose another.")
        row[0].set_ylabel(_label(result, row[0].yaxis))
        charts.legend(figure, columns=len(named))
        if path is not None:
            charts.save(figure, path)
    return figure


def _curve(
    product: Product,
    market: Market,
    model: Model,
    result: str,
    inputs: Mapping[str, Any],
    across: str,
    x: Floats,
) -> Floats:
    """One line's heights: NaN where the result does not exist."""

    def arguments(place: Any) -> dict[str, Any]:
        changes = {**inputs, across: place}
        parts = {"product": product, "market": market, "model": model}
        found: dict[str, Any] = {name: changes[name] for name in _SIZES if name in changes}
        for role, part in parts.items():
            own = {name: changes[name] for name in _fields(part) if name in changes}
            found[role] = dataclasses.replace(part, **own)  # type: ignore[type-var]
        return found

    if np.ndim(value(**arguments(x[0])).value):
        raise InputError(
            "The product, the market and the models must hold single numbers. "
            "Give several values as a keyword, such as strike=[8, 9, 10]."
        )
    if result in _GREEKS:
        y = getattr(greeks(**arguments(x), only=[result]), result)
    elif result == "relative_adjustment":
        found = value(**arguments(x))
        y = found.credit_adjustment / np.where(found.default_free > 0, found.default_free, np.nan)
    else:
        y = getattr(value(**arguments(x)), result)
    return np.full(x.shape, np.nan if y is None else y)


def _named(models: Any) -> dict[str, Model]:
    """Name each model, and tell two of a kind apart by the inputs in which they differ."""
    given = models.values() if isinstance(models, Mapping) else models
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not listed or not all(isinstance(model, Model) for model in listed):
        raise InputError(
            f"models: {models!r:.60} is not a model or a list of models, such as "
            "[DefaultFree(), Independent(spread=0.01)]."
        )
    if isinstance(models, Mapping):
        return {str(name): model for name, model in models.items()}
    named = {}
    seen: Counter[str] = Counter()
    for model in listed:
        kin = [other for other in listed if type(other) is type(model)]
        differing = {
            name: own
            for name, own in vars(model).items()
            if np.isscalar(own) and not all(np.array_equal(own, vars(k)[name]) for k in kin)
        }
        name = ", ".join([model.name, *_described(differing)])
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = model
    return named


def _fields(part: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(part)]


def _check_names(inputs: Iterable[str], product: Any, market: Any, models: Iterable[Model]) -> None:
    if not (isinstance(product, Product) and isinstance(market, Market)):
        raise InputError("Give a product, a market and the models, in that order.")
    known = [name for part in (product, market, *models) for name in _fields(part)]
    known = list(dict.fromkeys([*known, *_SIZES]))
    for name in inputs:
        if name not in known:
            raise InputError(
                f"{name}: neither the {product.name}, the market nor a model has this input. "
                f"They have: {', '.join(known)}."
            )


def _layout(
    inputs: Mapping[str, Any],
) -> tuple[dict[str, Any], str, Floats, list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the fixed inputs, the axis and its values, and the inputs of each line and panel."""
    varied = {
        name: list(given)
        for name, given in inputs.items()
        if np.iterable(given) and not isinstance(given, str)
    }
    if not 1 <= len(varied) <= 3 or not all(varied.values()):
        raise InputError(
            "Give one, two or three inputs several values each, with the horizontal axis first: "
            "for example correlation=np.linspace(-1, 1)."
        )
    across, *others = varied
    x = np.asarray(as_real(across, varied[across]))
    if x.ndim != 1 or len(x) < 2:
        raise InputError(f"{across}: the horizontal axis needs a flat list of two or more numbers.")
    families = [[{name: given} for given in varied[name]] for name in others] + [[{}], [{}]]
    fixed = {name: given for name, given in inputs.items() if name not in varied}
    return fixed, across, np.sort(x), families[0], families[1]


def _described(inputs: Mapping[str, Any]) -> list[str]:
    return [
        f"{name.replace('_', ' ')} {given:{'g' if isinstance(given, float) else ''}}"
        for name, given in inputs.items()
    ]


def _gaps(y: Floats) -> str:
    missing = np.isnan(y)
    return " (does not apply)" if missing.all() else " (undefined in part)" if missing.any() else ""


def _label(name: str, axis: Any) -> str:
    """Give an axis its unit, and return its title. The lines keep the library's own units."""
    words = name.replace("_", " ").replace("default free", "default-free value").capitalize()
    if name in ("spread", "effective_spread"):
        unit, scale = "bp", 1e4
    elif name in ("default_probability", "relative_adjustment"):
        unit, scale = "%", 100.0
    else:
        return f"{words} (years)" if name in ("maturity", "payment_date") else words
    axis.set_major_formatter(lambda number, _: f"{number * scale:z,.10g}")
    return f"{words} ({unit})"
