"""Firms from their equity: round trips through formulas that are written out again here."""

import mpmath
import numpy as np
import pytest
from scipy.stats import norm

from wrongway import InputError
from wrongway.calibration import firm_from_equity, firm_from_spread
from wrongway.errors import RowError

FIRM = {"equity": 40.0, "equity_volatility": 0.4, "debt": 60.0, "maturity": 5.0, "rate": 0.03}


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6, 1e15])
def test_the_money_unit_does_not_matter(unit):
    firm = firm_from_equity(
        equity=45.63363370957471 * unit,
        equity_volatility=0.7306450094667433,
        debt=100 * unit,
        maturity=1,
        rate=0.05,
    )
    assert firm.assets == pytest.approx(140 * unit, rel=1e-13)
    assert firm.asset_volatility == pytest.approx(0.25, rel=1e-13)
    assert firm.default_probability == pytest.approx(0.0776745235, abs=1e-10)


def test_round_trips_from_nearly_debt_free_to_nearly_insolvent():
    rng = np.random.default_rng(1974)
    rows = []
    with mpmath.workdps(50):
        while len(rows) < 600:
            debt = rng.choice(
                [10 ** rng.uniform(-12, 2), 1 + rng.normal() * 10 ** -rng.uniform(1, 8)]
            )
            volatility, years = 10 ** rng.uniform(-7, 0.6), 10 ** rng.uniform(-1.5, 1.5)
            v = mpmath.mpf(volatility) * mpmath.sqrt(years)
            d = -mpmath.log(debt) / v - v / 2
            if d + v > -8:
                delta = mpmath.ncdf(min(d + v, 50))
                equity = delta - debt * mpmath.ncdf(min(d, 50))
                rows.append((equity, volatility * delta / equity, debt, years, volatility, d))
    equity, equity_volatility, debt, years, volatility, d = np.array(rows, dtype=float).T
    firm = firm_from_equity(
        equity=equity, equity_volatility=equity_volatility, debt=debt, maturity=years, rate=0
    )
    assert equity.min() < 1e-12
    assert firm.assets == pytest.approx(1, rel=1e-10)
    assert firm.asset_volatility == pytest.approx(volatility, rel=1e-9, abs=0)
    assert firm.distance_to_default == pytest.approx(d, rel=1e-9, abs=1e-9)


def test_no_debt_and_no_volatility_give_their_limits():
    firm = firm_from_equity(**FIRM | {"debt": [0, 60], "equity_volatility": [0.4, 0]})
    assert firm.assets == pytest.approx([40, 40 + 60 * np.exp(-0.15)])
    assert list(firm.asset_volatility) == [0.4, 0]
    assert list(firm.default_probability) == list(firm.spread) == [0, 0]


def test_arrays_equal_scalars_on_any_number_of_threads():
    equity = np.linspace(1, 90, 40_000).reshape(2, -1)
    one, two = (firm_from_equity(**FIRM | {"equity": equity}, threads=n) for n in (1, 2))
    assert np.array_equal(one.assets, two.assets)
    last = firm_from_equity(**FIRM | {"equity": 90}).assets
    assert type(last) is float
    assert last == one.assets[1, -1]


def klein_debt(assets, volatility, boundary, cost):
    v = volatility * 5**0.5
    b = (np.log(assets / boundary) + 0.15) / v - v / 2
    return 60 * np.exp(-0.15) * norm.cdf(b) + (1 - cost) * assets * norm.cdf(-b - v), b


@pytest.mark.parametrize("cost", [0, 0.25, 1])
def test_kleins_calibration_round_trips(cost):
    assets, volatility, boundary = np.meshgrid([55.0, 100, 250], [0.1, 0.25, 0.6], [35, 50, 59])
    bond, b = klein_debt(assets, volatility, boundary, cost)
    up, down = (klein_debt(assets + h, volatility, boundary, cost)[0] for h in (1e-3, -1e-3))
    equity_volatility = volatility * assets * (1 - (up - down) / 2e-3) / (assets - bond)
    spread = -np.log(bond / 60) / 5 - 0.03
    usable = (spread > 1e-5) & (equity_volatility > 0)
    market = {"equity": assets - bond, "equity_volatility": equity_volatility, "spread": spread}
    firm = firm_from_spread(
        **FIRM | {name: x[usable] for name, x in market.items()}, bankruptcy_cost=cost
    )
    assert usable.sum() >= 12
    assert firm.assets == pytest.approx(assets[usable], rel=1e-12)
    assert firm.asset_volatility == pytest.approx(volatility[usable], rel=1e-8)
    assert firm.default_boundary == pytest.approx(boundary[usable], rel=1e-7)
    assert firm.default_probability == pytest.approx(norm.cdf(-b[usable]), rel=1e-7)
    loss = firm.default_probability * (1 - firm.expected_recovery)
    assert loss == pytest.approx(-np.expm1(-5 * firm.spread))


def test_mertons_spread_with_no_cost_puts_the_boundary_at_the_debt():
    terms = FIRM | {"equity": np.linspace(2, 200, 50)}
    merton = firm_from_equity(**terms)
    klein = firm_from_spread(**terms, spread=merton.spread, bankruptcy_cost=0)
    assert klein.asset_volatility == pytest.approx(merton.asset_volatility, rel=1e-9)
    assert klein.default_boundary == pytest.approx(60, rel=1e-5)


def test_no_spread_means_no_boundary():
    firm = firm_from_spread(**FIRM, spread=0, bankruptcy_cost=0.25)
    assert (firm.default_boundary, firm.default_probability) == (0, 0)
    assert firm.asset_volatility * firm.assets == pytest.approx(0.4 * 40)


def test_a_certain_default_places_no_boundary():
    bond = klein_debt(10, 0.1, 59, 0.25)[0]
    market = {"equity": 10 - bond, "equity_volatility": 0.1, "spread": np.log(60 / bond) / 5 - 0.03}
    with pytest.raises(InputError, match="certain default"):
        firm_from_spread(**FIRM | market, bankruptcy_cost=0.25)


def test_a_spread_that_no_boundary_explains_fails_its_row():
    with pytest.raises(RowError, match=r"spread: no default boundary .* gives 0\.2") as caught:
        firm_from_spread(**FIRM, spread=[0.01, 0.2], bankruptcy_cost=0.25)
    assert list(caught.value.bad) == [False, True]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"equity": 0}, "equity: 0 is not allowed"),
        ({"equity": 1e-200}, "equity: 1e-200 is too small"),
        ({"equity_volatility": 40}, "equity_volatility: 40 means 4000% a year. Write 0.4"),
        ({"maturity": 0}, "maturity: 0 is not allowed"),
        ({"debt": np.nan}, "debt: no number is given"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        firm_from_equity(**FIRM | change)
