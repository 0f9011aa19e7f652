import pytest

from wrongway.validation.runner import FAMILIES, validate


@pytest.fixture(scope="module")
def figures():
    return validate()


def test_no_published_figure_fails(figures):
    assert len(figures) >= len(FAMILIES)
    assert [figure for figure in figures if figure.status == "failure"] == []
