import dataclasses
import datetime
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wrongway as ww
from wrongway.book.columns import BY_NAME
from wrongway.book.group import required
from wrongway.products import PRODUCTS
from wrongway.vulnerable.models import MODELS

RESULTS = ["default_free", "value", "credit_adjustment", "effective_spread", "default_probability"]
MARKET = ww.Market(spot=100, volatility=0.2, rate=0.03)
CREDIT = ww.FixedRecovery(spread=0.01, correlation=0.5, recovery=0.4)
PUT = ww.Put(strike=100, maturity=2)
FIRM = {"assets": 150.0, "asset_volatility": 0.25, "debt": 100.0}


def test_the_reference_book_values_as_it_is(outside):
    found = ww.value_book(outside("reference/vulnerable.csv"))
    assert found["error"].count() == 0
    size = np.maximum(abs(found["exact_default_free"].cast(float).to_numpy()), 1e-3)
    for name in ("default_free", "value", "credit_adjustment"):
        gap = (found[name] - found[f"exact_{name}"].cast(float)).abs().to_numpy()
        assert (gap / size).max() < 1e-8


def test_every_input_of_a_product_or_model_is_a_column():
    for kind in (*PRODUCTS.values(), *MODELS.values(), ww.Market):
        assert set(required(kind)) <= set(BY_NAME)


@pytest.mark.filterwarnings("ignore:.*it is ignored", "ignore:.*baule is rough")
def test_each_row_of_a_mixed_book_equals_its_own_call():
    draw = np.random.default_rng(1)
    cells, expected = [], []
    for _ in range(150):
        product = PRODUCTS[draw.choice(list(PRODUCTS))]
        model = MODELS[draw.choice(["independent", "baule", "fixed-recovery", "klein"])]
        row = {
            **{name: draw.uniform(90, 110) for name in ("spot", "strike", "initial_level")},
            **{name: draw.uniform(115, 140) for name in ("bonus_level", "upper_level")},
            **{"maturity": draw.uniform(0.1, 4), "volatility": 0.25, "rate": 0.02},
            **{"barrier": 130.0 if "up" in product.name else 70.0, "lower_level": 80.0},
            **{"participation": 0.8, "spread": 0.02, "correlation": draw.uniform(-1, 1), **FIRM},
            **{"recovery": 0.3, "cap": 150.0},
        }
        optional = {"quantity": -3.0, "ratio": 0.1, "dividend_yield": 0.02, "nominal": 1000.0}
        optional |= {"coupon": 0.05, "coupon_frequency": 4.0, "default_boundary": 90.0}
        optional |= {"payment_date": 4.5, "upper_payout": 1.2, "bankruptcy_cost": 0.3}
        row |= {name: x for name, x in optional.items() if draw.random() < 0.5}

        def built(kind, row=row):
            return kind(**{f.name: row[f.name] for f in dataclasses.fields(kind) if f.name in row})

        sizes = {name: row[name] for name in ("quantity", "ratio") if name in row}
        expected.append(ww.value(built(product), built(ww.Market), built(model), **sizes))
        cells.append(row | {"product": product.name, "model": model.name})
    found = ww.value_book(pl.DataFrame(cells, infer_schema_length=None))
    for name in RESULTS:
        wanted = [getattr(valuation, name) for valuation in expected]
        np.testing.assert_allclose(found[name].to_numpy(), wanted, rtol=1e-12, atol=1e-12)


def test_results_follow_the_inputs_and_replace_their_namesakes(rows):
    book = rows({"value": 1.0, "desk": "007"})
    found = ww.value_book(book)
    inputs = [name for name in book.columns if name != "value"]
    assert found.columns == [*inputs, "model", *RESULTS, "margin", "error"]
    assert found.select(inputs).equals(book.select(inputs))
    assert ww.value_book(found).equals(found)


def test_the_same_kind_of_frame_comes_back(rows):
    book = rows({}, {"volatility": 20.0})
    frame = pd.DataFrame(book.to_dict(as_series=False), index=["a", "b"])
    found = ww.value_book(frame)
    assert list(found.index) == ["a", "b"]
    assert found.loc["a", "value"] == ww.value(PUT, MARKET, CREDIT).value
    assert math.isnan(found.loc["b", "value"])
    assert "volatility: 20" in found.loc["b", "error"]
    assert "value" not in frame
    assert ww.value_book(book.lazy()).collect().equals(ww.value_book(book))


def test_an_empty_frame_gives_an_empty_result(rows):
    found = ww.value_book(rows({}).clear(), compare=True, greeks=True)
    assert found.height == 0
    assert found.schema["value"] == pl.Float64


@pytest.mark.parametrize("date", ["2026-12-21", datetime.date(2026, 12, 21)])
def test_a_date_counts_actual_days_over_365(rows, date):
    book = rows({"maturity": datetime.date(2028, 12, 20)})
    assert ww.value_book(book, date=date)["value"][0] == ww.value(PUT, MARKET, CREDIT).value
    with pytest.raises(ww.InputError, match="date"):
        ww.value_book(book)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"volatility": 20.0}, "volatility: 20 means 2000%"),
        ({"correlation": 1.2}, "correlation: 1.2 is not allowed. It must be from -1 to 1"),
        ({"spread": 0.9}, "spread: 0.9 over 2 years implies a default probability above 1"),
        ({"maturity": -0.5}, "maturity: -0.5 is in the past"),
        ({"product": "putt"}, "product: 'putt' is not known. Did you mean put?"),
        ({"product": None}, "product: the cell is empty"),
        ({"model": "kline"}, "model: 'kline' is not known. Did you mean klein?"),
        ({"model": "klein"}, "assets: none is given"),
        ({"recovery": None}, "recovery: the cell is empty"),
        ({"spot": math.nan}, "spot: the cell is empty"),
        ({"strike": math.inf}, "strike: inf is not allowed"),
        ({"quantity": "many"}, "quantity: 'many' is not a number"),
        ({"payment_date": 1.0}, "payment_date: 1 years is before the maturity"),
        ({"exercise": "bermudan"}, "exercise: 'bermudan' is not known"),
        ({"exercise": "american"}, "model: fixed-recovery cannot value this american put"),
        ({"product": "digital-put", "exercise": "american"}, "exercise: american is for a call"),
        ({"rate_volatility": 0.01}, "mean_reversion: it is empty"),
        ({"market_price": -1.0}, "market_price: -1 is not allowed"),
        ({"market_price": "98%"}, "market_price: 98% is a percentage, and a put has no nominal"),
        (
            {"product": "down-and-out-put", "barrier": 80.0, "barrier_touched": "maybe"},
            "barrier_touched: 'maybe' is not known",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*so the columns choose")
def test_a_bad_row_fails_alone_and_by_name(rows, change, message):
    found = ww.value_book(rows({}, change, {}))
    assert f"row 1, {message}" in found["error"][1]
    assert found[RESULTS].row(1) == (None,) * 5
    assert found["value"][[0, 2]].to_list() == [ww.value(PUT, MARKET, CREDIT).value] * 2
    assert found["error"].count() == 1


def test_cells_that_the_model_does_not_use_are_ignored(rows):
    found = ww.value_book(rows({"model": "independent", "correlation": "?", "assets": -1.0}))
    assert found["value"][0] == ww.value(PUT, MARKET, ww.Independent(spread=0.01)).value


def test_a_zero_bond_needs_no_underlying(table):
    book = table("product,maturity,rate,spread,recovery,correlation\nzero bond,2,3%,1%,0.4,")
    assert ww.value_book(book)["value"][0] == pytest.approx(math.exp(-0.08), rel=1e-13)


@pytest.mark.parametrize(
    ("without", "more", "model"),
    [
        ((), {}, "fixed-recovery"),
        (("recovery",), {}, "baule"),
        (("correlation",), {}, "independent"),
        (("spread",), FIRM, "klein"),
    ],
)
def test_the_columns_choose_the_model(rows, without, more, model):
    assert ww.value_book(rows(more, without=without))["model"][0] == model


def test_the_user_must_choose_between_assets_and_a_spread(rows):
    with pytest.raises(ww.InputError, match="both assets and spread"):
        ww.value_book(rows(FIRM))
    with pytest.raises(ww.InputError, match="neither is a spread"):
        ww.value_book(rows({}, without=["spread"]))
    found = ww.value_book(rows(FIRM | {"model": "klein"}, FIRM))
    assert found["value"][0] == ww.value(PUT, MARKET, ww.Klein(correlation=0.5, **FIRM)).value
    assert "both assets and spread" in found["error"][1]


def test_a_column_that_every_row_needs_refuses_the_book(rows):
    with pytest.raises(ww.InputError, match="has no column 'spot'"):
        ww.value_book(rows({}, {}, without=["spot"]))


def test_compare_shows_each_model_that_a_row_allows(rows):
    book = rows({}, FIRM, {"recovery": None, "model": "baule"}, {"spread": 0.9, "model": "baule"})
    book = book.with_columns(
        recovery=pl.Series([0.4, 0.4, None, 0.4]), model=pl.lit("default-free")
    )
    found = ww.value_book(book, compare=True)
    models = {
        "independent": ww.Independent(spread=0.01),
        "baule": ww.Baule(spread=0.01, correlation=0.5),
        "fixed_recovery": CREDIT,
        "klein": ww.Klein(correlation=0.5, **FIRM),
        "variable_boundary": ww.VariableBoundary(correlation=0.5, **FIRM),
        "first_passage": ww.FirstPassage(correlation=0.5, recovery=0.4, **FIRM),
    }
    for name, model in models.items():
        expected = ww.value(PUT, MARKET, model)
        assert found[f"value_{name}"][1] == pytest.approx(expected.value, rel=1e-13)
        assert found[f"credit_adjustment_{name}"][1] == pytest.approx(expected.credit_adjustment)
    assert found["value_klein"].is_null().to_list() == [True, False, True, True]
    assert found["value_fixed_recovery"].is_null().to_list() == [False, False, True, True]
    assert found["value_variable_boundary_approximation"].count() == 0
    assert found["comparison_note"].is_null().to_list() == [True, True, True, False]
    assert "fixed-recovery: table, row 3, spread: 0.9" in found["comparison_note"][3]
    assert found["error"].count() == 0


def test_compare_needs_no_choice(rows):
    found = ww.value_book(rows(FIRM), compare=True).row(0, named=True)
    assert (found["model"], found["value"], found["error"]) == (None, None, None)
    assert found["default_free"] > found["value_klein"] > 0


def test_greeks_are_those_of_the_position_and_empty_where_they_do_not_apply(rows):
    book = rows({"model": "fixed-recovery", "quantity": 7.0}, FIRM | {"model": "klein"})
    found = ww.value_book(book, greeks=True)
    firm = ww.Klein(correlation=0.5, **FIRM)
    for row, expected in enumerate(
        [ww.greeks(PUT, MARKET, CREDIT, quantity=7), ww.greeks(PUT, MARKET, firm)]
    ):
        assert found[list(vars(expected))].row(row, named=True) == pytest.approx(vars(expected))


def test_keywords_and_short_rates_reach_the_valuation(rows):
    vasicek = {"mean_reversion": 0.3, "long_run_rate": 0.05, "rate_volatility": 0.02}
    vasicek |= {"underlying_rate_correlation": 0.2, "asset_rate_correlation": -0.1}
    barrier = {"product": "Down and Out Put", "barrier": 70.0}
    changes = [
        {"model": "klein", **FIRM, **vasicek},
        {"model": "Baule", "variant": "no taylor"},
        {"model": "default-free", "exercise": "American"},
        barrier,
        barrier | {"monitoring": "daily"},
        barrier | {"barrier_touched": True},
    ]
    found = ww.value_book(rows(*({"model": "fixed-recovery"} | change for change in changes)))
    knock_out = ww.DownAndOutPut(strike=100, maturity=2, barrier=70)
    expected = [
        (PUT, dataclasses.replace(MARKET, **vasicek), ww.Klein(correlation=0.5, **FIRM)),
        (PUT, MARKET, ww.Baule(spread=0.01, correlation=0.5, variant="no-taylor")),
        (dataclasses.replace(PUT, exercise="american"), MARKET, ww.DefaultFree()),
        (knock_out, MARKET, CREDIT),
        (dataclasses.replace(knock_out, monitoring="daily"), MARKET, CREDIT),
    ]
    assert found["value"].to_list() == pytest.approx([*(ww.value(*x).value for x in expected), 0])


def test_a_term_that_the_product_lacks_is_warned_of(rows):
    with pytest.warns(UserWarning, match="row 0 and 1 more, barrier: it is ignored"):
        ww.value_book(rows({"barrier": 80.0}, {"barrier": 70.0}, {}))
    with pytest.warns(UserWarning, match="A short position needs a negative quantity"):
        ww.value_book(rows({"Buy/Sell": "Sell"}))


def test_a_valuation_date_is_not_taken_for_the_maturity(rows):
    book = rows({"valuation_date": "2026-12-21"}, without=["maturity"])
    with pytest.raises(ww.InputError, match="valuation_date=maturity"):
        ww.value_book(book, date="2026-12-21")
    with pytest.warns(UserWarning, match="'valuation_date' is not read"):
        found = ww.value_book(book, date="2026-12-21", settings={"maturity": 2})
    assert found["value"][0] == ww.value(PUT, MARKET, CREDIT).value
