"""A batch of a book's rows, valued."""

from collections.abc import Callable, Iterator
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from wrongway.book.correlation_range import adjustment_range
from wrongway.book.group import Group, defaults, gathered
from wrongway.book.grouping import groups_of, inputs_of
from wrongway.book.lookup import Lookup
from wrongway.book.names import Names, as_text
from wrongway.book.plan import Plan
from wrongway.book.plausibility import doubt_inputs
from wrongway.book.prices import margin, price_paid, with_reference
from wrongway.numerics.types import Floats, Ints
from wrongway.products import PRODUCTS
from wrongway.tables import Rows
from wrongway.vulnerable.law import FLAT_RATE
from wrongway.vulnerable.models import MODELS
from wrongway.vulnerable.position import UnsupportedError

AMOUNTS = ("default_free", "value", "credit_adjustment")
RESULTS = (*AMOUNTS, "effective_spread", "default_probability")
_NOT_CHOSEN = "default-free"
"""Rows that are only compared still get their default-free value."""


class Batch:
    """Values its rows as a plan says. A row that cannot be valued fails alone."""

    @np.errstate(all="ignore")
    def __init__(self, rows: Rows, plan: Plan) -> None:
        self.rows, self._plan = rows, plan
        request = plan.request
        self.lookup = lookup = Lookup(rows, plan.directories, request.date)
        lookup.check_words("product", np.arange(len(rows)), needed=True)
        self.models = self._models()
        """Each row's model, or "" for none."""
        valued = Names(self.models.codes, [name or _NOT_CHOSEN for name in self.models.labels])
        self.groups = list(self._read(lookup, valued, np.flatnonzero(rows.ok), request.implied))

        self.paid = np.broadcast_to(np.nan, len(rows))
        """The price of a piece, or NaN."""
        if "market_price" in rows:
            self.paid = self._column(rows, lambda group: price_paid(lookup, group))
        self._implied = self._solve() if request.implied else {}
        self.groups = self._referenced(lookup, self.groups)

        self.results: dict[str, Any] = gathered(
            rows, self.groups, self._value, (*RESULTS, "margin")
        )
        """The numeric results. Those of a failed row mean nothing."""
        self.results |= {f"implied_{name}": x for name, x in self._implied.items()}
        if plan.has_range:
            self.results |= adjustment_range(lookup, self.groups, request.correlation_range)
        if request.greeks:
            self.results |= self._greeks()
        if "" in self.models.labels and request.compare:
            unchosen = self.models.among("")
            for name in self.results.keys() - {"default_free"}:
                self.results[name] = np.where(unchosen, np.nan, self.results[name])

        self.compared: dict[str, Floats] = {}
        """Each row's credit adjustment under each model that its cells allow, or NaN."""
        self.refusals = pl.Series(dtype=pl.String).clear(len(rows))
        """Why a model that a row's cells allow could not value it."""
        for model in plan.compared:
            self._compare(model)

    def each(self, job: Callable[[Group], ArrayLike]) -> Floats:
        """Do a job on the valued positions. One that it refuses gets NaN, and does not fail."""
        return self._column(self.rows.fork(), job)

    def frame(self, verbatim: bool = False) -> pl.DataFrame:
        """The input's columns, then the results."""
        results = {"model": as_text(self.models), **self.results}
        if self._plan.compared:
            results["comparison_note"] = self.refusals
        return self.rows.with_results(results, verbatim)

    def facts(self, limit: int | None = None) -> pl.DataFrame:
        """What the first `limit` positions are, and their results, under our own names."""
        rows, at = self.rows.fork(), np.arange(len(self.rows))[:limit]
        names = ("id", "issuer", "underlying", "product")
        words = {name: rows.text(name, at, default="").replace("", None) for name in names}
        words["model"] = as_text(self.models.pick(at))
        numbers = {
            name: pl.Series(np.where(self.rows.ok[:limit], x[:limit], np.nan), nan_to_null=True)
            for name, x in self.results.items()
        }
        return pl.DataFrame({"row": at, **words, **numbers, "error": self.rows.errors()[:limit]})

    def _models(self) -> Names[str]:
        lookup, choice = self.lookup, self._plan.choice
        lookup.check_words("model", np.arange(len(self.rows)))
        named = lookup.words("model")
        if "" not in named.labels:
            return named
        unnamed = np.flatnonzero(named.among("") & ~lookup.given("model"))
        if not (choice.model or self._plan.compared):
            self.rows.fail(unnamed, choice.reason)
        elif choice.model and ("model" in self.rows or lookup.is_listed("model")):
            text = f"model: it is empty, so the columns choose {choice.model}."
            lookup.remarks.add(self.rows, unnamed, text)
        if len(unnamed) == len(self.rows):
            return Names.repeated(choice.model, len(unnamed))
        codes = named.codes.copy()
        codes[unnamed] = len(named.labels)
        return Names(codes, [*named.labels, choice.model])

    def _read(
        self, lookup: Lookup, models: Names[str], at: Ints, optional: str | None
    ) -> Iterator[Group]:
        """Yield groups in which either every row has a reference value, or none has."""
        for group in groups_of(lookup, models, at, self._plan.request.threads, optional):
            if "reference_value" not in self.rows:
                yield group
                continue
            referenced = self.rows.given("reference_value")[group.at]
            parts = (group.at[referenced], group.at[~referenced])
            yield from (group.only(part) for part in parts if part.size)

    def _referenced(self, lookup: Lookup, groups: list[Group]) -> list[Group]:
        if "reference_value" not in self.rows:
            return groups
        referenced = self.rows.given("reference_value")
        scaled = (
            group.attempt(lookup.rows, lambda group: with_reference(lookup, group))[1]
            if referenced[group.at[0]]
            else group
            for group in groups
        )
        return [group for group in scaled if group is not None]

    def _solve(self) -> dict[str, Floats]:
        from wrongway.book.implied import completed, implied_inputs

        name = str(self._plan.request.implied)
        implied = implied_inputs(self.lookup, self.groups, self.paid, self._plan.request)
        self.groups = [completed(self.lookup, group, name, implied) for group in self.groups]
        return {name: implied}

    def _value(self, group: Group) -> dict[str, Any]:
        found = self._results_of(group)
        doubt_inputs(self.lookup, group)
        if "market_price" in self.rows:
            found["margin"] = margin(self.lookup, group, self.paid[group.at], found["value"])
        return found

    def _results_of(self, group: Group) -> dict[str, Any]:
        found = dict(vars(group.value()))
        if group.ignores_slope:
            self.lookup.remarks.add(self.rows, group.at, FLAT_RATE)
        return found

    def _greeks(self) -> dict[str, Floats]:
        """A reference value has sensitivities of its own, which only its pricer knows."""
        from wrongway.vulnerable.greeks import Greeks, greeks

        groups = [group for group in self.groups if group.scale is None]
        names = [field.name for field in fields(Greeks)]
        return gathered(self.rows, groups, lambda group: vars(group.call(greeks)), names)

    def _compare(self, model: str) -> None:
        lookup = self.lookup.fork()
        rows, allowed = lookup.rows, lookup.rows.ok.copy()
        products = lookup.words("product")
        for product in filter(None, set(products.labels)):
            others = ~products.among(product)
            for name, default in inputs_of(PRODUCTS[product], MODELS[model]).items():
                if default is MISSING and name in defaults(MODELS[model]):
                    solved = ~np.isnan(self._implied.get(name, np.nan))
                    allowed &= others | lookup.given(name) | solved

        def job(group: Group) -> dict[str, Any]:
            try:
                return self._results_of(group)
            except UnsupportedError:
                return {}

        models = Names.repeated(model, len(rows))
        groups = list(
            self._read(lookup, models, np.flatnonzero(allowed), self._plan.request.implied)
        )
        for name, implied in self._implied.items():
            groups = [g if name in g.inputs else g.changed(**{name: implied[g.at]}) for g in groups]
        found = gathered(rows, self._referenced(lookup, groups), job, AMOUNTS[1:])
        self.compared[model] = found["credit_adjustment"]
        self.results |= {compared_column(name, model): x for name, x in found.items()}
        if rows.failures > self.rows.failures:
            reasons = f"{model}: " + rows.errors().set(pl.Series(~self.rows.ok), None)
            both = pl.concat_str(self.refusals, reasons, separator=" ", ignore_nulls=True)
            self.refusals = pl.select(both).to_series().replace("", None)

    def _column(self, rows: Rows, job: Callable[[Group], ArrayLike]) -> Floats:
        return gathered(rows, self.groups, lambda group: {"": job(group)}, [""])[""]


def compared_column(result: str, model: str) -> str:
    """The header of a result under one of the models that are compared."""
    return f"{result}_{model.replace('-', '_')}"
