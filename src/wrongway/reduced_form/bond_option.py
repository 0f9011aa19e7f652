"""European options on a risky zero bond, on a short-rate lattice (Jarrow and Turnbull 1995)."""

from collections.abc import Sequence

import numpy as np

from wrongway.market.credit_curve import CreditCurve
from wrongway.market.lattice import Lattice, roll_back, zero_prices
from wrongway.numerics.types import Floats, Ints

MOST_PATHS = 100_000
"""Beyond this many paths of a reinvested recovery, near neighbours at a node are merged."""


class BondOptions:
    """Options of one expiry on a bond whose recovery is paid at the next of `payment_steps`.

    The last of those steps is the bond's maturity. At expiry the bond is in one of three states:
    alive; in default, with the recovery still to come; or gone, with the recovery reinvested at
    the short rate.
    """

    def __init__(
        self, lattice: Lattice, issuer: CreditCurve, payment_steps: Sequence[int], expiry: int
    ) -> None:
        self._lattice, self._expiry, self._recovery = lattice, expiry, float(issuer.recovery)
        earlier = [step for step in payment_steps[:-1] if step < expiry]
        later = list(payment_steps[len(earlier) :])
        steps = np.array([*earlier, expiry, *later])
        defaulted = np.asarray(issuer.default_probability(lattice.step * steps))
        defaults = np.diff(defaulted, prepend=0.0)

        self._survival = float(issuer.survival_probability(lattice.step * expiry))
        self._awaiting = float(defaults[len(earlier)])
        self._reinvested = dict(zip(earlier, defaults, strict=False))

        nodes = len(lattice.state_prices[later[-1]])
        bond = np.full(nodes, issuer.survival_probability(lattice.step * later[-1]))
        for k in range(len(steps) - 1, len(earlier), -1):
            bond = roll_back(lattice, bond + self._recovery * defaults[k], steps[k], steps[k - 1])
        self._surviving_bond = bond
        """Its price at each node at expiry, times the probability of survival."""
        self._awaited_recovery = self._recovery * zero_prices(lattice, later[0], expiry)

    def value(self, sign: float, strike: float) -> float:
        """Today's value of the call (`sign` 1) or the put (-1)."""
        alive = np.maximum(sign * (self._surviving_bond - self._survival * strike), 0.0)
        awaiting = self._awaiting * np.maximum(sign * (self._awaited_recovery - strike), 0.0)
        on_nodes = self._lattice.state_prices[self._expiry] @ (alive + awaiting)
        return float(on_nodes) + self._on_reinvested_recovery(sign, strike)

    def _on_reinvested_recovery(self, sign: float, strike: float) -> float:
        """The option's value on the paths where the recovery was paid before expiry.

        The amount then depends on the path, so paths are followed forward: each has a node, an
        amount and a weight, which is its discounted probability. A path is settled as soon as it
        is sure to end on one side of the strike, since the payoff is linear from there on.
        """
        if not self._reinvested:
            return 0.0
        lattice, total = self._lattice, 0.0
        lowest, highest, mean = self._outlook()
        node, amount, weight = np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0)
        for at in range(min(self._reinvested), self._expiry + 1):
            if at in self._reinvested:
                prices = lattice.state_prices[at]
                node = np.append(node, np.arange(len(prices)))
                amount = np.append(amount, np.full(len(prices), self._recovery))
                weight = np.append(weight, prices * self._reinvested[at])

            settled = (amount <= strike * lowest[at][node]) | (amount >= strike * highest[at][node])
            gain = sign * (amount - strike * mean[at][node])
            total += float(weight[settled] @ np.maximum(gain[settled], 0.0))
            live = ~settled & (weight > 0)
            if not live.any():
                node, amount, weight = node[:0], amount[:0], weight[:0]
                continue
            node, amount, weight = _merged(node[live], amount[live], weight[live])

            onward, discount = lattice.branches[at], lattice.discounts[at][node]
            amount = np.repeat(amount / discount, onward.children.shape[1])
            weight = ((weight * discount)[:, None] * onward.probabilities[node]).ravel()
            node = onward.children[node].ravel()
        return total

    def _outlook(self) -> tuple[dict[int, Floats], ...]:
        """From each step's nodes to expiry: the least, the greatest and the mean discount."""
        ones = np.ones(len(self._lattice.state_prices[self._expiry]))
        lowest, highest, mean = ({self._expiry: ones} for _ in range(3))
        for at in reversed(range(self._expiry)):
            children, discount = self._lattice.branches[at].children, self._lattice.discounts[at]
            lowest[at] = discount * lowest[at + 1][children].min(axis=1)
            highest[at] = discount * highest[at + 1][children].max(axis=1)
            mean[at] = roll_back(self._lattice, mean[at + 1], at + 1, at)
        return lowest, highest, mean


def _merged(node: Ints, amount: Floats, weight: Floats) -> tuple[Ints, Floats, Floats]:
    """Replace the paths at a node whose amounts nearly agree by one, of the same weight and mean.

    Amounts are binned by the hyperbolic arcsine of their standard score at the node, so bins are
    finest where the weight is, and widen in the tails.
    """
    if len(node) <= MOST_PATHS:
        return node, amount, weight
    node_weight = np.maximum(np.bincount(node, weight), 1e-300)
    gap = amount - (np.bincount(node, weight * amount) / node_weight)[node]
    deviation = np.sqrt(np.bincount(node, weight * gap**2) / node_weight)
    score = np.arcsinh(gap / np.maximum(deviation, 1e-12)[node])
    bins = max(MOST_PATHS // (3 * len(node_weight)), 100)
    place = np.clip((score + 3) / 6 * bins, 0, bins - 1).astype(np.int64)
    merged_weight = np.asarray(np.bincount(node * bins + place, weight), dtype=np.float64)
    merged_value = np.bincount(node * bins + place, weight * amount)
    kept = np.flatnonzero(merged_weight > 1e-200)
    return kept // bins, merged_value[kept] / merged_weight[kept], merged_weight[kept]
