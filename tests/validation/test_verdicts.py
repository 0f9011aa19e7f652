import math

import pytest

from wrongway import InputError
from wrongway.validation import validate
from wrongway.validation.cases import Case
from wrongway.validation.figures import Claim


@pytest.mark.parametrize(
    ("claim", "computed", "status"),
    [
        (Claim(printed="3.00"), 3.004, "match"),
        (Claim(printed="3.00"), 3.009, "match"),
        (Claim(printed="3.00"), 3.011, "failure"),
        (Claim(printed="3.000"), 3.004, "failure"),
        (Claim(printed="3.08e5"), 308_200, "match"),
        (Claim(printed="3.00"), math.nan, "failure"),
        (Claim(printed="3.00", exact=3.001), math.nan, "failure"),
        (Claim(printed="3.00", exact=3.001), 3.002, "failure"),
        (Claim(printed="3.00", standard_error=0.1), 3.3, "match"),
        (Claim(printed="3.00", standard_error=0.1), 3.5, "failure"),
        (Claim(printed="8.892", exact=8.982, misprint="Swapped."), 8.982, "misprint"),
        (Claim(printed="8.892", exact=8.982, misprint="Swapped."), 8.983, "failure"),
        (Claim(printed="8.892", exact=8.982, misprint="Swapped."), 8.892, "failure"),
        (Claim(printed="8.892", misprint="Swapped."), 8.982, "failure"),
        (Claim(printed="8.892", exact=8.982), 8.982, "failure"),
        (Claim(printed="6.97", exact=7.56, difference="A coarse tree."), 7.56, "difference"),
        (Claim(printed="0.00", exact=0.001, difference="A coarse tree."), 0.001, "match"),
    ],
)
def test_the_status_follows_from_the_numbers(claim, computed, status):
    assert claim.verdict(computed)[0] == status


def test_each_entry_of_a_printed_list_is_judged_alone():
    claims = {"printed": ["0.10", "0.32"], "exact": [0.1, 0.23], "misprint": "Swapped."}
    case = Case(id="a", source="b", inputs={}, claims=claims)
    found = [(figure.id, figure.status, figure.note) for figure in case.judge([0.1, 0.23])]
    assert found == [("a", "match", "Entry 1."), ("a", "misprint", "Entry 2. Swapped.")]
    with pytest.raises(ValueError, match="not shaped"):
        list(case.judge(0.1))


@pytest.mark.parametrize(
    ("sources", "count"),
    [
        (["Baule tables"], 123),
        (["Klein 1996, table 1"], 90),
        (["klein1996-t1-1"], 1),
        (["klein1996-t1", "klein1996-t1-1", "meissner-counter"], 108),
    ],
)
def test_figures_are_picked_by_family_source_or_id(sources, count):
    assert len(validate(*sources)) == count


@pytest.mark.parametrize("source", ["newton", "Klein 1996, table 9"])
def test_an_unknown_source_is_refused(source):
    with pytest.raises(InputError, match=f"'{source}' is not known"):
        validate(source)
