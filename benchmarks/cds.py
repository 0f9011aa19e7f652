"""Default swaps beside QuantLib, on one thread.

Both sides start from the same terms and quotes, with the discount curve built. Our time includes
checking the inputs and working out every date. QuantLib shares one engine among the swaps of an
issuer. It runs once, being slow, and the two sets of answers must agree.
"""

import time
from collections.abc import Callable

import numpy as np
import QuantLib as ql

import wrongway as ww
from benchmarks.timing import Row, best_of

DATE = "2026-12-21"
TENORS = ["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"]
RECOVERY = 0.4
TARGET = "at least 20x faster"
WEEKENDS = ql.WeekendsOnly()
RULE = ql.DateGeneration.CDS2015


def run(trades: int = 100_000, issuers: int = 2_000) -> list[Row]:
    random = np.random.default_rng(1)
    levels = np.exp(random.uniform(np.log(0.002), np.log(0.05), (issuers, 1)))
    quotes = levels * np.linspace(1, 1 + random.uniform(0, 1, issuers), len(TENORS), axis=1)
    issuer = random.integers(issuers, size=trades)
    tenor = np.char.add(random.integers(1, 11, trades).astype(str), "Y")
    coupon = random.choice([0.01, 0.05], trades)
    spread = levels[issuer, 0] * random.uniform(1, 2, trades)
    discount = ww.DiscountCurve.from_quotes(
        date=DATE,
        currency="USD",
        overnight_swaps={"1M": 0.036, "3M": 0.0355, "6M": 0.035}
        | {f"{years}Y": 0.033 + 0.0004 * years for years in (*range(1, 11), 12, 15, 20, 30)},
    )
    swaps = ww.cds.Swap(trade_date=DATE, maturity=tenor, coupon=coupon)

    def build() -> ww.CreditCurve:
        return ww.cds.bootstrap(
            date=DATE, tenors=TENORS, spreads=quotes, recovery=RECOVERY, rate=discount
        )

    curves = build()
    with ql.SavedSettings():
        peer = Peer(discount, curves)
        terms = list(zip(tenor.tolist(), coupon.tolist(), strict=True))
        return [
            compare(
                f"Value {trades:,} default swaps off curves",
                lambda: ww.cds.value(swaps, discount, curve=curves[issuer]).upfront,
                lambda: [peer.value(*t, i) for t, i in zip(terms, issuer.tolist(), strict=True)],
                tolerance=1e-6,
            ),
            compare(
                f"Convert {trades:,} quoted spreads to upfronts",
                lambda: (
                    ww.cds.value(swaps, discount, quoted_spread=spread, recovery=RECOVERY).upfront
                ),
                lambda: [peer.convert(*t, s) for t, s in zip(terms, spread.tolist(), strict=True)],
                tolerance=1e-6,
            ),
            compare(
                f"Bootstrap {issuers:,} credit curves of {len(TENORS)} tenors",
                lambda: build().survival_probability(5.0),
                lambda: [peer.bootstrap(row).survivalProbability(5.0) for row in quotes.tolist()],
                tolerance=1e-4,  # QuantLib's points lie a day or so after the maturities.
            ),
        ]


def compare(task: str, ours: Callable, theirs: Callable, tolerance: float) -> Row:
    start = time.perf_counter()
    expected = theirs()
    seconds = time.perf_counter() - start
    np.testing.assert_allclose(ours(), expected, rtol=0, atol=tolerance)
    return Row(task, best_of(ours), "QuantLib", seconds, TARGET)


class Peer:
    """The same jobs through QuantLib's IsdaCdsEngine."""

    def __init__(self, discount: ww.DiscountCurve, curves: ww.CreditCurve) -> None:
        self.today = ql.Settings.instance().evaluationDate = ql.DateParser.parseISO(DATE)
        self.settlement = WEEKENDS.advance(self.today, 3, ql.Days)
        self.years = ql.Actual365Fixed()
        factors = discount.discount_factors.tolist()
        self.rates = ql.YieldTermStructureHandle(
            ql.DiscountCurve(self.dates(discount.times), factors, self.years)
        )
        self.engines = [
            self.engine(ql.HazardRateCurve(self.dates([0, *times]), [0, *hazards], self.years))
            for times, hazards in zip(curves.times, curves.hazard_rates.tolist(), strict=True)
        ]
        self.hazard = ql.SimpleQuote(0.0)
        self.flat = self.engine(
            ql.FlatHazardRate(self.today, ql.QuoteHandle(self.hazard), self.years)
        )

    def dates(self, times):
        return [self.today + round(365 * float(years)) for years in times]

    def engine(self, curve):
        curve.enableExtrapolation()
        return ql.IsdaCdsEngine(
            ql.DefaultProbabilityTermStructureHandle(curve), RECOVERY, self.rates
        )

    def schedule(self, tenor):
        end, quarter = ql.cdsMaturity(self.today, ql.Period(tenor), RULE), ql.Period(ql.Quarterly)
        return ql.Schedule(
            self.today, end, quarter, WEEKENDS, ql.Following, ql.Unadjusted, RULE, False
        )

    def swap(self, schedule, coupon):
        terms = (ql.Protection.Buyer, 1.0, 0.0, coupon, schedule, ql.Following, ql.Actual360())
        dates = (self.today, self.settlement, ql.FaceValueClaim(), ql.Actual360(True))
        return ql.CreditDefaultSwap(*terms, True, True, *dates, True, self.today)

    def upfront(self, swap, engine):
        swap.setPricingEngine(engine)
        return swap.fairUpfront()

    def value(self, tenor, coupon, issuer):
        return self.upfront(self.swap(self.schedule(tenor), coupon), self.engines[issuer])

    def convert(self, tenor, coupon, spread):
        schedule = self.schedule(tenor)
        search = (0.0, self.rates, self.years, RECOVERY, 1e-10, ql.CreditDefaultSwap.ISDA)
        self.hazard.setValue(self.swap(schedule, spread).impliedHazardRate(*search))
        return self.upfront(self.swap(schedule, coupon), self.flat)

    def bootstrap(self, spreads):
        schedule = (0, WEEKENDS, ql.Quarterly, ql.Following, RULE, ql.Actual360())
        model = (True, True, ql.Date(), ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA)
        helpers = [
            ql.SpreadCdsHelper(spread, ql.Period(tenor), *schedule, RECOVERY, self.rates, *model)
            for tenor, spread in zip(TENORS, spreads, strict=True)
        ]
        return ql.PiecewiseFlatHazardRate(self.today, helpers, self.years)
