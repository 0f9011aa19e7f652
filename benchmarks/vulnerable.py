"""A million positions through `ww.value`, beside the same formula in NumPy and SciPy."""

import dataclasses
import timeit

import numpy as np
import QuantLib as ql
from scipy.special import ndtr, owens_t

import wrongway as ww
from benchmarks.thesis_simulation import thesis_simulation
from benchmarks.timing import Row, best_of

ROWS = 1_000_000
BASELINE = "Klein in NumPy and SciPy"


def book(rows=ROWS):
    """Everyday calls with every input an array, and correlations over the whole range."""
    draw = np.random.default_rng(1).uniform
    ranges = {
        "strike": (70, 130),
        "maturity": (0.25, 5),
        "spot": (80, 120),
        "volatility": (0.1, 0.5),
        "rate": (0, 0.05),
        "dividend_yield": (0, 0.03),
        "assets": (900, 1500),
        "asset_volatility": (0.05, 0.4),
        "debt": (700, 900),
        "default_boundary": (600, 700),
        "correlation": (-1, 1),
        "bankruptcy_cost": (0, 0.5),
        "barrier": (50, 75),
        "spread": (0.001, 0.03),
        "recovery": (0.2, 0.6),
    }
    columns = {name: draw(*limits, rows) for name, limits in ranges.items()}
    return {**columns, "bonus_level": columns["strike"] + 10}


def position(product, model, columns):
    return [
        kind(**{f.name: columns[f.name] for f in dataclasses.fields(kind) if f.name in columns})
        for kind in (product, ww.Market, model)
    ]


def bivariate(h, k, r):
    """Owen's (1956) formula."""
    c = np.sqrt(1 - r * r)
    owen = owens_t(h, (k - r * h) / (h * c)) + owens_t(k, (h - r * k) / (k * c))
    return 0.5 * (ndtr(h) + ndtr(k) - (h * k < 0)) - owen


def black_scholes(x):
    s = x["volatility"] * np.sqrt(x["maturity"])
    discount = np.exp(-x["rate"] * x["maturity"])
    asset, cash = x["spot"] * np.exp(-x["dividend_yield"] * x["maturity"]), x["strike"] * discount
    d = np.log(asset / cash) / s - s / 2
    return asset * ndtr(d + s) - cash * ndtr(d)


def klein(x):
    root, rho = np.sqrt(x["maturity"]), x["correlation"]
    s, v = x["volatility"] * root, x["asset_volatility"] * root
    discount = np.exp(-x["rate"] * x["maturity"])
    asset, cash = x["spot"] * np.exp(-x["dividend_yield"] * x["maturity"]), x["strike"] * discount
    d = np.log(asset / cash) / s - s / 2
    b = np.log(x["assets"] / discount / x["default_boundary"]) / v - v / 2
    survival = asset * bivariate(d + s, b + rho * s, rho) - cash * bivariate(d, b, rho)
    in_asset = asset * np.exp(rho * s * v) * bivariate(d + s + rho * v, -b - v - rho * s, -rho)
    default = in_asset - cash * bivariate(d + rho * v, -b - v, -rho)
    return survival + (1 - x["bankruptcy_cost"]) * x["assets"] / discount / x["debt"] * default


def quantlib_terms(rows=20_000):
    """The time of QuantLib's bivariate normal alone, for four terms a row, scaled to all rows."""
    points = np.random.default_rng(1).uniform(-1, 1, (rows, 3)).tolist()

    def terms():
        for h, k, r in points:
            cdf = ql.BivariateCumulativeNormalDistributionWe04DP(r)
            cdf(h, k), cdf(k, -h), cdf(-h, k), cdf(h, h)

    return best_of(terms, 3) * ROWS / rows


def run():
    columns = book()

    def timed(product, model, threads=1, function=ww.value):
        held = position(product, model, columns)
        return best_of(lambda: function(*held, threads=threads), 7 if model is ww.Klein else 3)

    calls = ww.value(*position(ww.Call, ww.Klein, columns))
    np.testing.assert_allclose(calls.value, klein(columns), atol=1e-9)
    baseline, one = best_of(lambda: klein(columns), 3), timed(ww.Call, ww.Klein)
    task = "A million Klein calls"
    plain = best_of(lambda: black_scholes(columns))
    rows = [
        Row(task, one, BASELINE, baseline, "at least 15x faster"),
        Row(task, one, "Its four terms by QuantLib", quantlib_terms()),
        Row(task, one, "Default-free Black-Scholes in NumPy", plain),
        Row(
            f"{task}, two threads", timed(ww.Call, ww.Klein, 2), "One thread", one, "at least 1.7x"
        ),
    ]
    for task, product, model, target in (
        ("A million variable-boundary calls", ww.Call, ww.VariableBoundary, "at most 2x"),
        ("A million Klein bonus certificates", ww.BonusCertificate, ww.Klein, "at most 1x"),
        ("A million Klein down-and-out puts", ww.DownAndOutPut, ww.Klein, "at most 1x"),
    ):
        rows.append(Row(task, timed(product, model), BASELINE, baseline, target))
    exact, simulated = timed(ww.Call, ww.VariableBoundary) / ROWS, best_of(thesis_simulation, 3)
    rows.append(
        Row("One of those variable-boundary calls", exact, "Inglis's simulation", simulated)
    )
    for model in (
        ww.DefaultFree,
        ww.Independent,
        ww.Baule,
        ww.FixedRecovery,
        ww.Klein,
        ww.FirstPassage,
    ):
        greeks, values = timed(ww.Call, model, function=ww.greeks), timed(ww.Call, model)
        task = f"All greeks of a million calls, {model.name}"
        rows.append(Row(task, greeks, "Their values", values, "at most 12x"))

    scalars = position(ww.Call, ww.Klein, {name: float(x[0]) for name, x in columns.items()})
    scalar = min(timeit.repeat(lambda: ww.value(*scalars), number=1000, repeat=7)) / 1000
    return [*rows, Row("One scalar Klein call", scalar, target="under 50 µs")]
