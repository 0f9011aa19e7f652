import dataclasses

import numpy as np
import pytest

import wrongway as ww

MARKET = ww.Market(spot=50.0, volatility=0.3, rate=0.05)
WRITER = ww.VariableBoundary(
    assets=100.0, asset_volatility=0.1, debt=90.0, correlation=0.3, bankruptcy_cost=0.25
)
CALL, PUT = ww.Call(strike=40.0, maturity=3.0), ww.Put(strike=55.0, maturity=3.0)


def hard_cases(count):
    random = np.random.default_rng(0)

    def spread(low, high, zeros=0.05):
        drawn = np.exp(random.uniform(np.log(low), np.log(high), count))
        return drawn * (random.random(count) >= zeros)

    maturity, debt = spread(0.01, 20), spread(1, 1e4, 0.15)
    model = ww.VariableBoundary(
        assets=(debt + spread(1, 100, 0)) * spread(0.7, 2, 0),
        asset_volatility=spread(0.005, 1),
        debt=debt,
        default_boundary=debt * np.clip(random.uniform(-0.1, 2, count), 0, 1),
        correlation=np.sin(np.clip(random.uniform(-1.8, 1.8, count), -np.pi / 2, np.pi / 2)),
        bankruptcy_cost=random.choice([0, 0.3, 1], count),
    )
    kinds = (ww.Call, ww.Put, ww.DigitalPut)
    written = [kind(strike=spread(20, 120), maturity=maturity) for kind in kinds]
    market = ww.Market(spot=50, volatility=spread(0.01, 1), rate=0.03)
    return written, market, model, [spread(0.1, 30) for _ in kinds]


def test_the_items_sum_to_the_assets_and_the_options_to_the_value_of_their_sum():
    written, market, model, quantity = hard_cases(500)
    sheet = ww.balance_sheet(written, market, model, quantity=quantity)
    claims = sheet.total_liabilities + sheet.equity + sheet.expected_bankruptcy_cost
    assert claims == pytest.approx(model.assets, rel=1e-11)
    whole = sum(size * product for size, product in zip(quantity, written, strict=True))
    together = ww.value(whole, market, model)
    allowed = 1e-8 * together.default_free + 1e-12
    assert (abs(sum(sheet.written) - together.value) <= allowed).all()
    assert (
        abs(sum(sheet.required_margin) - ww.required_margin(whole, market, model)) <= allowed
    ).all()
    assert sheet.default_probability == pytest.approx(together.default_probability, abs=1e-8)


def test_each_item_matches_the_payoff_table_on_paths():
    u, own = np.random.default_rng(1).standard_normal((2, 400_000))
    price = 50 * np.exp((0.05 - 0.045) * 3 + 0.3 * 3**0.5 * u)
    assets = 100 * np.exp((0.05 - 0.005) * 3 + 0.1 * 3**0.5 * (0.3 * u + 0.91**0.5 * own))
    call, put = np.maximum(price - 40, 0), 2 * np.maximum(55 - price, 0)
    claims = 90 + call + put
    default = assets < claims
    share = np.where(default, 0.75 * assets / claims, 1)
    sheet = ww.balance_sheet([CALL, PUT], MARKET, WRITER, quantity=[1, 2])
    for found, payoff in [
        (sheet.debt, 90 * share),
        (sheet.written[0], call * share),
        (sheet.written[1], put * share),
        (sheet.equity, np.maximum(assets - claims, 0)),
        (sheet.expected_bankruptcy_cost, 0.25 * assets * default),
        (sheet.required_margin[1], put * default),
    ]:
        assert type(found) is float
        assert found * np.exp(0.15) == pytest.approx(
            payoff.mean(), abs=4 * payoff.std() / u.size**0.5
        )


def test_with_nothing_written_the_equity_is_mertons_call():
    sheet = ww.balance_sheet(CALL, MARKET, WRITER, quantity=0)
    firm = ww.Market(spot=100, volatility=0.1, rate=0.05)
    call = ww.value(ww.Call(strike=90, maturity=3), firm, ww.DefaultFree())
    assert sheet.equity == pytest.approx(call.value, rel=1e-12)


def test_the_base_case_of_the_thesis():
    vasicek = dataclasses.replace(
        MARKET, mean_reversion=0.5, long_run_rate=0.08, rate_volatility=0.03
    )
    sheet = ww.balance_sheet(CALL, vasicek, dataclasses.replace(WRITER, correlation=0.0))
    assert sheet.written == pytest.approx((12.977297776661352,), rel=1e-10)
    assert sheet.default_probability == pytest.approx(0.3512718854364971, rel=1e-10)


def test_the_margins_of_the_thesis():
    call, market = ww.Call(strike=50, maturity=0.75), dataclasses.replace(MARKET, rate=0.1)
    writer = {"assets": 105, "asset_volatility": 0.1, "debt": 100, "correlation": 0.25}
    margins = [
        ww.required_margin(call, market, m(**writer)) for m in (ww.Klein, ww.VariableBoundary)
    ]
    assert margins == pytest.approx([0.2970167261576621, 4.547525064415278], rel=1e-9)
    passage = ww.FirstPassage(**writer, recovery=0.6)
    adjustment = ww.value(call, market, passage).credit_adjustment
    assert ww.required_margin(call, market, passage) == pytest.approx(adjustment / 0.4)


@pytest.mark.parametrize(
    ("written", "options", "message"),
    [
        ([], {}, "written: it is empty"),
        ([CALL, ww.Put(strike=50, maturity=1)], {}, "maturity: 3 and 1 differ"),
        ([CALL, PUT], {"quantity": [1, 2, 3]}, "3 entries are given for 2 products"),
        (CALL, {"quantity": -1}, "may end up owing"),
        (ww.Forward(strike=50, maturity=1), {}, "may end up owing"),
        (ww.DownAndOutCall(strike=50, barrier=40, maturity=1), {}, "a barrier or coupons"),
        (ww.ReverseConvertible(strike=50, coupon=0.1, maturity=1), {}, "a barrier or coupons"),
    ],
)
def test_what_is_no_single_debt_is_refused(written, options, message):
    with pytest.raises(ww.InputError, match=message):
        ww.balance_sheet(written, MARKET, WRITER, **options)


def test_other_models_are_refused():
    with pytest.raises(ww.InputError, match=r"klein does not share .* Use variable-boundary"):
        ww.balance_sheet(CALL, MARKET, ww.Klein(**vars(WRITER)))
    with pytest.raises(ww.InputError, match="independent does not model the writer's assets"):
        ww.required_margin(CALL, MARKET, ww.Independent(spread=0.01))
