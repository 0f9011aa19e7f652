"""Seeded random positions, from the everyday to the extreme."""

import dataclasses

import numpy as np

import wrongway as ww
from wrongway.products import PRODUCTS
from wrongway.vulnerable.models import MODELS

EUROPEAN = [name for name, kind in PRODUCTS.items() if not hasattr(kind, "monitoring")]
BARRIER = [name for name in PRODUCTS if name not in EUROPEAN]


def cells(rng, product, wild=False):
    """One row of inputs, enough for any model."""

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    spot = between(1e-3, 1e6) if wild else 100.0
    maturity = between(1e-3, 30) if wild else between(0.25, 4)
    volatility = between(1e-3, 1.2) if wild else between(0.15, 0.5)
    s = volatility * np.sqrt(maturity)
    reach = rng.choice([1, 3, 12]) if wild else 0.8
    low, middle, high = (spot * np.exp(s * np.sort(rng.uniform(-reach, reach, 3)))).tolist()
    away = s * (between(1e-3, 6) if wild else between(0.3, 1.5))
    assets = spot * (between(1e-2, 1e4) if wild else between(0.5, 5))
    asset_volatility = between(1e-3, 1) if wild else between(0.1, 0.4)
    debt = assets * np.exp(asset_volatility * np.sqrt(maturity) * rng.uniform(-4, 2 * wild - 0.3))
    correlation = rng.uniform(-0.9, 0.9)
    if wild and rng.random() < 0.5:
        correlation = rng.choice([-1, 1]) * (1 - rng.choice([0, between(1e-12, 0.1)]))
    recovery = rng.uniform(0, 0.9)
    chance = between(1e-8, 0.999) if wild else between(0.005, 0.3)
    return {
        "maturity": maturity,
        "strike": middle,
        "cap": high,
        "barrier": spot * float(np.exp(away if product.startswith("up") else -away)),
        "bonus_level": middle,
        "nominal": spot,
        "participation": between(0.2, 2),
        "initial_level": middle,
        "lower_level": low,
        "upper_level": high,
        "upper_payout": between(1, 2),
        "spot": spot,
        "volatility": volatility,
        "rate": rng.uniform(-0.02, 0.1),
        "dividend_yield": rng.uniform(0, 0.05),
        "spread": min(float(-np.log1p((recovery - 1) * chance) / maturity), 4.0),
        "recovery": recovery,
        "correlation": float(correlation),
        "assets": assets,
        "asset_volatility": asset_volatility,
        "debt": float(debt),
        "default_boundary": float(debt * rng.choice([1, rng.uniform(0.5, 1)])),
        "bankruptcy_cost": float(rng.choice([0, rng.random()])),
    }


def build(product, model, row):
    """The product, market and model that a row describes."""
    return tuple(
        kind(**{f.name: row[f.name] for f in dataclasses.fields(kind) if f.name in row})
        for kind in (PRODUCTS[product], ww.Market, MODELS[model])
    )


def stacked(rows):
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def pairs(models):
    """Every product with each of the models that can value it."""
    return [
        (product, model)
        for model in models
        for product in PRODUCTS
        if model != "first-passage" or (product in EUROPEAN and product != "forward")
    ]
