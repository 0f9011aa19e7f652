"""Meissner's examples 5.8 and 5.9: Merton's model, and its calibration to equity."""

from collections.abc import Iterator

from wrongway.calibration.firms import firm_from_equity
from wrongway.structural import Merton
from wrongway.validation.cases import read_cases
from wrongway.validation.figures import Figure


def figures() -> Iterator[Figure]:
    for case in read_cases("meissner_structural.toml"):
        given = dict(case.inputs)
        quantity = given.pop("quantity")
        if "equity" in given:
            firm = firm_from_equity(**given)
            del given["equity"], given["equity_volatility"]
            given |= {"assets": firm.assets, "asset_volatility": firm.asset_volatility}
        known = given | vars(Merton(**given).value())
        yield from case.judge(known[quantity])
