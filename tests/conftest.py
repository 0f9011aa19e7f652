from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

OUTSIDE = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def outside():
    """Find a market or reference file that is kept outside the project, or skip the test."""

    def find(name):
        path = OUTSIDE / name
        if not path.exists():
            pytest.skip(f"{name} is not here")
        return path

    return find
