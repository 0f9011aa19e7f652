"""Print the coefficients that `numerics` uses: fits at Chebyshev points, at 60 digits."""

import mpmath as mp

mp.mp.dps = 60


def mills_fit(degree=9, points=120):
    """N(-x) exp(x^2/2) for x >= 0 as P/Q, by Sanathanan and Koerner's reweighted least squares.

    It is exact at 0, and closest where x is small, since rounding x itself costs more further out.
    """
    xs = [5 * mp.tan(mp.pi * (i + 0.5) / (2 * points)) ** 2 for i in range(points)]
    exact = [mp.ncdf(-x) * mp.exp(x * x / 2) for x in xs]
    q = [1] * (degree + 2)
    for _ in range(8):
        scales = [min(1 + x * x, 25) * mp.polyval(q[::-1], x) for x in xs]
        rows = [
            [x**j / (y * scale) for j in range(1, degree + 1)]
            + [-(x**j) / scale for j in range(1, degree + 2)]
            for x, y, scale in zip(xs, exact, scales, strict=True)
        ]
        right = [(1 - 0.5 / y) / scale for y, scale in zip(exact, scales, strict=True)]
        found = list(mp.qr_solve(mp.matrix(rows), mp.matrix(right))[0])
        p, q = [0.5, *found[:degree]], [1, *found[degree:]]
    fitted = [mp.polyval(p[::-1], x) / mp.polyval(q[::-1], x) for x in xs]
    return p, q, max(abs(ours / y - 1) for ours, y in zip(fitted, exact, strict=True))


EDGE = mp.log(2) / 2
FITS = {
    "_EXPM1": (lambda r: (mp.expm1(r) - r) / r**2, [-EDGE, EDGE + mp.mpf(10) ** -9], 11),
    "_ATANH": (lambda z: (2 * mp.atanh(mp.sqrt(z)) / mp.sqrt(z) - 2) / z, [0, 0.02944], 7),
    "_EXP2": (lambda f: 2**f, [-1 / 32, 1 / 32], 7),
    "_QUICK_EXP2": (lambda f: 2**f, [-1 / 32, 1 / 32], 6),
}

if __name__ == "__main__":
    for name, (function, interval, terms) in FITS.items():
        coefficients, error = mp.chebyfit(function, interval, terms, error=True)
        print(f"{name} = {tuple(float(c) for c in reversed(coefficients))}  # {float(error):.1e}")
    *polynomials, error = mills_fit()
    for name, coefficients in zip(("_MILLS_ABOVE", "_MILLS_BELOW"), polynomials, strict=True):
        print(f"{name} = {tuple(map(float, coefficients))}  # {float(error):.1e}")
