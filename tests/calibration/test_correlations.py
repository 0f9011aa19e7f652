"""Correlations from price histories, and the reading of those."""

import datetime
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.stats import pearsonr

from wrongway import InputError
from wrongway.calibration import PriceHistory, estimate_correlation, read_prices

DAYS = np.arange("2023-01-02", "2025-01-04", dtype="datetime64[D]")
DAYS = DAYS[np.is_busday(DAYS)]
SHOCKS = np.random.default_rng(2021).standard_normal((2, len(DAYS))) / 100
SHARES, INDEX = 50 * np.exp(np.cumsum([SHOCKS[0] + SHOCKS[1], SHOCKS[1]], axis=1))


def history(prices, keep=slice(None)):
    return PriceHistory(dates=DAYS[keep], prices=prices[keep], name="shares")


@pytest.fixture(scope="module")
def vendors(outside):
    return json.loads(outside("data/prices/reference-correlations.json").read_text())


def vendor_history(outside, series):
    file, column = series.split(":")
    unadjusted = series == "yahoo-deutsche-bank.csv:Close"
    found = read_prices(outside(f"data/prices/{file}"), column=column if unadjusted else None)
    assert found.column == column
    return found


def test_every_vendor_file_reads_as_it_is(outside, vendors):
    for series, facts in vendors["series"].items():
        found = vendor_history(outside, series)
        assert len(found.prices) == facts["rows_with_price"], series
        assert [str(found.dates[0]), found.prices[0]] == facts["first"], series
        assert [str(found.dates[-1]), found.prices[-1]] == facts["last"], series


def test_the_reference_correlations(outside, vendors):
    for case in vendors["correlations"]:
        pair = (vendor_history(outside, case[side]) for side in ("issuer", "underlying"))
        found = estimate_correlation(*pair, start=case["start"], end=case["end"])
        assert found.correlation == pytest.approx(case["correlation"], abs=1e-13)
        assert found.issuer_volatility == pytest.approx(case["annual_vol_issuer"], abs=1e-13)
        assert found.underlying_volatility == pytest.approx(case["annual_vol_underlying"])
        assert found.observations == case["weekly_returns"]
        assert (str(found.start), str(found.end)) == (case["first_close"], case["last_close"])
        assert found.warnings == ()


@pytest.mark.parametrize(
    ("frequency", "rule", "per_year"),
    [("daily", "D", 252), ("weekly", "W-FRI", 52), ("monthly", "ME", 12)],
)
def test_the_estimate_matches_pandas_and_scipy(frequency, rule, per_year):
    rng = np.random.default_rng(5)
    open_days = rng.random((2, len(DAYS))) > 0.05
    found = estimate_correlation(
        history(SHARES, rng.permutation(np.flatnonzero(open_days[0]))),
        history(INDEX, open_days[1]),
        frequency=frequency,
        confidence=0.9,
    )
    both = pd.DataFrame({"a": SHARES, "b": INDEX}, index=DAYS)[open_days.all(axis=0)]
    returns = np.log(both.resample(rule).last().dropna()).diff().dropna()
    expected = pearsonr(returns.a, returns.b)
    assert found.correlation == pytest.approx(expected.statistic, rel=1e-12)
    interval = found.correlation_low, found.correlation_high
    assert interval == pytest.approx(tuple(expected.confidence_interval(0.9)), rel=1e-12)
    assert found.issuer_volatility == pytest.approx(returns.a.std() * per_year**0.5)
    assert found.observations == len(returns)


def test_a_history_with_itself_has_no_doubt():
    found = estimate_correlation(history(SHARES), history(SHARES))
    assert (found.correlation_low, found.correlation_high) == pytest.approx((1, 1))


def test_frames_and_series_are_histories():
    frame = pl.DataFrame({"Date": DAYS, "Close": 2 * INDEX, "Adj Close": SHARES})
    series = pd.Series(INDEX, index=pd.DatetimeIndex(DAYS), name="EURO")
    assert estimate_correlation(frame, series) == estimate_correlation(
        history(SHARES), history(INDEX)
    )


@pytest.mark.parametrize(
    ("shares", "options", "warning"),
    [
        (history(SHARES), {"start": datetime.date(2024, 9, 1)}, "The overlap is short: 17 weekly"),
        (history(SHARES / np.where(np.arange(len(DAYS)) > 4, 2, 1)), {}, "on 2023-01-09, a factor"),
        (history(SHARES, np.r_[:100, 160 : len(DAYS)]), {}, "span a gap"),
    ],
)
def test_doubtful_data_is_warned_of(shares, options, warning):
    (given,) = estimate_correlation(shares, history(INDEX), **options).warnings
    assert warning in given


def test_a_split_outside_the_period_is_no_concern():
    shares = history(SHARES / np.where(np.arange(len(DAYS)) > 4, 10, 1))
    assert estimate_correlation(shares, history(INDEX), start="2023-02-01").warnings == ()


@pytest.mark.parametrize(
    ("shares", "options", "message"),
    [
        (SHARES, {"start": "2030-01-01"}, "share 0 weekly returns.*runs from 2023-01-02"),
        (SHARES, {"start": "2024-01-01", "end": "2023-01-01"}, "after the end"),
        (SHARES, {"frequency": "hourly"}, "daily, weekly, monthly"),
        (SHARES, {"confidence": 95}, "Write 0.95"),
        (SHARES * 0 + 5, {}, "never vary"),
    ],
)
def test_what_has_no_answer_is_refused(shares, options, message):
    with pytest.raises(InputError, match=message):
        estimate_correlation(history(shares), history(INDEX), **options)


def test_rows_without_a_price_and_repeated_rows_are_left_out(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text(
        "Date,Close,Adj Close\n2024-01-02,11,10\n2024-01-03,null,null\n"
        "2024-01-04,13,12\n2024-01-04,13,12\n"
    )
    found = read_prices(path)
    assert list(found.prices) == [10, 12]
    assert "left out: 1" in found.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "Price,Close,High\nTicker,X,X\nDate,,\n2024-01-02,10.5,11\n2024-01-24,12,13\n",
        "observation_date,INDEX\n2024-01-01,.\n2024-01-02,10.5\n2024-01-24,12\n",
        "Date,Close/Last,Open\n01/24/2024,$12.00,$1\n01/02/2024,$10.50,$1\n",
        "Date,Close\n2024-01-02 00:00:00+01:00,10.5\n2024-01-24 00:00:00+01:00,12\n",
    ],
)
def test_other_common_layouts(tmp_path, text):
    path = tmp_path / "prices.csv"
    path.write_text(text)
    found = read_prices(path)
    assert list(found.dates.astype(str)) == ["2024-01-02", "2024-01-24"]
    assert list(found.prices) == [10.5, 12]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Close\n2024-01-02,10\n2024-01-03,0\n", "line 3, Close: 0 is not a price"),
        ("Date,Close\n2024-01-02,10\n2024-01-03,ten\n", "line 3"),
        ("Date,Close\n2024-01-02,10\n2024-01-02,11\n", "2024-01-02 has two prices"),
        ("Date,Open,High\n2024-01-02,10,11\n", "no column of closing prices"),
        ("When,Close\n2024-01-02,10\n", "no column of dates"),
        ("Date,Close\n2024-01-02,\n", "holds no prices"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    path = tmp_path / "prices.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_prices(path)
