import mpmath as mp
import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from wrongway.numerics.bivariate_normal import bivariate_normal_cdf
from wrongway.numerics.elementary import exp, expm1, log, log1p, log_ratio, quick_exp2
from wrongway.numerics.normal import normal_cdf, normal_quantile
from wrongway.numerics.rows import row_kernel


@row_kernel("a test of the elementary functions", outputs=6)
def elementary(x, y):
    return exp(x), expm1(x), quick_exp2(-abs(x)), log(y), log1p(y), log_ratio(y + 3.0, 3.0)


def test_compiled_functions_match_the_c_library():
    rng = np.random.default_rng(1)
    x = rng.choice([-1, 1], 20_000) * 10 ** rng.uniform(-20, 2.84, 20_000)
    y = 10 ** rng.uniform(-30, 30, 20_000)
    right = np.exp(x), np.expm1(x), 2 ** -abs(x), np.log(y), np.log1p(y), np.log1p((y + 3 - 3) / 3)
    for found, exact, within in zip(elementary(x, y), right, (1, 2, 12, 1, 2, 2), strict=True):
        np.testing.assert_allclose(found, exact, rtol=within * 4.5e-16)


def test_compiled_functions_at_the_ends_of_their_ranges():
    assert elementary(-1e9, 0.0)[:2] == (0, -1)
    assert elementary(1e9, np.inf)[::3] == (np.inf, np.inf)
    assert elementary(0.0, 0.0)[3] == -np.inf
    assert np.isnan(elementary(np.nan, -2.0)[:5]).tolist() == [True, True, False, True, True]


def test_normal_keeps_its_digits_in_the_tail():
    x = np.linspace(-37, 8, 4501)
    with mp.workdps(30):
        exact = np.array([float(mp.ncdf(point)) for point in x.tolist()])
    assert np.all(abs(normal_cdf(x) / exact - 1) <= (3 + x * x) * 2.3e-16)


def test_quantile_in_both_tails():
    p = np.geomspace(1e-290, 0.499, 500)
    np.testing.assert_allclose(normal_quantile(p, 1 - p), ndtri(p), rtol=1e-14, atol=1e-15)
    np.testing.assert_allclose(normal_quantile(1 - p, p), -ndtri(p), rtol=1e-14, atol=1e-15)


@pytest.mark.parametrize(("r", "exact"), [(0, 0.5037184216), (1, 0.5987063257), (-1, 0.4400510718)])
def test_bivariate_at_extreme_correlations(r, exact):
    assert bivariate_normal_cdf(0.25, 1.0, float(r))[0] == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize(
    ("h", "r", "exact"),
    [(-3, -0.5, 7.147502181e-11), (-5, -0.5, 3.43257348e-25), (-2, -0.9, 3.738650481e-21)],
)
def test_bivariate_tail_is_not_negative_and_knows_its_error(h, r, exact):
    found, error = bivariate_normal_cdf(float(h), float(h), r)
    assert found >= 0
    assert abs(found - exact) <= error + 1e-9 * exact
    assert error < 1e-14


def by_quadrature(h, k, r):
    """Integrate a positive function, so that the result is right in relative terms."""
    c = np.sqrt((1 - r) * (1 + r))
    near = np.outer([-1, 1], 2.0 ** -np.arange(30)).ravel()
    edges = np.concatenate([np.arange(-40, 40, 0.125), h + near, k / r + near, [h]])
    edges = np.unique(np.clip(edges, -40, h)).astype(np.longdouble)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (1 + nodes)
    inner = ndtr(((k - r * x) / c).astype(float))
    return float(np.sum(half * weights * np.exp(-x * x / 2) * inner) / np.sqrt(2 * np.pi))


def test_bivariate_error_stays_within_its_bound():
    rng = np.random.default_rng(2)
    for _ in range(1500):
        h, k = rng.choice([1, 3, 9]) * rng.uniform(-2, 1.2, 2)
        r = rng.choice([rng.uniform(-1, 1), rng.choice([-1, 1]) * (1 - 10 ** rng.uniform(-9, 0))])
        found, error = bivariate_normal_cdf(h, k, r)
        exact = by_quadrature(h, k, r)
        assert abs(found - exact) <= min(error + 1e-13 * exact, 3e-15), (h, k, r)
