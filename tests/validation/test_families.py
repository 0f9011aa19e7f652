import csv
import json
from collections import defaultdict

import numpy as np
import pytest

from wrongway.validation.runner import FAMILIES, recompute


@pytest.fixture(scope="module")
def families():
    return {name: recompute(name) for name in FAMILIES}


@pytest.fixture(scope="module")
def by_id(families):
    found = defaultdict(list)
    for figures in families.values():
        for figure in figures:
            found[figure.id].append(figure)
    return dict(found)


@pytest.mark.parametrize("name", FAMILIES)
def test_no_published_figure_fails(families, name):
    assert families[name]
    assert [figure for figure in families[name] if figure.status == "failure"] == []


def test_no_two_families_share_an_id(families, by_id):
    assert sum(len({figure.id for figure in each}) for each in families.values()) == len(by_id)


def test_every_printed_position_is_there(outside, by_id):
    with outside("reference/vulnerable.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["printed"]]
    for row in rows:
        (figure,) = by_id[row["id"]]
        assert figure.printed == float(row["printed"])
        assert figure.computed == pytest.approx(float(row["exact"]), rel=1e-8, abs=1e-8)
        if row["printed_approximation"]:
            (figure,) = by_id[row["id"] + "-approximation"]
            assert figure.printed == float(row["printed_approximation"])


@pytest.mark.parametrize("name", ["reduced-form.json", "structural.json"])
def test_every_printed_example_is_there(outside, by_id, name):
    cases = json.loads(outside(f"reference/{name}").read_text(encoding="utf-8"))
    printed = [case for case in cases if case["printed"] is not None]
    assert [case["id"] for case in printed if case["id"] not in by_id] == []
    for case in printed:
        figures = by_id[case["id"]]
        assert [figure.printed for figure in figures] == np.ravel(case["printed"]).tolist()
        np.testing.assert_allclose(
            [figure.computed for figure in figures],
            np.ravel(case["value"]),
            rtol=0,
            atol=case["tolerance"],
            err_msg=case["id"],
        )


@pytest.mark.parametrize(
    ("product", "mean", "rms", "independent"),
    [
        ("call", 0.65, 0.81, -10.3),
        ("put", -0.82, 0.94, 15.4),
        ("discount-certificate", 1.03, 1.17, -15.4),
    ],
)
def test_the_error_study_agrees_with_200_000_other_draws(by_id, product, mean, rms, independent):
    def computed(name):
        return by_id[f"baule2021-t3-{product}-{name}"][0].computed

    assert (computed("total-mean"), computed("total-rms")) == pytest.approx((mean, rms), abs=0.015)
    assert computed("independent-mean") == pytest.approx(independent, abs=0.2)
