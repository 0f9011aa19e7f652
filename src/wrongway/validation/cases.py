"""Published cases: their inputs and printed figures, read from the files in `data/`."""

import csv
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wrongway.validation.figures import Claim, Figure

CLAIM_KEYS = frozenset(field.name for field in fields(Claim))
TEXT_COLUMNS = frozenset({"id", "source", "printed", "misprint", "difference", "note"})


@dataclass(frozen=True, kw_only=True)
class Case:
    """The inputs of one published calculation, and what its source claims for them."""

    id: str
    source: str
    inputs: Mapping[str, Any]
    claims: Mapping[str, Any]
    """The fields of `Claim`. For a printed list or matrix, any of them may be one too."""

    def judge(self, computed: ArrayLike, **claims: Any) -> Iterator[Figure]:
        """Yield a figure for each printed number, given ours in the same shape.

        `claims` adds what is known only once computed, such as a `standard_error`.
        """
        numbers = np.asarray(computed, dtype=np.float64)
        if numbers.shape != np.shape(self.claims["printed"]):
            raise ValueError(f"{self.id}: the computed figures are not shaped like the printed.")
        entries: dict[str, Any] = {
            key: np.broadcast_to(np.array(given, dtype=object), numbers.shape)
            for key, given in {**self.claims, **claims}.items()
        }
        for index in np.ndindex(numbers.shape):
            claim = Claim(**{key: entry[index] for key, entry in entries.items()})
            status, why = claim.verdict(float(numbers[index]))
            place = f"Entry {', '.join(str(i + 1) for i in index)}." if index else ""
            yield Figure(
                id=self.id,
                source=self.source,
                printed=float(claim.printed),
                computed=float(numbers[index]),
                decimals=claim.decimals,
                status=status,
                note=" ".join(part for part in (place, claim.note, why) if part),
            )


def read_cases(name: str) -> list[Case]:
    """Read a data file: the `[[case]]` tables of a .toml file, or the rows of a .csv file.

    A case has `id`, `source` and the fields of `Claim`; every other key is an input. With
    `like`, it starts from the source and inputs of the earlier case that has that id.
    """
    text = (files(__package__) / "data" / name).read_text(encoding="utf-8")
    records = tomllib.loads(text)["case"] if name.endswith(".toml") else _csv_records(text)
    cases: dict[str, Case] = {}
    for record in records:
        if "like" in record:
            earlier = cases[record.pop("like")]
            record = {"source": earlier.source, **earlier.inputs, **record}
        if record["id"] in cases:
            raise ValueError(f"{name} has two cases called {record['id']}.")
        case = Case(
            id=record.pop("id"),
            source=record.pop("source"),
            claims={key: value for key, value in record.items() if key in CLAIM_KEYS},
            inputs={key: value for key, value in record.items() if key not in CLAIM_KEYS},
        )
        cases[case.id] = case
    return list(cases.values())


def _csv_records(text: str) -> Iterator[dict[str, Any]]:
    for row in csv.DictReader(text.splitlines()):
        yield {
            column: cell if column in TEXT_COLUMNS else _number_or_text(cell)
            for column, cell in row.items()
            if cell
        }


def _number_or_text(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell
