"""The simulation by which Inglis (2001, section 4.6) values a call under a variable boundary."""

import numpy as np


def thesis_simulation(
    *,
    spot: float = 50.0,
    strike: float = 40.0,
    maturity: float = 3.0,
    volatility: float = 0.3,
    rate: float = 0.05,
    mean_reversion: float = 0.5,
    long_run_rate: float = 0.08,
    rate_volatility: float = 0.03,
    assets: float = 100.0,
    asset_volatility: float = 0.1,
    debt: float = 90.0,
    bankruptcy_cost: float = 0.25,
    correlation: float = 0.0,
    paths: int = 20_000,
    steps: int = 128,
    seed: int = 0,
) -> float:
    """Value one call by Euler steps on antithetic pairs. The defaults are the base case."""
    random, step = np.random.default_rng(seed), maturity / steps
    prices, firm, short_rate = (np.full(paths, x) for x in (spot, assets, rate))
    interest = np.zeros(paths)
    for _ in range(steps):
        draws = random.standard_normal((3, paths // 2)) * np.sqrt(step)
        own, market, rates = np.hstack([draws, -draws])
        shock = correlation * market + np.sqrt(1 - correlation**2) * own
        earned = short_rate * step
        prices *= 1 + earned + volatility * market
        firm *= 1 + earned + asset_volatility * shock
        interest += earned
        short_rate += mean_reversion * (long_run_rate - short_rate) * step + rate_volatility * rates
    payoff = np.maximum(prices - strike, 0)
    claims = debt + payoff
    share = np.where(firm < claims, (1 - bankruptcy_cost) * firm / np.maximum(claims, firm), 1.0)
    return float(np.mean(np.exp(-interest) * payoff * share))
