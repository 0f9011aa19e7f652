import numpy as np
import pytest

from wrongway import CreditCurve, InputError, cds

REFERENCE = CreditCurve(times=[1, 3], hazard_rates=[0.06, 0.2], recovery=0.4)
SELLER = CreditCurve(times=[1, 3], hazard_rates=[0.1, 0.15], recovery=0.3)
NAMES = {"curve": REFERENCE, "seller_curve": SELLER, "correlation": 0.3, "rate": 0.05}
VOLATILE = {"caplet_volatility": 0.3, "reference_volatility": 0.6, "seller_volatility": 0.5}
ENDS = np.arange(1, 7) / 2


def simulate(**terms):
    return cds.value_by_simulation(**{"maturity": 3, "step": 0.5, "paths": 4000} | NAMES | terms)


@pytest.mark.parametrize("settlement", ["net", "premium-waived", "premium-capped", "premium-paid"])
@pytest.mark.parametrize("close_out", ["mark-to-market", "par-spread"])
@pytest.mark.parametrize("credit_state", ["hazard", "probability"])
def test_without_volatility_it_is_the_tree(settlement, close_out, credit_state):
    terms = {"settlement": settlement, "close_out": close_out, "coupon": 0.08}
    tree = cds.value_on_tree(times=ENDS, accrued_interest=[0.03, 0.06] * 3, **NAMES, **terms)
    found = simulate(
        default_timing="period-end",
        credit_state=credit_state,
        reference_coupon=0.06,
        coupon_frequency=1,
        paths=100,
        **terms,
    )
    assert found.vulnerable_premium.value == pytest.approx(tree.vulnerable_premium, abs=1e-12)
    assert found.value.value == pytest.approx(tree.value, abs=1e-13)
    assert found.clipped_share == 0


def drawn_values(premium, paths):
    """The default settings by brute force: every default and its time is drawn."""
    random = np.random.default_rng(1)
    todays = [np.full(6, np.expm1(0.025))] + [
        np.expm1(curve.hazard_rate(ENDS) / 2) for curve in (REFERENCE, SELLER)
    ]
    models = [
        cds.LiborMarketModel(forward_rates=2 * today, caplet_volatility=volatility, step=0.5)
        for today, volatility in zip(todays, VOLATILE.values(), strict=True)
    ]
    shocks = random.standard_normal((3, paths, 5))
    values, weight = np.zeros(paths), np.ones(paths)
    for now in range(6):
        interest, *odds = (m.evolve(z[:, :now]) / 2 for m, z in zip(models, shocks, strict=True))
        reference, seller = (x / (1 + x) for x in odds)

        def reference_default(period, interest=interest):
            fraction = random.random(paths)
            return 0.6 - premium * fraction / 2, (1 + interest[:, period]) ** -fraction

        rest = np.zeros(paths)
        for later in range(5, now, -1):
            paid = np.mean([np.multiply(*reference_default(later)) for _ in range(4)], axis=0)
            onward = (rest - premium / 2) / (1 + interest[:, later])
            rest = reference[:, later] * paid + (1 - reference[:, later]) * onward

        r, c = reference[:, now], seller[:, now]
        both = np.minimum(r * c + 0.3 * np.sqrt(r * (1 - r) * c * (1 - c)), np.minimum(r, c))
        owed, discount = reference_default(now)
        closed, to_end = rest - premium / 2, 1 / (1 + interest[:, now])
        draw = random.random(paths)
        states = [draw < both, draw < r, draw < r + c - both]
        flows = [0.3 * owed * discount, owed * discount, np.minimum(0.3 * closed, closed) * to_end]
        values += weight * np.select(states, flows, -premium / 2 * to_end)
        weight *= to_end * ~states[-1]
    return values


def test_drawing_the_defaults_finds_the_premium_fair():
    premium = simulate(paths=40_000, **VOLATILE).vulnerable_premium
    values = drawn_values(premium.value, 300_000)
    assert abs(values.mean()) < 4 * values.std() / np.sqrt(len(values))


def test_volatility_leaves_a_riskless_seller_s_premium_alone():
    alone = {"seller_curve": None, "correlation": None, "step": 0.125}
    found = simulate(paths=20_000, **alone, **VOLATILE).vulnerable_premium
    expected = cds.hull_white_premium(maturity=3, curve=REFERENCE, rate=0.05, premium_frequency=8)
    assert abs(found.value - expected) < 4 * found.standard_error < 0.01 * expected


def test_the_standard_error_is_the_scatter_over_seeds():
    runs = [simulate(seed=seed, **VOLATILE).vulnerable_premium for seed in range(60)]
    scatter = np.std([run.value for run in runs], ddof=1)
    assert scatter / np.mean([run.standard_error for run in runs]) == pytest.approx(1, abs=0.25)


def test_threads_change_nothing():
    assert simulate(threads=1, **VOLATILE) == simulate(threads=3, **VOLATILE)


def test_a_twin_of_the_reference_is_worthless_only_under_shared_shocks():
    twin = CreditCurve.flat(0.05, recovery=0.0)
    terms = {"curve": twin, "seller_curve": twin, "correlation": 1}
    terms |= {"reference_volatility": 0.5, "seller_volatility": 0.5}
    shared, apart = simulate(credit_shocks="shared", **terms), simulate(**terms)
    assert (shared.vulnerable_premium.value, shared.clipped_share) == pytest.approx((0, 0))
    assert apart.vulnerable_premium.value > 0.005
    assert apart.clipped_share == pytest.approx(5 / 6)


def test_one_period_needs_no_draws():
    found = simulate(maturity=0.5, default_timing="period-end", **VOLATILE).vulnerable_premium
    assert found.value == pytest.approx(cds.value_on_tree(times=0.5, **NAMES).vulnerable_premium)


@pytest.mark.parametrize("credit_state", ["hazard", "probability"])
def test_wild_volatility_gives_a_number(credit_state):
    wild = dict.fromkeys(VOLATILE, 5.0)
    found = simulate(maturity=30, credit_state=credit_state, paths=500, **wild)
    assert 0 < found.vulnerable_premium.value < 1
    assert found.clipped_share > 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rate": -0.01}, "value_on_tree allows negative rates"),
        ({"maturity": 3.2}, "falls between"),
        ({"correlation": 0.95}, "is impossible"),
        ({"paths": 10}, "paths: 10"),
        ({"reference_volatility": [0.5, 0.2, 0.2, 0.2, 0.2]}, "total variance would shrink"),
        ({"curve": CreditCurve.flat([0.01, 0.02], recovery=0.4)}, "one issuer's curve"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(InputError, match=words):
        simulate(**change)
