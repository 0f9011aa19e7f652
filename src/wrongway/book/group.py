"""Positions of one product under one model, which a single call values."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any, Self, TypeAlias, TypeVar, cast

import numpy as np

from wrongway.market.market import Market
from wrongway.numerics.types import Floats, Ints, Real
from wrongway.products.product import Product
from wrongway.tables import Rows, progress
from wrongway.vulnerable.models.model import Model
from wrongway.vulnerable.valuation import Valuation, value

Data = TypeVar("Data")
Result = TypeVar("Result")

_AMERICAN_SLICE = 32
_SLOW_SLICE = 16_384


@dataclass(frozen=True, kw_only=True)
class Group:
    """Some rows of a book, with their inputs read."""

    at: Ints
    """The rows, in order."""
    product_type: type[Product]
    model_type: type[Model]
    inputs: Mapping[str, Any]
    """By column: one value for all the rows, or an array or curves with one for each."""
    scale: Floats | None = None
    """Each `reference_value` over our own default-free value."""
    threads: int | None = None

    @property
    def product(self) -> Product:
        return self._built(self.product_type)

    @property
    def market(self) -> Market:
        return self._built(Market)

    @property
    def model(self) -> Model:
        return self._built(self.model_type)

    @property
    def quantity(self) -> Real:
        return self.inputs.get("quantity", 1.0)  # type: ignore[no-any-return]

    @property
    def ratio(self) -> Real:
        return self.inputs.get("ratio", 1.0)  # type: ignore[no-any-return]

    @property
    def time(self) -> Real:
        """Years to the last payment."""
        return self.inputs.get("payment_date", self.inputs["maturity"])  # type: ignore[no-any-return]

    @property
    def ignores_slope(self) -> bool:
        """Whether a value that depends on the path takes rates that change as constant."""
        inputs = self.inputs
        is_american = inputs.get("exercise") == "american"
        if not ("barrier" in inputs or is_american or self.model_type.follows_path):
            return False
        forwards = getattr(inputs["rate"], "forward_rates", 0.0)
        return "long_run_rate" in inputs or bool(np.ptp(forwards) > 1e-9)

    def needs(self, name: str) -> bool:
        """Whether the market or the model has this input."""
        return name in defaults(Market) or name in defaults(self.model_type)

    def call(
        self, function: Callable[..., Result], model: Model | None = None, **more: Any
    ) -> Result:
        """Call a function that takes what `value` takes."""
        sizes = {"quantity": self.quantity, "ratio": self.ratio, "threads": self.threads}
        return function(self.product, self.market, model or self.model, **sizes, **more)

    def value(self, model: Model | None = None) -> Valuation:
        """Value the positions under their own model, or under another."""
        found = self.call(value, model)
        if self.scale is None:
            return found
        amounts = ("value", "default_free", "credit_adjustment")
        return replace(found, **{name: getattr(found, name) * self.scale for name in amounts})

    def changed(self, **inputs: Any) -> Self:
        """The same positions with other inputs."""
        return replace(self, inputs={**self.inputs, **inputs})

    def only(self, at: Ints) -> Self:
        """The positions in the rows `at`, which are among these."""
        if len(at) == len(self.at):
            return self
        kept = np.searchsorted(self.at, at)
        inputs = {
            name: x[kept] if hasattr(x, "__getitem__") and not isinstance(x, str | float) else x
            for name, x in self.inputs.items()
        }
        scale = None if self.scale is None else self.scale[kept]
        return replace(self, at=at, inputs=inputs, scale=scale)

    def attempt(self, rows: Rows, job: Callable[[Self], Result]) -> tuple[Ints, Result | None]:
        """Do a job on the positions that it accepts, and fail the rows of the others."""
        return rows.attempt(lambda at: job(self.only(at)), self.at)

    def _built(self, kind: type[Data]) -> Data:
        return kind(
            **{name: self.inputs[name] for name in defaults(cast(Any, kind)) if name in self.inputs}
        )


Job: TypeAlias = Callable[[Group], Mapping[str, Any]]


def gathered(
    rows: Rows, groups: Iterable[Group], job: Job, names: Iterable[str], is_slow: bool = False
) -> dict[str, Floats]:
    """Do a job on each group, and put its results in the order of the rows, with NaN for none."""
    done = [group.attempt(rows, job) for group in _paced(groups, is_slow)]
    columns = {}
    for name in names:
        parts = [(at, found[name]) for at, found in done if found and found.get(name) is not None]
        if len(parts) == 1 and np.shape(parts[0][1]) == (len(rows),):
            columns[name] = parts[0][1]
            continue
        columns[name] = np.full(len(rows), np.nan)
        for at, part in parts:
            columns[name][at] = part
    return columns


def _paced(groups: Iterable[Group], is_slow: bool) -> Iterator[Group]:
    """Cut the groups whose work takes long into slices, and report the progress after each."""
    done = 0
    for group in groups:
        is_american = group.inputs.get("exercise") == "american"
        if not (is_american or is_slow):
            yield group
            continue
        step = _AMERICAN_SLICE if is_american else _SLOW_SLICE
        for start in range(0, len(group.at), step):
            yield (part := group.only(group.at[start : start + step]))
            done += len(part.at)
            progress.report("Solving" if is_slow else "Valuing early exercise", done)


@functools.cache
def defaults(kind: Any) -> dict[str, Any]:
    """The default of each field of a product, a market or a model. `MISSING` if it has none."""
    return {field.name: field.default for field in fields(kind) if field.init}


def required(kind: Any) -> list[str]:
    """The fields that must be given."""
    return [name for name, default in defaults(kind).items() if default is MISSING]
