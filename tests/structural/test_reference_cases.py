"""Every outside reference case of the structural models, each within its own tolerance."""

import functools
import json

import numpy as np
import pytest

from wrongway import calibration, structural
from wrongway.structural.gaussian_rates import asset_variance
from wrongway.structural.longstaff_schwartz_recursion import forward_mean

NAMES = {
    "asset_value": "assets",
    "face_value": "debt",
    "equity_value": "equity",
    "barrier_at_maturity": "default_boundary",
    "barrier_growth_rate": "boundary_growth",
    "barrier_fraction": "boundary_fraction",
    "short_rate": "rate",
    "correlation": "asset_rate_correlation",
    "recovery_fraction": "recovery",
    "maturity_recovery_fraction": "recovery",
    "early_recovery_fraction": "early_recovery",
    "asset_to_barrier_ratio": "assets",
}


def merton(**given):
    bond = structural.Merton(**given).value()
    return {
        "d2": bond.distance_to_default,
        "default_probability": bond.default_probability,
        "equity_value": bond.equity,
        "put_value": bond.put,
        "bond_value": bond.value,
        "credit_spread": bond.spread,
        "recovery_fraction_of_face": bond.expected_recovery,
    }


def merton_equity_calibration(**given):
    firm = calibration.firm_from_equity(**given)
    return {
        "asset_value": firm.assets,
        "asset_volatility": firm.asset_volatility,
        "d2": firm.distance_to_default,
        "default_probability": firm.default_probability,
        "bond_value": firm.assets - given["equity"],
    }


def black_cox(**given):
    bond = structural.BlackCox(**given).value()
    # With next to no face, the only way to default is to touch.
    touch = structural.BlackCox(**given | {"debt": 1e-9}).value()
    return {
        "bond_value": bond.value,
        "default_probability": bond.default_probability,
        "barrier_hit_probability": touch.default_probability,
    }


def briys_de_varenne(riskfree_discount_factor, **given):
    bond = structural.BriysDeVarenne(**given).value()
    assert bond.default_free == pytest.approx(given["debt"] * riskfree_discount_factor, rel=1e-12)
    return {"bond_value": bond.value, "total_variance": asset_variance(given, given["maturity"])}


def kim_ramaswamy_sundaresan(coupon_per_year, **given):
    coupon = coupon_per_year / given["debt"]
    bond = structural.KimRamaswamySundaresan(coupon=coupon, **given).value()
    return {"bond_value": bond.value, "riskfree_bond_value": bond.default_free}


def longstaff_schwartz(writedown, recursion_steps=None, time=None, **given):
    if time:
        return {
            "log_asset_mean_M": forward_mean(given, np.array(time)),
            "log_asset_variance_S": asset_variance(given, time),
        }
    given |= {"recovery": 1 - writedown, "default_boundary": 1.0}
    if recursion_steps:
        kind = "recursion"
        bond = structural.LongstaffSchwartzApproximation(steps=recursion_steps, **given).value()
    else:
        kind, bond = "exact", structural.LongstaffSchwartz(**given).value()
    return {
        "riskfree_discount_factor": bond.default_free,
        f"forward_default_probability_{kind}": bond.default_probability,
        f"bond_value_{kind}": bond.value,
    }


@pytest.mark.parametrize(
    ("model", "count"),
    [
        (merton, 7),
        (merton_equity_calibration, 5),
        (black_cox, 18),
        (briys_de_varenne, 12),
        (kim_ramaswamy_sundaresan, 10),
        (longstaff_schwartz, 32),
    ],
)
def test_every_case_is_met(outside, model, count):
    cases = json.loads(outside("reference/structural.json").read_text())
    cases = [case for case in cases if case["model"] == model.__name__]
    assert len(cases) == count
    compute = functools.cache(model)
    for case in cases:
        given = {NAMES.get(name, name): x for name, x in case["inputs"].items()}
        computed = compute(**given)[case["quantity"]]
        assert computed == pytest.approx(case["value"], abs=case["tolerance"], rel=0), case["id"]
