"""Hedging, simulation and American options, on one thread."""

import QuantLib as ql

import wrongway as ww
from benchmarks.thesis_simulation import thesis_simulation
from benchmarks.timing import Row, best_of


def hedging() -> list[Row]:
    call, market = ww.Call(strike=50, maturity=1), ww.Market(spot=55, volatility=0.3, rate=0.05)
    writer = {
        "assets": 60,
        "asset_volatility": 0.1,
        "debt": 50,
        "correlation": 0,
        "bankruptcy_cost": 0.25,
    }
    return [
        Row(
            f"A thousand weekly-hedged paths, {model.name}",
            best_of(lambda model=model: ww.hedge(call, market, model, threads=1), 3),
            target="about 1 s",
        )
        for model in (ww.Klein(**writer), ww.VariableBoundary(**writer))
    ]


def simulation() -> Row:
    call = ww.Call(strike=40, maturity=3)
    rates = {"rate": 0.05, "mean_reversion": 0.5, "long_run_rate": 0.08, "rate_volatility": 0.03}
    market = ww.Market(spot=50, volatility=0.3, **rates)
    writer = ww.VariableBoundary(
        assets=100, asset_volatility=0.1, debt=90, correlation=0, bankruptcy_cost=0.25
    )
    ours = best_of(lambda: ww.simulate(call, market, writer, paths=20_000, threads=1))
    peer = best_of(thesis_simulation, 3)
    return Row("20,000 paths with Vasicek rates", ours, "Inglis's simulation", peer)


def quantlib_put() -> float:
    """The put by finite differences, on a grid that brings it within 1e-5 of the spot."""
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.3, days)),
    )
    put = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Put, 100), ql.AmericanExercise(today, today + 365)
    )
    put.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, 800, 400))
    return put.NPV()


def american() -> list[Row]:
    put = ww.Put(strike=100, maturity=1, exercise="american")
    market = ww.Market(spot=100, volatility=0.3, rate=0.05)
    writer = ww.FirstPassage(
        assets=100, asset_volatility=0.2, debt=85, correlation=0.4, recovery=0.4
    )
    safe = best_of(lambda: ww.value(put, market, ww.DefaultFree(), threads=1))
    exposed = best_of(lambda: ww.value(put, market, writer, threads=1))
    return [
        Row("An American put", safe, "QuantLib's finite differences", best_of(quantlib_put)),
        Row("An American put, first-passage", exposed, target="well under 1 s"),
    ]


def run() -> list[Row]:
    return [*hedging(), simulation(), *american()]
