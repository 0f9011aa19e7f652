"""Values by dense quadrature of payoffs written from the term sheets. It shares no package code."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr, ndtri

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)
LEVELS = ("strike", "cap", "barrier", "bonus_level", "initial_level", "lower_level", "upper_level")


def payoff(product, s, touched):
    """What one piece pays at maturity, without coupons."""
    p, name = product, product.name
    if "-and-" in name:
        alive = touched == ("-in-" in name)
        return alive * np.maximum((s - p.strike) * (1 if name.endswith("call") else -1), 0)
    cap = getattr(p, "cap", None) or np.inf
    return {
        "call": lambda: np.maximum(s - p.strike, 0),
        "put": lambda: np.maximum(p.strike - s, 0),
        "digital-call": lambda: p.nominal * (s > p.strike),
        "digital-put": lambda: p.nominal * (s <= p.strike),
        "forward": lambda: s - p.strike,
        "tracker": lambda: s,
        "zero-bond": lambda: p.nominal + 0 * s,
        "discount-certificate": lambda: np.minimum(s, cap),
        "reverse-convertible": lambda: p.nominal * np.minimum(1, s / p.strike),
        "protected-note": lambda: (
            p.nominal
            * (1 + p.participation * np.maximum(np.minimum(s, cap) / p.initial_level - 1, 0))
        ),
        "index-note": lambda: (
            p.nominal
            * np.select(
                [s <= p.lower_level, s <= p.upper_level], [1, s / p.initial_level], p.upper_payout
            )
        ),
        "bonus-certificate": lambda: np.minimum(np.maximum(s, p.bonus_level * (not touched)), cap),
        "barrier-reverse-convertible": lambda: (
            p.nominal * np.minimum(1, s / p.strike if touched else 1 + 0 * s)
        ),
    }[name]()


class Case:
    """One position, as functions of the standardised log of the underlying, u."""

    def __init__(self, product, market, model, quantity):
        self.product, self.market, self.model, self.quantity = product, market, model, quantity
        self.time = product.maturity
        self.s = np.longdouble(market.volatility) * np.sqrt(np.longdouble(self.time))
        carry = (np.longdouble(market.rate) - market.dividend_yield) * self.time
        self.centre = carry - self.s**2 / 2

    def owed(self, u, touched):
        ending = self.market.spot * np.exp(self.centre + self.s * u)
        return (self.quantity * payoff(self.product, ending, touched)).astype(float)

    def chance(self, u, touched):
        """The probability of this outcome of the barrier, given u."""
        level = getattr(self.product, "barrier", None)
        if level is None:
            return float(not touched)
        start = np.log(np.longdouble(self.market.spot) / level)
        if (start <= 0) != self.product.name.startswith("up") or start == 0:
            return float(touched)
        exponent = np.minimum(-2 * start * (start + self.centre + self.s * u) / self.s**2, 0)
        return (np.exp(exponent) if touched else -np.expm1(exponent)).astype(float)

    def cushion(self, u, touched):
        """The mean and deviation of the log of the assets over the boundary, given u."""
        model, rho = self.model, self.model.correlation
        if model.name == "fixed-recovery":
            chance = -np.expm1(-model.spread * self.time) / (1 - model.recovery)
            return rho * u - ndtri(chance), np.sqrt(1 - rho**2)
        v = model.asset_volatility * np.sqrt(self.time)
        mean = self.market.rate * self.time - v * v / 2 + rho * v * u
        boundary = self.claims(u, touched, model.default_boundary)
        return np.log(model.assets / boundary) + mean, v * np.sqrt((1 - rho) * (1 + rho))

    def claims(self, u, touched, other):
        counted = self.model.name == "variable-boundary"
        return np.maximum(other + counted * np.maximum(self.owed(u, touched), 0), 1e-200)

    def default(self, u, touched):
        """The probability of default and the share lost, given u."""
        model = self.model
        x, c = self.cushion(u, touched)
        c = max(c, 1e-100)
        y = np.clip(x / c, -1e100, 1e100)
        chance = ndtr(-y)
        if model.name == "first-passage":
            start = np.log(model.assets / model.default_boundary)
            t = -2 * start / (model.asset_volatility**2 * self.time)
            back = np.exp(t * x + (t * c) ** 2 / 2 + log_ndtr(y + t * c))
            chance = chance + back if start > 0 else 1 + 0 * u
        if hasattr(model, "recovery"):
            return chance, (1 - model.recovery) * chance
        cover = self.claims(u, touched, model.default_boundary) / self.claims(
            u, touched, model.debt
        )
        paid = cover * np.exp(x + c * c / 2 + log_ndtr(-y - c))
        return chance, chance - (1 - model.bankruptcy_cost) * paid

    def mesh(self, touched):
        """Nodes and weights, packed geometrically around every kink and every step of default."""

        def packed(points):
            near = np.outer([-1, 1], 2.0 ** -np.arange(1, 46)).ravel()
            edges = [np.arange(-40, 60, 0.125), points, np.add.outer(points, near).ravel()]
            return np.unique(np.clip(np.concatenate(edges), -40, 60))

        levels = [getattr(self.product, name, None) for name in LEVELS]
        points = [
            (np.log(np.longdouble(level) / self.market.spot) - self.centre) / self.s
            for level in levels
            if level
        ]
        grid = packed(np.array(points, float))
        solvent = self.cushion(grid, touched)[0] > 0
        for i in np.flatnonzero(solvent[1:] != solvent[:-1]):
            step = brentq(
                lambda u: self.cushion(np.array(u), touched)[0], *grid[i : i + 2], xtol=1e-15
            )
            points.append(step)
        edges = packed(np.array(points, np.longdouble))
        half = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + half * (1 + NODES)).ravel(), (half * WEIGHTS).ravel()


def value(product, market, model, quantity=1.0):
    """Return the default-free value, the adjustment and the default probability."""
    case = Case(product, market, model, quantity)
    totals = np.zeros(3)
    with np.errstate(all="ignore"):
        for touched in (False, True) if hasattr(product, "barrier") else (False,):
            u, weights = case.mesh(touched)
            mass = weights * np.exp(-u * u / 2) / np.sqrt(2 * np.pi) * case.chance(u, touched)
            owed = case.owed(u, touched) * np.exp(-market.rate * case.time)
            chance, lost = case.default(u.astype(float), touched)
            totals += [mass @ owed, mass @ (np.maximum(owed, 0) * lost), (mass * chance).sum()]
    return totals
