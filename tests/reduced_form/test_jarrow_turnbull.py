from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr

from wrongway import InputError
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discount_curve import DiscountCurve
from wrongway.market.lattice import zero_prices
from wrongway.reduced_form import JarrowTurnbull, Lattice, bond_option

CURVE = DiscountCurve.from_zero_rates(times=[1, 5], zero_rates=[0.02, 0.04])
DEFAULTS = np.array([0.02, 0.05, 0.0, 0.1, 0.04])
ISSUER = JarrowTurnbull(
    times=[1, 2, 3, 4, 5], default_probabilities=DEFAULTS, recovery=0.4, rate=CURVE
)
RULES = ["treasury", "face"]


def on_lattice(step, volatility=0.02, **changes):
    lattice = Lattice.hull_white(
        rate=CURVE, mean_reversion=0.1, rate_volatility=volatility, maturity=5, step=step
    )
    return replace(ISSUER, rate=lattice, **changes)


def paths(lattice):
    """Each path's probability, its nodes, and its discount factor to each step."""
    for moves in product(range(3), repeat=len(lattice.discounts)):
        probability, nodes, factors = 1.0, [0], [1.0]
        for at, move in enumerate(moves):
            probability *= lattice.branches[at].probabilities[nodes[-1], move]
            factors.append(factors[-1] * lattice.discounts[at][nodes[-1]])
            nodes.append(lattice.branches[at].children[nodes[-1], move])
        yield probability, nodes, np.array(factors)


@pytest.mark.parametrize("recovery_of", RULES)
def test_prices_give_back_their_probabilities(recovery_of):
    rng = np.random.default_rng(4)
    times, defaults = rng.uniform(0.1, 1, 40).cumsum(), rng.choice([0, 0.01, 0.04], 40)
    shared = {"times": times, "recovery": 0.35, "rate": CURVE, "recovery_of": recovery_of}
    prices = JarrowTurnbull(default_probabilities=defaults, **shared).bond_price(times)
    found = JarrowTurnbull.from_bond_prices(prices=prices, **shared)
    assert found.default_probabilities == pytest.approx(defaults, abs=1e-13)


def test_a_credit_curve_keeps_its_spreads():
    curve = CreditCurve(times=[1, 3], hazard_rates=[0.01, 0.05], recovery=0.3)
    issuer, times = JarrowTurnbull.from_credit_curve(curve, times=[1, 2, 4], rate=0), [0.5, 2, 3.5]
    assert issuer.bond_price(times) == pytest.approx(np.exp(-curve.zero_spread(times) * times))


def test_a_certain_default_leaves_the_recovery():
    doomed = replace(ISSUER, default_probabilities=[0, 1, 0.5, 0, 0])
    assert doomed.bond_price(5) == pytest.approx(0.4 * CURVE.discount_factor(5))


@pytest.mark.parametrize(
    ("prices", "recovery", "message"),
    [
        ([0.9, 0.95], 0.4, r"0\.95 for the bond of 2 years needs a default probability of -0\.1"),
        ([0.9, 0.3], 0.4, r"must be from 0\.4 to 0\.9"),
        ([95, 90], 0.4, "With a face of 1"),
        ([0.4, 0.4], 0.4, "default is certain before 2 years"),
        ([0.9, 0.8], 1, "recovery: 1"),
        ([0.9], 0.4, "there are 2 periods"),
    ],
)
def test_infeasible_prices_are_refused(prices, recovery, message):
    with pytest.raises(InputError, match=message):
        JarrowTurnbull.from_bond_prices(times=[1, 2], prices=prices, recovery=recovery, rate=0)


@pytest.mark.parametrize("recovery_of", RULES)
@pytest.mark.parametrize("maturity", [0, 0.5, 2, 3.25, 4.5])
def test_a_call_less_a_put_is_the_bond_less_the_strike(recovery_of, maturity):
    issuer, strikes = on_lattice(0.25, recovery_of=recovery_of), np.array([0, 0.41, 0.85])
    terms = {"strike": strikes, "maturity": maturity, "bond_maturity": 4.5}
    gap = issuer.bond_option("call", **terms) - issuer.bond_option("put", **terms)
    forward = issuer.bond_price(4.5) - strikes * CURVE.discount_factor(maturity)
    assert gap == pytest.approx(forward, abs=1e-13)


@pytest.mark.parametrize("strike", [0.3, 0.42, 0.44, 0.9])
def test_a_put_on_a_reinvested_recovery_equals_the_sum_over_paths(strike):
    issuer = on_lattice(1, recovery_of="face")
    alive = np.append(1, np.cumprod(1 - DEFAULTS))
    expected = 0.0
    for probability, nodes, factors in paths(issuer.rate):
        bond = issuer.rate.discounts[4][nodes[4]] * (1 - 0.6 * DEFAULTS[4])
        payoffs = np.maximum(strike - np.append(0.4 * factors[1:5] / factors[4], bond), 0)
        expected += probability * factors[4] * payoffs @ np.append(-np.diff(alive[:5]), alive[4])
    put = issuer.bond_option("put", strike=strike, maturity=4, bond_maturity=5)
    assert put == pytest.approx(expected, abs=1e-14)


def test_merging_paths_barely_moves_the_value(monkeypatch):
    issuer, terms = on_lattice(0.25, recovery_of="face"), {"maturity": 4, "bond_maturity": 5}
    exact = issuer.bond_option("put", strike=0.44, **terms)
    monkeypatch.setattr(bond_option, "MOST_PATHS", 100)
    merged = issuer.bond_option("put", strike=0.44, **terms)
    assert merged != exact
    assert merged == pytest.approx(exact, abs=1e-7)


def test_bond_options_need_a_lattice_that_holds_their_dates():
    with pytest.raises(InputError, match="needs a lattice"):
        ISSUER.bond_option("call", strike=0.9, maturity=1, bond_maturity=2)
    for terms, message in [
        ((0.9, 3, 2), "after the bond's"),
        ((0.9, 1.5, 2), "falls between"),
        ((90, 1, 2), r"Write 0\.9"),
    ]:
        with pytest.raises(InputError, match=message):
            on_lattice(1).bond_option(
                "put", strike=terms[0], maturity=terms[1], bond_maturity=terms[2]
            )


def test_a_vulnerable_option_is_discounted_like_its_writers_bond():
    result = ISSUER.vulnerable_option(default_free=3.0, maturity=[1, 2.5])
    assert result.value == pytest.approx(
        3 * ISSUER.bond_price([1, 2.5]) / CURVE.discount_factor([1, 2.5])
    )
    assert result.credit_adjustment == pytest.approx(3 - result.value)
    with pytest.raises(InputError, match="default_free: -1"):
        ISSUER.vulnerable_option(default_free=-1, maturity=1)


def test_walking_away_agrees_with_closing_out_only_while_the_counterparty_owes():
    issuer = replace(ISSUER, recovery=0)
    close, walk = (
        issuer.vulnerable_swap("receive-fixed", fixed_rate=[0.08, 0.01], method=method)
        for method in ("close-out", "walk-away")
    )
    assert close.value[0] == pytest.approx(walk.value[0])
    assert close.credit_adjustment[1] == 0
    assert walk.credit_adjustment[1] < 0


@pytest.mark.parametrize(("side", "sign"), [("receive-fixed", 1), ("pay-fixed", -1)])
def test_exposure_on_a_lattice_equals_the_sum_over_paths(side, sign):
    issuer = on_lattice(1)
    lattice, defaults = issuer.rate, -np.diff(np.append(1, np.cumprod(1 - DEFAULTS)))
    zeros = {(j, k): zero_prices(lattice, j, k) for k in range(1, 6) for j in range(k, 6)}
    loss = 0.0
    for probability, nodes, factors in paths(lattice):
        for k in range(1, 6):
            payment = 0.04 - (factors[k - 1] / factors[k] - 1)
            rest = sum(0.04 * zeros[j, k][nodes[k]] for j in range(k + 1, 6))
            owed = sign * (payment + rest + zeros[5, k][nodes[k]] - 1)
            loss += probability * factors[k] * defaults[k - 1] * 0.6 * max(owed, 0)
    swap = issuer.vulnerable_swap(side, fixed_rate=0.04, notional=100)
    assert swap.credit_adjustment == pytest.approx(100 * loss, rel=1e-12)


def test_rate_volatility_adds_to_the_exposure_of_the_curve():
    still, moving, plain = (
        issuer.vulnerable_swap("pay-fixed", fixed_rate=0.04, times=np.arange(1, 11) / 2)
        for issuer in (on_lattice(0.25, 0), on_lattice(0.25), ISSUER)
    )
    assert still.value == pytest.approx(plain.value, abs=1e-15)
    assert moving.default_free == pytest.approx(plain.default_free, abs=1e-15)
    assert moving.credit_adjustment > plain.credit_adjustment > 0


@pytest.mark.parametrize("step", [0.1, 0.02, 0.005])
def test_the_exposure_of_one_payment_approaches_a_floorlet_with_the_step(step):
    issuer = on_lattice(step, default_probabilities=[0, 0, 0, 0, 0.1], volatility=0.01)
    # Only the last payment is at risk, so the exposure is a floorlet: a call on a zero bond.
    short, long = CURVE.discount_factor([4, 5])
    deviation = 0.01 * (1 - np.exp(-0.1)) / 0.1 * np.sqrt((1 - np.exp(-0.8)) / 0.2)
    d = np.log(1.045 * long / short) / deviation + deviation / 2
    floorlet = 1.045 * long * ndtr(d) - short * ndtr(d - deviation)
    swap = issuer.vulnerable_swap("receive-fixed", fixed_rate=[0.045, 0.03])
    assert swap.credit_adjustment[0] == pytest.approx(0.06 * floorlet, rel=0.2 * step)
    assert swap.value[1] == issuer.vulnerable_swap("receive-fixed", fixed_rate=0.03).value


def test_a_quantlib_curve_serves_as_the_rate():
    import QuantLib as ql

    curve = ql.FlatForward(ql.Date(21, 12, 2026), 0.03, ql.Actual365Fixed())
    ours, theirs = (replace(ISSUER, rate=rate).bond_price(4.5) for rate in (0.03, curve))
    assert theirs == pytest.approx(ours, rel=1e-12)


def test_curves_of_different_dates_are_refused():
    credit = CreditCurve.flat(0.02, recovery=0.4, date="2026-12-21")
    rates = DiscountCurve.flat(0.03, date="2026-06-30")
    lattice = Lattice.hull_white(
        rate=rates, mean_reversion=0.1, rate_volatility=0.01, maturity=1, step=1
    )
    for rate in (rates, lattice):
        with pytest.raises(InputError, match="curve on 2026-12-21, rate on 2026-06-30"):
            JarrowTurnbull.from_credit_curve(credit, times=[1], rate=rate)
