"""Print the polynomial coefficients that `numerics` uses: Chebyshev fits at 50 digits."""

import mpmath as mp

mp.mp.dps = 50


def mills(t):
    """N(-x) exp(x^2/2) (x + 5), with t = (x - 5)/(x + 5)."""
    x = 5 * (1 + t) / (1 - t)
    return mp.ncdf(-x) * mp.exp(x * x / 2) * (x + 5)


EDGE = mp.log(2) / 2
FITS = {
    "_EXPM1": (lambda r: (mp.expm1(r) - r) / r**2, [-EDGE, EDGE + mp.mpf(10) ** -9], 11),
    "_ATANH": (lambda z: (2 * mp.atanh(mp.sqrt(z)) / mp.sqrt(z) - 2) / z, [0, 0.02944], 7),
    "_MILLS": (mills, [-1, 1 - mp.mpf(10) ** -9], 23),
    "_EXP2": (lambda f: 2**f, [-0.5, 0.5], 10),
}

if __name__ == "__main__":
    for name, (function, interval, terms) in FITS.items():
        coefficients, error = mp.chebyfit(function, interval, terms, error=True)
        print(f"{name} = {tuple(float(c) for c in reversed(coefficients))}  # {float(error):.1e}")
