"""Values worked out independently of this package, for every model in the family."""

import json

import numpy as np
import pytest

from wrongway import cds
from wrongway.market.credit_curve import CreditCurve
from wrongway.market.discount_curve import DiscountCurve

SETTLEMENTS = {"1": "premium-waived", "2": "premium-capped", "3": "premium-paid", "net": "net"}


def hull_white(given, quantity):
    if "default_density_by_year" in given:
        densities = given["default_density_by_year"]
        curve = cds.DefaultDensities(
            times=np.arange(1, len(densities) + 1), reference=densities, recovery=given["recovery"]
        )
        seller = None
    else:
        curve = CreditCurve.flat(given["hazard_rate"], recovery=given["recovery"])
        seller = CreditCurve.flat(given.get("counterparty_hazard_rate", 0), recovery=0)
    return cds.hull_white_premium(
        maturity=given["maturity_years"],
        curve=curve,
        seller_curve=seller,
        rate=given["rate_continuous"],
        premium_frequency=given["premiums_per_year"],
        reference_coupon=given["reference_coupon"],
        coupon_frequency=given["coupons_per_year"],
    )


def two_names(given):
    return {
        "reference_probability": given["reference_default_prob"],
        "seller_probability": given["counterparty_default_prob"],
    }


def approximation(given, quantity):
    return cds.hull_white_approximation(
        par_spread=given["premium"],
        joint_probability=given["joint_default_prob"],
        **two_names(given),
    )


def correlation(given, quantity):
    if quantity == "feasible_correlation_range":
        return cds.default_correlation_range(**two_names(given))
    if quantity == "default_correlation":
        asset_correlation = given["gaussian_asset_correlation"]
        return cds.default_correlation(asset_correlation=asset_correlation, **two_names(given))
    return cds.default_states(correlation=given["default_correlation"], **two_names(given))


def curve_of(given, times, name=""):
    return CreditCurve.from_period_probabilities(
        times=times,
        default_probabilities=given[f"{name}default_probs"],
        recovery=given[f"{name}recovery"],
    )


def seller_terms(given, times):
    return {
        "seller_curve": curve_of(given, times, "counterparty_"),
        "correlation": given["default_correlation"],
        "settlement": SETTLEMENTS[str(given["scenario"])],
        "close_out": given["closeout"].replace("_", "-"),
    }


def periods_of(given):
    times = np.cumsum(given["period_years"])
    rates = given["zero_rates_continuous"]
    return times, DiscountCurve.from_zero_rates(times=times, zero_rates=rates)


def tree(given, quantity):
    times, discount = periods_of(given)
    seller = {}
    if "scenario" in given:
        seller = seller_terms(given, times) | {"survival": given["survival"]}
    found = cds.value_on_tree(
        times=times,
        curve=curve_of(given, times, "reference_"),
        rate=discount,
        accrued_interest=given["accrued_interest"],
        coupon=given.get("contract_premium"),
        **seller,
    )
    if quantity == "protection_and_annuity":
        return given["notional"] * np.array([found.protection, found.annuity])
    return found.value if quantity == "value_to_buyer" else found.vulnerable_premium


def libor_market(given, quantity):
    volatilities = given["caplet_vols"]
    model = cds.LiborMarketModel(
        forward_rates=given.get("forward_rates", [0.0] * (len(volatilities) + 1)),
        caplet_volatility=volatilities,
        step=given.get("step_years", 1),
    )
    if quantity == "cap_price":
        return model.cap(strike=given["strike"], paths=given["paths"]).value
    if quantity == "forward_vols":
        return model.forward_volatilities
    return model.evolve(given["normal_draws"])


def simulation(given, quantity):
    step, rates = given["step_years"], np.array(given["forward_rates"])
    times = step * np.arange(1, len(rates) + 1)
    return cds.value_by_simulation(
        maturity=times[-1],
        step=step,
        curve=curve_of(given, times, "reference_"),
        rate=DiscountCurve(times=times, discount_factors=np.cumprod(1 / (1 + step * rates))),
        caplet_volatility=given["caplet_vols"],
        reference_volatility=given["reference_vols"],
        seller_volatility=given["counterparty_vols"],
        reference_coupon=given["reference_coupon"],
        coupon_frequency=given["coupons_per_year"],
        default_timing=given["default_timing"].replace("_", "-"),
        credit_state=given["credit_state"],
        credit_shocks=given["credit_shocks"],
        paths=given["paths"],
        **seller_terms(given, times),
    ).vulnerable_premium.value


def total_return(given, quantity):
    times, discount = periods_of(given)
    found = cds.value_total_return_swap(
        times=times,
        curve=curve_of(given, times),
        rate=discount,
        initial_price=given["initial_price"],
        coupon=given.get("fixed_coupon", given.get("floating_coupon_margin")),
        floating="floating_coupon_margin" in given,
        funding_spread=given.get("funding_spread", 0),
        coupon_on_default=given["coupon_paid_in_default_period"],
    )
    return found.value if quantity == "value_to_receiver" else found.fair_funding_spread


MODELS = {
    "hull_white_2000": hull_white,
    "hull_white_2001": hull_white,
    "hull_white_approximation": approximation,
    "default_correlation": correlation,
    "kkm": tree,
    "kkm_counterparty": tree,
    "lmm": libor_market,
    "kkm_lmm": simulation,
    "total_return_swap": total_return,
}

# The file allows for drawing the default states. Weighing them must do far better.
TIGHTER = {"kkm-lmm-zero-vol": 1e-8, "kkm-lmm-zero-vol-uniform": 1e-8, "kkm-lmm-full": 5e-5}


@pytest.mark.parametrize("model", MODELS)
def test_every_reference_case_is_met(outside, model):
    every = json.loads(outside("reference/reduced-form.json").read_text(encoding="utf-8"))
    cases = [case for case in every if case["model"] == model]
    assert cases
    for case in cases:
        found = MODELS[model](case["inputs"], case["quantity"])
        tolerance = TIGHTER.get(case["id"], case["tolerance"])
        np.testing.assert_allclose(found, case["value"], rtol=0, atol=tolerance, err_msg=case["id"])
