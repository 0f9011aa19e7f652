"""Default that is independent of rates, with a fixed recovery (Jarrow and Turnbull 1995)."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrongway.errors import InputError
from wrongway.inputs import (
    FINITE,
    NON_NEGATIVE,
    PARTIAL_RECOVERY,
    POSITIVE,
    RATE,
    SHARE,
    checked,
    chosen,
    common_shape,
    one_number,
    plain,
    refuse,
)
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discounting import Rate, one_curve, refuse_mixed_dates
from wrongway.market.lattice import Lattice, steps_to
from wrongway.market.periods import LENGTH, ROUNDING, per_period, period_ends, refuse_after
from wrongway.numerics.types import Floats, Real
from wrongway.reduced_form.bond_option import BondOptions
from wrongway.reduced_form.defaults import VulnerableValue
from wrongway.reduced_form.rate_swap import swap_value

RecoveryOf: TypeAlias = Literal["treasury", "face"]


@dataclass(frozen=True, kw_only=True, eq=False)
class JarrowTurnbull:
    """An issuer that may default in each of a run of periods, whatever rates do.

    Within a period the hazard rate is flat. With P the discount factor, S the probability of
    survival and R the recovery, a zero bond that matures at the end of period n is worth

        treasury:  P[n] (S[n] + R (1 - S[n]))
        face:      P[n] S[n] + R sum over k <= n of P[k] (S[k-1] - S[k])
    """

    times: ArrayLike
    """The years at which the periods end."""
    default_probabilities: ArrayLike
    """In each period, given survival to its start."""
    recovery: float
    rate: Rate
    """Options on bonds need a `Lattice`. With one, swaps allow for the volatility of rates."""
    recovery_of: RecoveryOf = "treasury"
    """When a bond's recovery is paid: at its maturity, or for "face" as the period ends."""

    def __post_init__(self) -> None:
        times = period_ends("times", self.times)
        probabilities = per_period(
            "default_probabilities", self.default_probabilities, len(times), SHARE
        )
        one_curve(self.rate)
        chosen("recovery_of", self.recovery_of, ("treasury", "face"))
        vars(self).update(
            times=times,
            default_probabilities=probabilities,
            recovery=one_number("recovery", self.recovery),
        )

    @classmethod
    def from_bond_prices(
        cls,
        *,
        times: ArrayLike,
        prices: ArrayLike,
        recovery: float,
        rate: Rate,
        recovery_of: RecoveryOf = "treasury",
    ) -> Self:
        """The issuer whose zero bonds of face 1, maturing at `times`, have these `prices`."""
        ends = period_ends("times", times)
        quotes = per_period("prices", prices, len(ends), POSITIVE)
        share = one_number("recovery", recovery, PARTIAL_RECOVERY)
        face = chosen("recovery_of", recovery_of, ("treasury", "face")) == "face"
        factors = np.asarray(one_curve(rate).discount_factor(ends))

        probabilities, alive, recovered = [], 1.0, 0.0
        for end, price, factor in zip(ends, quotes, factors, strict=True):
            earlier = recovered if face else share * factor * (1 - alive)
            probability = _implied(end, price, earlier, factor * alive, share)
            recovered += share * factor * alive * probability
            alive *= 1 - probability
            probabilities.append(probability)
        return cls(
            times=ends,
            default_probabilities=probabilities,
            recovery=share,
            rate=rate,
            recovery_of=recovery_of,
        )

    @classmethod
    def from_credit_curve(
        cls,
        curve: CreditCurve,
        *,
        times: ArrayLike,
        rate: Rate,
        recovery_of: RecoveryOf = "treasury",
    ) -> Self:
        """The issuer that has the recovery of `curve`, and its survival to each of `times`."""
        if not isinstance(curve, CreditCurve) or curve.shape:
            raise InputError("curve: give one issuer's CreditCurve, such as curves[0].")
        refuse_mixed_dates(curve=curve, rate=one_curve(rate))
        ends = period_ends("times", times)
        return cls(
            times=ends,
            default_probabilities=curve.forward_default_probability(
                np.append(0.0, ends[:-1]), ends
            ),
            recovery=float(curve.recovery),
            rate=rate,
            recovery_of=recovery_of,
        )

    @property
    def credit_curve(self) -> CreditCurve:
        """The same default risk as hazard rates."""
        return CreditCurve.from_period_probabilities(
            times=self._ends,
            default_probabilities=self.default_probabilities,
            recovery=self.recovery,
        )

    def default_probability(self, maturity: ArrayLike) -> Real:
        """The risk-neutral probability of default within `maturity` years."""
        return self.credit_curve.default_probability(self._within("maturity", maturity))

    def bond_price(self, maturity: ArrayLike) -> Real:
        """Today's price of the issuer's zero bond of face 1."""
        years = np.asarray(self._within("maturity", maturity))
        curve, issuer = one_curve(self.rate), self.credit_curve
        ends = np.minimum(self._ends, years[..., None])
        defaults = np.diff(issuer.default_probability(ends), prepend=0.0)
        paid = ends if self.recovery_of == "face" else years[..., None]
        recovered = self.recovery * np.sum(defaults * curve.discount_factor(paid), axis=-1)
        return plain(curve.discount_factor(years) * issuer.survival_probability(years) + recovered)

    def bond_option(
        self,
        kind: Literal["call", "put"],
        *,
        strike: ArrayLike,
        maturity: float,
        bond_maturity: float,
    ) -> Real:
        """A European option on the issuer's zero bond of face 1, by a writer who cannot default.

        The option survives the issuer's default: it is then on what the bond recovers.
        """
        sign = 1.0 if chosen("kind", kind, ("call", "put")) == "call" else -1.0
        strikes = np.asarray(checked("strike", strike))
        refuse(
            strikes > 10,
            "strike: {strike:g} is far above the bond's face of 1. Write {cure:g}.",
            strike=strikes,
            cure=strikes / 100,
        )
        lattice = self.rate
        if not isinstance(lattice, Lattice):
            raise InputError(
                "rate: an option on a bond needs a lattice of the short rate. "
                "Give the model rate=Lattice.hull_white(...)."
            )
        one_number("bond_maturity", bond_maturity, LENGTH)
        last = steps_to(lattice, "bond_maturity", self._within("bond_maturity", bond_maturity))
        expiry = steps_to(lattice, "maturity", maturity)
        if expiry > last:
            raise InputError(
                f"maturity: the option's {maturity:g} years is after the bond's "
                f"{bond_maturity:g}. It must expire while the bond exists."
            )
        payment_steps = [last]
        if self.recovery_of == "face":
            earlier = self._ends[self._ends < bond_maturity - ROUNDING]
            payment_steps = [*(steps_to(lattice, "times", end) for end in earlier), last]
        options = BondOptions(lattice, self.credit_curve, payment_steps, expiry)
        return plain(np.reshape([options.value(sign, k) for k in strikes.flat], strikes.shape))

    def vulnerable_option(
        self,
        *,
        default_free: ArrayLike,
        maturity: ArrayLike,
        method: Literal["proportional", "unit-notional"] = "proportional",
    ) -> VulnerableValue:
        """An option that this issuer wrote, whose payoff is independent of its default.

        With C the `default_free` value and Q the default probability, it is C (1 - Q (1 - R)).
        "unit-notional" is Meissner's C - P Q (1 - R). That is unsound, and can be negative: it
        charges the loss on a notional of 1, though only the option is owed.
        """
        clean = checked("default_free", default_free, NON_NEGATIVE)
        years = self._within("maturity", maturity)
        shape = common_shape({"default_free": clean, "maturity": years})
        proportional = chosen("method", method, ("proportional", "unit-notional")) == "proportional"
        exposure = clean if proportional else one_curve(self.rate).discount_factor(years)
        loss = exposure * self.default_probability(years) * (1 - self.recovery)
        return VulnerableValue(value=plain(clean - loss), default_free=plain(np.full(shape, clean)))

    def vulnerable_swap(
        self,
        side: Literal["receive-fixed", "pay-fixed"],
        *,
        fixed_rate: ArrayLike,
        times: ArrayLike | None = None,
        notional: ArrayLike = 1.0,
        method: Literal["close-out", "walk-away"] = "close-out",
    ) -> VulnerableValue:
        """An interest-rate swap with this issuer that starts today, and pays at `times`.

        They default to the ends of the model's periods. Under "close-out", default settles the
        remaining value: in full if it is owed to the issuer, and otherwise at the recovery.
        Under Meissner's "walk-away" it cancels every payment, even those owed to the issuer.
        """
        receives = chosen("side", side, ("receive-fixed", "pay-fixed")) == "receive-fixed"
        close_out = chosen("method", method, ("close-out", "walk-away")) == "close-out"
        fixed, size = checked("fixed_rate", fixed_rate, RATE), checked("notional", notional, FINITE)
        shape = common_shape({"fixed_rate": fixed, "notional": size})
        ends = self._ends if times is None else period_ends("times", times)
        self._within("times", ends)
        return swap_value(
            one_curve(self.rate),
            self.credit_curve,
            ends,
            fixed_rate=np.broadcast_to(fixed, shape),
            notional=np.broadcast_to(size if receives else -size, shape),
            close_out=close_out,
        )

    @property
    def _ends(self) -> Floats:
        return np.asarray(self.times)

    def _within(self, name: str, given: ArrayLike) -> Real:
        years = checked(name, given, NON_NEGATIVE)
        refuse_after(self._ends, name, years)
        return years


def _implied(end: float, price: float, earlier: float, at_risk: float, recovery: float) -> float:
    """The last period's default probability in the price of the bond that matures at `end`.

    `earlier` is the value of what defaults in earlier periods recover, and `at_risk` that of
    the face if there is no default in this one.
    """
    if at_risk == 0:
        raise InputError(
            f"prices: default is certain before {end:g} years, so that bond's price says nothing "
            "more. Leave it out."
        )
    lowest, highest = earlier + recovery * at_risk, earlier + at_risk
    rounding = 1e-14 * highest
    if not lowest - rounding <= price <= highest + rounding:
        raise InputError(
            f"prices: {price:.10g} for the bond of {end:g} years needs a default probability of "
            f"{(highest - price) / (highest - lowest):.4g} in its last period. With a face of 1, "
            f"the earlier prices and this recovery, it must be from {lowest:.6g} to {highest:.6g}."
        )
    return min(max((highest - price) / (at_risk * (1 - recovery)), 0.0), 1.0)
