"""A million positions through `ww.value`, beside the same formula in NumPy and SciPy."""

import dataclasses
import timeit
from functools import partial

import numpy as np
import QuantLib as ql
from scipy.special import ndtr, owens_t

import wrongway as ww
from benchmarks.thesis_simulation import thesis_simulation
from benchmarks.timing import Row, best_of, best_of_each
from wrongway.numerics.threads import in_parallel
from wrongway.vulnerable.models import MODELS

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


def call(product, model, columns, threads=1, function=ww.value):
    return partial(function, *position(product, model, columns), threads=threads)


def klein_in_slices(columns, threads):
    """The baseline on our threads. Its gain from the second shows what the machine has to give."""

    def work(start, stop):
        klein({name: x[start:stop] for name, x in columns.items()})

    in_parallel(work, ROWS // 4, threads, size=ROWS // 8)


def klein_rows(columns):
    ours = [call(ww.Call, ww.Klein, columns, threads) for threads in (1, 2)]
    np.testing.assert_allclose(ours[0]().value, klein(columns), atol=1e-9)
    peers = [partial(klein, columns), partial(black_scholes, columns)]
    peers += [partial(klein_in_slices, columns, threads) for threads in (1, 2)]
    one, two, baseline, plain, peer_one, peer_two = best_of_each(ours + peers, 20)
    task = "A million Klein calls"
    return [
        Row(task, one, BASELINE, baseline, "at least 15x faster"),
        Row(task, one, "Its four terms by QuantLib", quantlib_terms()),
        Row(task, one, "Default-free Black-Scholes in NumPy", plain),
        Row(f"{task}, two threads", two, BASELINE, baseline, "at least 25.5x faster"),
        Row(f"{task}, two threads", two, "One thread", one, "at least 1.7x faster"),
        Row(f"For scale: {BASELINE}, 250,000 calls, two threads", peer_two, "One thread", peer_one),
    ]


def harder_rows(columns):
    tasks = [
        ("A million variable-boundary calls", ww.Call, ww.VariableBoundary, "at most 2x"),
        ("A million Klein bonus certificates", ww.BonusCertificate, ww.Klein, "at most 1x"),
        ("A million Klein down-and-out puts", ww.DownAndOutPut, ww.Klein, "at most 1x"),
    ]
    calls = [call(product, model, columns) for _, product, model, _ in tasks]
    *ours, baseline, simulated = best_of_each(
        [*calls, partial(klein, columns), thesis_simulation], 3
    )
    rows = [
        Row(task[0], x, BASELINE, baseline, task[3]) for task, x in zip(tasks, ours, strict=True)
    ]
    task = "One of those variable-boundary calls"
    return [*rows, Row(task, ours[0] / ROWS, "Inglis's simulation", simulated)]


def greek_rows():
    for name, model in MODELS.items():
        rows = 10_000 if name.startswith("variable") else ROWS
        columns = book(rows)
        del columns["default_boundary"]
        greeks, values = best_of_each(
            [call(ww.Call, model, columns, 1, f) for f in (ww.greeks, ww.value)], 8
        )
        target = "" if model is ww.VariableBoundary else "at most 12x"
        yield Row(f"All greeks of {rows:,} calls, {name}", greeks, "Their values", values, target)


def scalar_rows():
    row = {name: float(x[0]) for name, x in book(1).items()}
    models = (ww.FixedRecovery, ww.Klein, ww.Baule, ww.VariableBoundary)
    loops = [partial(timeit.timeit, call(ww.Call, m, row, None), number=500) for m in models]
    for model, seconds in zip(models, best_of_each(loops, 100), strict=True):
        yield Row(f"One scalar call, {model.name}", seconds / 500, target="under 50 µs")


def run():
    columns = book()
    return [*klein_rows(columns), *harder_rows(columns), *greek_rows(), *scalar_rows()]
