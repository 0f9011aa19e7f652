"""Rating migration made risk-neutral by market spreads (Jarrow, Lando and Turnbull 1997)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from wrongway.errors import InputError
from wrongway.inputs import PARTIAL_RECOVERY, RANGES, chosen, one_number
from wrongway.market.discounting import Rate, one_curve
from wrongway.market.periods import LENGTH
from wrongway.numerics.types import Bools, Floats
from wrongway.reduced_form.ratings import TransitionMatrix, periods_in
from wrongway.reduced_form.spreads import Spread, zero_spreads

Method: TypeAlias = Literal["horizon", "chained"]
Adjustment: TypeAlias = Literal["jlt", "kk"]

MOST_PERIODS = 4_000
_NOISE = 1e-13


@dataclass(frozen=True, kw_only=True, eq=False)
class JarrowLandoTurnbull:
    """A historical matrix, adjusted so that each rating's bonds have its market spread.

    A bond recovers R at its maturity, so a zero spread s fixes the risk-neutral probability of
    default by T at (1 - exp(-s T)) / (1 - R). Each row is scaled to give that probability.
    """

    history: TransitionMatrix
    spreads: Mapping[str, Spread] | None = None
    """Each rating's zero spreads. Without them there is no risk premium: history is used as is."""
    recovery: float
    method: Method = "horizon"
    """By "horizon", adjust each maturity's matrix on its own. If "chained", adjust a period at a
    time, so that the maturities belong to one Markov chain. Bond prices are the same."""
    adjustment: Adjustment = "jlt"
    """The original "jlt" scales every move out of a rating. "kk" sets the default probability and
    scales the rest (Kijima and Komoribayashi 1998), so it works for ratings that never default."""

    def __post_init__(self) -> None:
        if not isinstance(self.history, TransitionMatrix):
            raise InputError("history: give a TransitionMatrix, such as read_ratings returns.")
        one_number("recovery", self.recovery, PARTIAL_RECOVERY)
        chosen("method", self.method, ("horizon", "chained"))
        chosen("adjustment", self.adjustment, ("jlt", "kk"))

    def default_probability(self, maturity: float) -> Floats:
        """Each rating's risk-neutral probability of default within `maturity` years."""
        if self.spreads is None:
            return self.history.default_probability(maturity)
        return implied_defaults(self.history.ratings, self.spreads, self.recovery, maturity)

    def bond_price(self, maturity: float, *, rate: Rate) -> Floats:
        """Today's price of each rating's zero bond of face 1."""
        expected_loss = (1 - self.recovery) * self.default_probability(maturity)
        return one_curve(rate).discount_factor(maturity) * (1 - expected_loss)

    def matrix(self, maturity: float, *, start: float = 0.0) -> Floats:
        """The risk-neutral probabilities of migration from `start` to `maturity`.

        A later `start` needs the chained method, and must be a whole number of periods.
        """
        skipped, part = periods_in(self.history, one_number("start", start, RANGES["maturity"]))
        if start and (self.method != "chained" or part or start >= maturity):
            raise InputError(
                f'start: {start:g} is not allowed. A later start needs method="chained", and must '
                f"be a whole number of periods of {self.history.period:g} years, before maturity."
            )
        product = np.eye(len(self.history.probabilities))
        for adjusted, _ in list(self._links(maturity))[skipped:]:
            product = product @ adjusted
        return product

    def risk_premia(self, maturity: float) -> Floats:
        """The factor by which each rating's row is scaled. If chained, in the last period."""
        return list(self._links(maturity))[-1][1]

    def _links(self, maturity: float) -> Iterator[tuple[Floats, Floats]]:
        """The adjusted matrices whose product reaches `maturity`, and their risk premia."""
        history, years = self.history, one_number("maturity", maturity, LENGTH)
        ends = [years]
        if self.method == "chained":
            whole, part = periods_in(history, years)
            if whole > MOST_PERIODS:
                raise InputError(
                    f"maturity: {years:g} years is a chain of {whole:,} periods, and the limit is "
                    f"{MOST_PERIODS:,}. Use the horizon method, or a matrix of a longer period."
                )
            ends = [*(history.period * np.arange(1, whole + bool(part))), years]
        reached = np.eye(len(history.probabilities))
        for start, end in zip([0.0, *ends], ends, strict=False):
            historical = history.matrix(end - start)
            if self.spreads is None:
                yield historical, np.ones(len(history.ratings))
                continue
            adjusted, premia = self._adjusted(historical, self._targets(reached, end), end)
            reached = reached @ adjusted
            yield adjusted, premia

    def _targets(self, reached: Floats, end: float) -> Floats:
        """The default probabilities of the period to `end` that give the market's by then."""
        missing = self.default_probability(end) - reached[:-1, -1]
        cure = "No one chain has these spreads: use the horizon method, or a shorter maturity."
        if np.linalg.cond(reached[:-1, :-1]) > 1e10:
            raise InputError(
                f"By year {end:g}, today's ratings say too little of later ones to fit a chain. "
                "Use the horizon method, or a shorter maturity."
            )
        targets = np.asarray(np.linalg.solve(reached[:-1, :-1], missing), dtype=np.float64)
        self._refuse(
            (targets < -_NOISE) | (targets > 1 + _NOISE),
            targets,
            f"in the period to year {end:g}, it needs a default probability of {{:.4g}}",
            cure,
        )
        return np.clip(targets, 0.0, 1.0)

    def _adjusted(self, historical: Floats, targets: Floats, end: float) -> tuple[Floats, Floats]:
        """Scale each row so that its default probability is the target."""
        adjusted, live = historical.copy(), np.arange(len(targets))
        defaults, when = historical[:-1, -1], f"up to year {end:g}"
        if self.adjustment == "kk":
            survivals = historical[:-1, :-1].sum(axis=1)
            self._refuse(
                survivals == 0,
                1 - targets,
                f"it always defaults {when} in history, so no premium lets {{:.4g}} survive",
                "Leave it out of the matrix, as a form of default.",
            )
            premia = (1 - targets) / survivals
            adjusted[:-1] *= premia[:, None]
        else:
            cure = "Use Kijima and Komoribayashi's premia: --adjustment kk, or adjustment='kk'."
            self._refuse(
                (defaults == 0) & (targets > 0),
                targets,
                f"it never defaults {when} in history, so no premium gives the market's {{:.4g}}",
                cure,
            )
            premia = np.divide(targets, defaults, out=np.ones(len(live)), where=defaults > 0)
            stays = 1 - premia * (1 - historical[live, live])
            self._refuse(
                stays < -_NOISE,
                stays,
                f"its premium {when} leaves a probability of {{:.4g}} of keeping the rating",
                cure,
            )
            adjusted[:-1] *= premia[:, None]
            adjusted[live, live] = np.maximum(stays, 0.0)
        adjusted[:-1, -1] = targets
        return adjusted, premia

    def _refuse(self, bad: Bools, values: Floats, fault: str, cure: str) -> None:
        """Name the first `bad` rating with its `fault`, which formats its value, and the others."""
        if bad.any():
            first, *others = (self.history.ratings[row] for row in np.flatnonzero(bad))
            also = f" Likewise {', '.join(others)}." if others else ""
            raise InputError(f"{first}: {fault.format(values[bad][0])}.{also} {cure}")


def implied_defaults(
    ratings: Sequence[str], spreads: Mapping[str, Spread], recovery: float, maturity: float
) -> Floats:
    """Each rating's probability of default by `maturity` that its zero spread implies."""
    years = one_number("maturity", maturity, LENGTH)
    if not isinstance(spreads, Mapping):
        raise InputError(f"spreads: give them by rating, like {{{ratings[0]!r}: 0.01, ...}}.")
    if missing := [rating for rating in ratings if rating not in spreads]:
        raise InputError(f"spreads: there are none for {', '.join(missing)}. Give every rating's.")
    probabilities = np.empty(len(ratings))
    for row, rating in enumerate(ratings):
        try:
            spread = zero_spreads(spreads[rating], np.array([years]))[0]
        except InputError as error:
            raise InputError(f"{rating}, {error}") from None
        probabilities[row] = -np.expm1(-spread * years) / (1 - recovery)
        if probabilities[row] > 1 + _NOISE:
            raise InputError(
                f"{rating}: a spread of {spread:.6g} to year {years:g} needs a default probability "
                f"of {probabilities[row]:.4g}. With a recovery of {recovery:g} the spread can be "
                f"at most {-np.log(recovery) / years:.4g}. Write 1% as 0.01, or lower "
                "the recovery or the maturity."
            )
    return np.minimum(probabilities, 1.0)
