"""Default swaps whose seller can default: the simulation, and a book of standard swaps."""

import numpy as np

from benchmarks.timing import Row, best_of
from wrongway import CreditCurve, cds

PATHS, STEPS, STEP = 100_000, 20, 0.25
TRADES = 10_000


def run() -> list[Row]:
    return [_simulation(), _book()]


def _simulation() -> Row:
    def ours() -> object:
        return cds.value_by_simulation(
            maturity=STEPS * STEP,
            curve=CreditCurve.flat(0.03, recovery=0.4),
            seller_curve=CreditCurve.flat(0.02, recovery=0.4),
            correlation=0.3,
            rate=0.04,
            caplet_volatility=0.2,
            reference_volatility=0.5,
            seller_volatility=0.5,
            paths=PATHS,
            threads=1,
        )

    return Row(
        task=f"Vulnerable premium on the Libor Market Model, {PATHS:,} paths of {STEPS} steps",
        ours=best_of(ours, 3),
        peer="NumPy, evolving the three curves and valuing nothing",
        peer_seconds=best_of(_evolve_in_numpy, 1),
        target="about a second",
    )


def _evolve_in_numpy(block: int = 2000) -> None:
    random = np.random.default_rng(0)
    for rate, volatility in ((0.04, 0.2), (0.03, 0.5), (0.02, 0.5)):
        deviation = volatility * np.sqrt(STEP)
        for _ in range(PATHS // block):
            interest = np.full((STEPS, block), rate * STEP)
            for step in range(1, STEPS):
                live = interest[step:]
                drift = np.cumsum(deviation * live / (1 + live), axis=0)
                live *= np.exp(deviation * (drift - deviation / 2 + random.standard_normal(block)))


def _book() -> Row:
    random = np.random.default_rng(0)
    swaps = cds.Swap(trade_date="2026-12-21", maturity=random.integers(1, 11, TRADES), coupon=0.01)
    quotes = {"quoted_spread": random.uniform(0.005, 0.05, TRADES), "recovery": 0.4}
    seller = {"seller_spread": 0.01, "seller_recovery": 0.4, "correlation": 0.2}
    return Row(
        task=f"Vulnerable premium and adjustment of {TRADES:,} standard swaps",
        ours=best_of(lambda: cds.seller_risk(swaps, 0.03, **quotes, **seller), 3),
    )
