import mpmath as mp
import numpy as np
import pytest

from wrongway.numerics.differences import Input, differentiated
from wrongway.numerics.jets import Jet
from wrongway.numerics.normal import normal_cdf


def formula(x, y, lib, cdf):
    return cdf(lib.log(x / y) / lib.sqrt(y)) * lib.exp(-x * y) - lib.log1p(abs(lib.expm1(-x))) / x


def test_jets_match_high_precision_derivatives():
    found = formula(Jet.input("x", 0.7, True), Jet.input("y", 1.3, True), np, normal_cdf)
    with mp.workdps(30):
        for name, axis in (("x", np.array([1, 0])), ("y", np.array([0, 1]))):
            for order, derivatives in ((1, found.first), (2, found.second)):
                orders = (order * axis).tolist()
                exact = mp.diff(lambda x, y: formula(x, y, mp, mp.ncdf), (0.7, 1.3), orders)
                assert derivatives[name] == pytest.approx(float(exact), rel=1e-12)


def test_differences_stay_inside_the_range():
    def inside(x, threads):
        assert np.all(abs(x) <= 1)
        return (np.sin(3 * x),)

    x = np.array([-1, -0.99999999, 0.2, 0.99, 1])
    (found,) = differentiated(inside, [Input(Jet.input("x", x), 0.5, -1, 1)], 1)
    np.testing.assert_allclose(found.first["x"], 3 * np.cos(3 * x), rtol=1e-7)
