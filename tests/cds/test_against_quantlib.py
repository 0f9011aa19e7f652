"""Random trades against QuantLib's IsdaCdsEngine, which builds its own dates."""

import numpy as np
import pytest
import QuantLib as ql

from wrongway import CreditCurve, cds

WEEKENDS, YEARS = ql.WeekendsOnly(), ql.Actual365Fixed()


def quantlib_swap(today, tenor, coupon, rule):
    end, quarter = ql.cdsMaturity(today, ql.Period(tenor), rule), ql.Period(ql.Quarterly)
    dates = ql.Schedule(today, end, quarter, WEEKENDS, ql.Following, ql.Unadjusted, rule, False)
    terms = (ql.Protection.Buyer, 1.0, 0.0, coupon, dates, ql.Following, ql.Actual360(), True, True)
    settlement = WEEKENDS.advance(today, 3, ql.Days)
    last_period = ql.Actual360(True)
    return ql.CreditDefaultSwap(
        *terms, today + 1, settlement, ql.FaceValueClaim(), last_period, True, today
    )


def fair_upfront(swap, credit, recovery, rates):
    credit.enableExtrapolation()
    handle = ql.DefaultProbabilityTermStructureHandle(credit)
    swap.setPricingEngine(ql.IsdaCdsEngine(handle, recovery, rates))
    return swap.fairUpfront()


@pytest.mark.parametrize("seed", range(80))
def test_a_random_trade(seed):
    random = np.random.default_rng(seed)
    today = WEEKENDS.adjust(ql.Date(1, 1, 2008) + int(random.integers(9000)))
    roll = random.choice(["quarterly", "semiannual"])
    rule = ql.DateGeneration.CDS if roll == "quarterly" else ql.DateGeneration.CDS2015
    tenor = f"{3 * random.integers(3, 41)}M"
    coupon, recovery = random.choice([0.0025, 0.01, 0.05]), random.uniform(0, 0.6)
    days = np.sort(random.choice(np.arange(1, 4000), 6, replace=False))
    dates = [today + int(day) for day in (0, *days)]
    factors = np.exp(-np.cumsum(np.diff(days, prepend=0) / 365 * random.uniform(-0.01, 0.07, 6)))
    hazards = np.exp(random.uniform(-6, -1)) * random.uniform(0.5, 2, 6)
    spread = np.exp(random.uniform(-6, -1))
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        end = today + 5000
        curve = ql.DiscountCurve([*dates, end], [1, *factors, factors[-1] * 0.95], YEARS)
        rates = ql.YieldTermStructureHandle(curve)
        theirs = quantlib_swap(today, tenor, coupon, rule)
        credit = ql.HazardRateCurve(dates, [0, *hazards], YEARS)
        off_curve = fair_upfront(theirs, credit, recovery, rates)
        search = (0.0, rates, YEARS, recovery, 1e-13, ql.CreditDefaultSwap.ISDA)
        hazard = quantlib_swap(today, tenor, spread, rule).impliedHazardRate(*search)
        flat = ql.FlatHazardRate(today, ql.makeQuoteHandle(hazard), YEARS)
        from_quote = fair_upfront(theirs, flat, recovery, rates)

        swap = cds.Swap(trade_date=today, maturity=tenor, coupon=coupon, roll=roll)
        credit = CreditCurve(times=days / 365, hazard_rates=hazards, recovery=recovery)
        ours = cds.value(swap, rates, curve=credit)
        quoted = cds.value(swap, curve, quoted_spread=spread, recovery=recovery)

    assert ours.maturity_date == theirs.protectionEndDate().to_date()
    # QuantLib watches the last coupon for default until the day before it is paid, and ISDA until
    # maturity. Those are one day on a Sunday; QuantLib's is a day late on a Saturday, else early.
    tolerance = {5: 1e-6, 6: 1e-12}.get(ours.maturity_date.weekday(), 1e-8)
    assert ours.upfront == pytest.approx(off_curve, abs=tolerance)
    assert quoted.upfront == pytest.approx(from_quote, abs=tolerance)
