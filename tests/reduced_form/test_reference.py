"""Every independently computed case of these models, through the public names."""

import json

import numpy as np
import pytest

from wrongway import reduced_form as rf
from wrongway.market.discount_curve import DiscountCurve
from wrongway.validation import validate


def years(items, step=1.0):
    return step * np.arange(1, len(items) + 1)


def forward_curve(rates, step=1.0, compounding="continuous"):
    return DiscountCurve.from_forward_rates(
        times=years(rates, step), forward_rates=rates, compounding=compounding
    )


def asset_swap_basis(x, _):
    return rf.asset_swap_basis(
        premium=x["default_swap_premium"], asset_swap_spread=x["asset_swap_spread"]
    )


def hedge_range(x, quantity):
    hedge = rf.hedging_range(
        asset_swap_spread=x["bond_spread"],
        funding_spread=x["funding_spread"],
        repo_spread=x["repo_spread_below_libor"],
    )
    side = quantity.split("_")[0]
    return (
        getattr(hedge, f"{side}_profit")(x["premium"]) if "premium" in x else getattr(hedge, side)
    )


def binomial_default(x, quantity):
    tree = rf.binomial_defaults(
        times=years(x["forward_rates"]),
        premiums=x["forward_premiums"],
        recovery=x["recovery_rate"],
        rate=forward_curve(x["forward_rates"], compounding="simple"),
        recovery_of="face" if x["recovery_base"] == "face_only" else "face-and-coupon",
    )
    if quantity.startswith("default_probability"):
        return tree.default_probabilities[int(quantity[-1]) - 1]
    return tree.upfront if quantity == "upfront_premium" else tree.remaining_premiums[-1]


def gbm_euler_step(*_):
    [figure] = validate("ex5.4")
    return figure.computed


def option(x, maturity):
    return rf.SpreadOption(
        pays_on="tightening" if x.get("pays_when") == "spread_below_strike" else "widening",
        strike=x.get("strike_spread", 0),
        maturity=maturity,
        duration=x["duration"],
        notional=x["notional"],
        exercise=x.get("exercise", "european"),
    )


def spread_option_black(x, _):
    model = rf.LognormalSpread(spread=x["spread"], volatility=x["volatility"], rate=x["rate"])
    return model.value(option(x, x["maturity"]))


def spread_option_exchange(x, _):
    return rf.LognormalYields(
        risky_yield=x["risky_yield"],
        risky_volatility=x["risky_yield_volatility"],
        default_free_yield=x["riskfree_yield"],
        default_free_volatility=x["riskfree_yield_volatility"],
        correlation=x["correlation"],
        rate=x["rate"],
    ).value(option(x, x["maturity"]))


def spread_option_hull_white_tree(x, quantity):
    step = x["time_step"]
    model = rf.HullWhiteSpread(
        spread=dict(zip(years(x["zero_spreads"], step), x["zero_spreads"], strict=True)),
        mean_reversion=x["mean_reversion"],
        spread_volatility=x["volatility"],
        rate=forward_curve(x.get("riskfree_forward_rates", [0]), step),
        step=step,
        compounding=x["spread_compounding"],
    )
    if quantity == "price":
        return model.value(option(x, x["steps_to_expiry"] * step))
    spreads = model.spreads(x["node_step"] * step)
    return spreads[len(spreads) // 2 + x["node_level"]]


def jarrow_turnbull(x, quantity):
    factors, recovery = x["riskfree_zero_prices"], x["recovery"]
    prices = x.get("risky_zero_prices") or [
        factors[0] * (1 - x["first_default_prob"] * (1 - recovery)),
        x["risky_zero_price_2"],
    ]
    found = rf.JarrowTurnbull.from_bond_prices(
        times=years(factors),
        prices=prices,
        recovery=recovery,
        rate=DiscountCurve(times=years(factors), discount_factors=factors),
        recovery_of=x["recovery_convention"],
    ).default_probabilities
    return found if quantity == "default_probs" else found[1]


def jarrow_turnbull_option(x, _):
    lattice = rf.Lattice.binomial(
        discount_factors=x["one_period_discount_lattice"], up_probability=x["prob_rate_up"], step=1
    )
    return rf.JarrowTurnbull(
        times=years(x["default_probs"]),
        default_probabilities=x["default_probs"],
        recovery=x["recovery"],
        rate=lattice,
        recovery_of=x["recovery_convention"],
    ).bond_option(
        x["option_type"],
        strike=x["strike"],
        maturity=x["expiry_period"],
        bond_maturity=x["bond_maturity_period"],
    )


def vulnerable_option(x, _):
    maturity = x.get("maturity_years", 1)
    if "seller_zero_price" in x:
        curve = DiscountCurve(times=1, discount_factors=x["riskfree_zero_price"])
        writer = rf.JarrowTurnbull.from_bond_prices(
            times=1, prices=x["seller_zero_price"], recovery=0.3, rate=curve
        )
    else:
        writer = rf.JarrowTurnbull(
            times=maturity,
            default_probabilities=x["cumulative_default_prob"],
            recovery=x["recovery"],
            rate=x["rate_continuous"],
        )
    method = x.get("method", "proportional").replace("_", "-")
    return writer.vulnerable_option(
        default_free=x["option_value"], maturity=maturity, method=method
    ).value


def par_curve(x):
    times = np.cumsum(x["period_years"])
    return times, DiscountCurve.from_par_rates(times=times, par_rates=x["par_swap_rates"])


def swap_curve(x, quantity):
    times, curve = par_curve(x)
    factors = curve.discount_factor(times)
    return {
        "discount_factors": factors,
        "last_period_forward_rate": factors[-2] / factors[-1] - 1,
        "fixed_leg_value": x.get("fixed_rate", 0) * factors @ x["period_years"],
    }[quantity]


def vulnerable_swap(x, _):
    times, curve = par_curve(x)
    swap = rf.JarrowTurnbull(
        times=times, default_probabilities=x["default_probs"], recovery=x["recovery"], rate=curve
    ).vulnerable_swap(
        "receive-fixed",
        fixed_rate=x["fixed_rate"],
        method="walk-away" if x["method"] == "walk_away" else "close-out",
    )
    return swap.default_free if x["method"] == "riskless" else swap.value


def default_table(x, quantity):
    rates = np.atleast_2d(x["cumulative_default_rates"])
    table = rf.DefaultTable(
        ratings=x.get("ratings", ["Caa"]), times=years(rates.T), cumulative=rates
    )
    return getattr(table, quantity.split("_")[0]).squeeze()


def history(x):
    if "transition_matrix" in x:
        rows = x["transition_matrix"]
        return rf.TransitionMatrix(ratings=list("ABCEFGH")[: len(rows) - 1], probabilities=rows)
    rows = np.array(x["rows_with_default_and_withdrawn"])
    return rf.TransitionMatrix(
        ratings=list("ABCEFGH"), probabilities=rows[:, :-1], withdrawn=rows[:, -1]
    )


def transition_matrix(x, quantity):
    matrix = history(x)
    return (matrix.matrix if quantity == "matrix_power" else matrix.default_probability)(x["years"])


def jarrow_lando_turnbull(x, quantity):
    matrix = history(x)
    spreads = x.get("spreads")
    if "spreads_by_year" in x:
        spreads = [dict(enumerate(column, 1)) for column in np.transpose(x["spreads_by_year"])]
    model = rf.JarrowLandoTurnbull(
        history=matrix,
        spreads=spreads and dict(zip(matrix.ratings, spreads, strict=True)),
        recovery=x["recovery"],
        method=x.get("method", "horizon"),
        adjustment=x.get("adjustment", "jlt"),
    )
    maturity = x.get("horizon_years") or len(x["spreads_by_year"])
    if quantity.startswith("bond_price"):
        return model.bond_price(maturity, rate=x["rate_continuous"])[x["rating_index"]]
    return (model.risk_premia if quantity == "risk_premia" else model.matrix)(maturity)


def duffie_singleton(x, quantity):
    if "hazard_rate" in x:
        return rf.DuffieSingleton(
            rate=x["rate_continuous"],
            hazard_rate=x["hazard_rate"],
            recovery=x["recovery"],
            liquidity_spread=x["liquidity_premium"],
        ).bond_price(x["maturity_years"])
    probabilities = x.get("default_probs") or [x["default_prob"]]
    times = years(probabilities, x["step_years"])
    model = rf.DuffieSingleton(
        rate=forward_curve(x.get("short_rates_continuous", [0])),
        times=times,
        default_probabilities=probabilities,
        recovery=x.get("recoveries") or x["recovery"],
    )
    return (model.zero_spread if quantity == "exact_spread" else model.bond_price)(times[-1])


def das_sundaram(x, quantity):
    step = x["step_years"]
    if "logit_a" in x:
        default = rf.LogitDefault(
            intercept=x["logit_a"],
            rate_slope=x["logit_b"],
            spread_slope=x["logit_c"],
            risk_premium_share=x["premium_fraction"],
        )
    if "short_rate" in x:
        node = default.at(rate=x["short_rate"], spread=x["short_spread"], step=step)
        return [node.actual_default_probability, node.default_probability, node.recovery]
    model = rf.DasSundaram(
        rate=forward_curve(x["forward_rates"], step),
        spread=forward_curve(x["forward_spreads"], step),
        rate_volatility=x["rate_vols"],
        spread_volatility=x["spread_vols"],
        correlation=x["correlation"],
        step=step,
    )
    maturity = step * len(x["forward_rates"])
    if quantity == "cds_premium":
        return model.default_swap_premium(maturity=maturity, default=default)
    if quantity.endswith("drifts"):
        return model.drifts(maturity)["spread" in quantity]
    if quantity.endswith("zero_prices"):
        return model.zero_prices(maturity)[quantity.startswith("risky")]
    pays_on = "widening" if quantity == "spread_call" else "tightening"
    expiry = x["expiry_period"] * step
    return model.value(rf.SpreadOption(pays_on=pays_on, strike=x["strike_spread"], maturity=expiry))


MODELS = [
    asset_swap_basis,
    hedge_range,
    binomial_default,
    gbm_euler_step,
    spread_option_black,
    spread_option_exchange,
    spread_option_hull_white_tree,
    jarrow_turnbull,
    jarrow_turnbull_option,
    vulnerable_option,
    swap_curve,
    vulnerable_swap,
    default_table,
    transition_matrix,
    jarrow_lando_turnbull,
    duffie_singleton,
    das_sundaram,
]


@pytest.fixture(scope="module")
def cases(outside):
    files = (outside(f"reference/{name}.json") for name in ("structural", "reduced-form"))
    return [case for file in files for case in json.loads(file.read_text())]


@pytest.mark.parametrize("model", MODELS)
def test_every_case_is_met(model, cases):
    chosen = [case for case in cases if case["model"] == model.__name__]
    assert chosen
    for case in chosen:
        found = model(case["inputs"], case["quantity"])
        assert np.shape(found) == np.shape(case["value"]), case["id"]
        np.testing.assert_allclose(
            found, case["value"], rtol=0, atol=case["tolerance"], err_msg=case["id"]
        )


def test_every_printed_figure_is_validated(cases):
    families = ["desk", "spread-options", "jarrow-turnbull", "ratings"]
    validated = {}
    for figure in validate(*(f"meissner-{family}" for family in families)):
        validated.setdefault(figure.id, []).append(figure.printed)
    names = {model.__name__ for model in MODELS}
    assert validated == {
        case["id"]: np.ravel(case["printed"]).tolist()
        for case in cases
        if case["model"] in names and case["printed"] is not None
    }
