import os
import subprocess
import sys

import numpy as np
import pytest

from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
from wrongway.numerics.machine_code import processor
from wrongway.numerics.threads import in_parallel

PROGRAM = """
import sys
from wrongway.numerics.normal import normal_cdf
print(round(normal_cdf(1.0), 9), "numba" in sys.modules)
"""


def run(program=PROGRAM, **variables):
    clean = {name: x for name, x in os.environ.items() if "CACHE" not in name}
    done = subprocess.run(
        [sys.executable, "-c", program],
        env={**clean, **{name: str(x) for name, x in variables.items()}},
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout.split(), done.stderr


def test_code_is_compiled_once_and_again_if_damaged(tmp_path):
    printed, said = run(WRONGWAY_CACHE_DIR=tmp_path)
    assert printed == ["0.841344746", "True"]
    assert "Compiling the normal distribution" in said
    assert run(WRONGWAY_CACHE_DIR=tmp_path) == (["0.841344746", "False"], "")

    (stored,) = tmp_path.rglob("*.kernel")
    stored.write_bytes(stored.read_bytes()[:-9])
    assert run(WRONGWAY_CACHE_DIR=tmp_path)[0] == ["0.841344746", "True"]


def test_code_is_kept_even_if_home_cannot_be_written(tmp_path):
    (tmp_path / "home").write_text("a file, so that nothing can be made inside it")
    places = {"HOME": tmp_path / "home", "TMPDIR": tmp_path}
    run(**places)
    assert run(**places) == (["0.841344746", "False"], "")


def test_importing_loads_nothing_heavy():
    program = "import sys, wrongway; print(*{'numpy', 'numba', 'polars'} & set(sys.modules))"
    assert run(program) == ([], "")


@pytest.mark.parametrize("threads", [1, 3])
def test_each_item_is_worked_once_and_failures_surface(threads):
    visits = np.zeros(1001)

    def visit(start, stop):
        visits[start:stop] += 1

    in_parallel(visit, visits.size, threads, size=7)
    assert np.all(visits == 1)
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda start, stop: 1 / (start - 700), visits.size, threads, size=7)


@pytest.mark.skipif("+avx512f" not in processor()[1], reason="every other test runs without it")
def test_processors_without_the_widest_vectors_get_the_same_numbers(tmp_path):
    program = """
import numpy as np
from wrongway.numerics import machine_code
from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
machine_code.processor = lambda: ("haswell", "")
x = np.linspace(-1, 1, 99)
print(*bivariate_normal_cdf(5 * x, np.sin(9 * x), x)[0].tolist())
"""
    printed, _ = run(program, WRONGWAY_CACHE_DIR=tmp_path, NUMBA_CPU_NAME="generic")
    x = np.linspace(-1, 1, 99)
    here = bivariate_normal_cdf(5 * x, np.sin(9 * x), x)[0]
    np.testing.assert_allclose(np.array(printed, dtype=float), here, rtol=1e-14, atol=1e-16)
