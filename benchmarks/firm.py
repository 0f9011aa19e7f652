"""Firms from their equity beside the `merton` package, and the two-factor bond solver."""

import numpy as np
from merton.calibration import jmr_iterative

from benchmarks.timing import Row, best_of
from wrongway import calibration, structural

FIRMS = 200_000
PEER_FIRMS = 500


def run() -> list[Row]:
    return [*_firms(), *_bonds()]


def _firms() -> list[Row]:
    rng = np.random.default_rng(1974)
    equity, debt = rng.uniform(10, 200, FIRMS), rng.uniform(10, 300, FIRMS)
    volatility = rng.uniform(0.15, 0.9, FIRMS)
    market = {"equity": equity, "equity_volatility": volatility, "debt": debt}

    def ours() -> calibration.Firm:
        return calibration.firm_from_equity(**market, maturity=1.0, rate=0.03, threads=1)

    def peer() -> list[float]:
        """Its bare solver of the same two equations, which is faster than its `batch_fit`."""
        some = np.c_[equity, volatility, debt][:PEER_FIRMS].tolist()
        fits = (jmr_iterative(equity=e, equity_vol=s, debt=d, rf=0.03, T=1.0) for e, s, d in some)
        return [fit.asset_value for fit in fits]

    np.testing.assert_allclose(np.asarray(ours().assets)[:PEER_FIRMS], peer(), rtol=1e-6)
    return [
        Row(
            "Assets from equity, per firm, one thread",
            best_of(ours) / FIRMS,
            "merton",
            best_of(peer, 3) / PEER_FIRMS,
            "at least 50x faster, and at most 2 microseconds",
        )
    ]


def _bonds() -> list[Row]:
    terms = {
        "assets": 240,
        "asset_volatility": 0.2,
        "debt": 100,
        "maturity": 10,
        "rate": 0.05,
        "recovery": 0.6,
        "mean_reversion": 0.3,
        "long_run_rate": 0.06,
        "asset_rate_correlation": -0.25,
    }
    bonds = {
        "Longstaff-Schwartz": structural.LongstaffSchwartz(**terms, rate_volatility=0.02),
        "Kim-Ramaswamy-Sundaresan": structural.KimRamaswamySundaresan(
            **terms, rate_volatility=0.08, coupon=0.07, payout_rate=0.05
        ),
    }
    return [
        Row(f"One {name} bond", best_of(bond.value, 3), target="at most 1 s")
        for name, bond in bonds.items()
    ]
