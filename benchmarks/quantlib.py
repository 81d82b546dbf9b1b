"""G2++ in QuantLib, on one of our curves: with whole years, and with real dates."""

from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
import QuantLib as ql

from adosse import Curve

TODAY, DAYS = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)


def _date(years: float) -> ql.Date:
    return TODAY + ql.Period(round(12 * years), ql.Months)


class Oracle:
    def __init__(self, curve: Curve) -> None:
        ql.Settings.instance().evaluationDate = TODAY
        times = np.arange(1201) / 12
        self.curve = ql.YieldTermStructureHandle(
            ql.DiscountCurve([_date(time) for time in times], curve.discount(times).tolist(), DAYS)
        )
        terms = (0, ql.EURCurrency(), ql.NullCalendar(), ql.Unadjusted, False, DAYS, self.curve)
        self._index = ql.IborIndex("Yearly", ql.Period(1, ql.Years), *terms)

    def swaption(
        self, expiry: float, tenor: float, strike: float | None = None, frequency: int = 1, payer: bool = True
    ) -> ql.Swaption:
        dates = ql.MakeSchedule(_date(expiry), _date(expiry + tenor), ql.Period(12 // frequency, ql.Months))
        side = ql.Swap.Payer if payer else ql.Swap.Receiver
        if strike is None:
            discounts = np.array([self.curve.discount(date) for date in dates])
            strike = frequency * (discounts[0] - discounts[-1]) / discounts[1:].sum()
        swap = ql.VanillaSwap(side, 1.0, dates, strike, DAYS, dates, self._index, 0.0, DAYS)
        return ql.Swaption(swap, ql.EuropeanExercise(_date(expiry)))

    def prices(
        self, swaptions: list[ql.Swaption], model: dict[str, float], width: float, intervals: int
    ) -> np.ndarray:
        """The integral runs over `width` standard deviations on each side."""
        g2 = ql.G2(self.curve, *(model[name] for name in ("a", "sigma", "b", "eta", "rho")))
        engine = ql.G2SwaptionEngine(g2, width, intervals)
        for swaption in swaptions:
            swaption.setPricingEngine(engine)
        return np.array([swaption.NPV() for swaption in swaptions])

    def calibrate(self, expiries: np.ndarray, tenors: np.ndarray, volatilities: np.ndarray) -> float:
        """The root mean square of the relative errors, from its default start and on its usual terms."""
        model, helpers = ql.G2(self.curve), []
        engine = ql.G2SwaptionEngine(model, 6.0, 16)
        for expiry, tenor, volatility in zip(expiries, tenors, volatilities, strict=True):
            periods = (ql.Period(int(years), ql.Years) for years in (expiry, tenor))
            terms = (ql.QuoteHandle(ql.SimpleQuote(volatility)), self._index, ql.Period(1, ql.Years))
            error = (ql.BlackCalibrationHelper.RelativePriceError, ql.nullDouble(), 1.0, ql.Normal)
            helpers.append(ql.SwaptionHelper(*periods, *terms, DAYS, DAYS, self.curve, *error))
            helpers[-1].setPricingEngine(engine)
        model.calibrate(helpers, ql.LevenbergMarquardt(), ql.EndCriteria(400, 100, 1e-8, 1e-8, 1e-8))
        return float(np.sqrt(np.mean([helper.calibrationError() ** 2 for helper in helpers])))


_DAY_COUNTS = {
    "act/360": ql.Actual360(),
    "act/365": ql.Actual365Fixed(),
    "act/act": ql.ActualActual(ql.ActualActual.ISDA),
    "30/360": DAYS,
    "30e/360": ql.Thirty360(ql.Thirty360.European),
}
_ROLLS = {
    "modified_following": ql.ModifiedFollowing,
    "following": ql.Following,
    "preceding": ql.Preceding,
    "unadjusted": ql.Unadjusted,
}
_USUAL = {"fixed_frequency": 1, "floating_frequency": 2, "fixed_day_count": "30/360", "spread": 0.0}
_USUAL |= {"floating_day_count": "act/360", "roll": "modified_following"}


class DatedOracle:
    """Rows of a table of trades as QuantLib's instruments, today or on any later day of a path."""

    def __init__(self, curve: Curve, today: date, model: Any) -> None:
        self.today, self._years = ql.Date.from_date(today), ql.Actual36525()
        ql.Settings.instance().evaluationDate = self.today
        ql.IndexManager.instance().clearHistories()
        days = np.arange(20_000)
        dates, discounts = [self.today + day for day in days.tolist()], curve.discount(days / 365.25).tolist()
        opening = ql.DiscountCurve(dates, discounts, self._years)
        self.curve, self._opening = (
            ql.RelinkableYieldTermStructureHandle(opening),
            ql.YieldTermStructureHandle(opening),
        )
        self.model = ql.G2(
            self._opening, model.a, model.sigma, model.b or 1e-9, model.eta or 1e-12, model.rho
        )

    def _schedule(self, row: dict[str, Any], leg: str) -> ql.Schedule:
        start, end = (ql.Date.from_date(row[name]) for name in ("start", "end"))
        period, roll = ql.Period(12 // row[f"{leg}_frequency"], ql.Months), _ROLLS[row["roll"]]
        return ql.Schedule(start, end, period, ql.TARGET(), roll, roll, ql.DateGeneration.Backward, False)

    def swap(self, row: dict[str, Any]) -> ql.VanillaSwap:
        """Each has an index of its own, since each has its own last fixing."""
        row = _USUAL | {name: value for name, value in row.items() if value == value}
        fixed, floating = (self._schedule(row, leg) for leg in ("fixed", "floating"))
        days, tenor = (
            _DAY_COUNTS[row["floating_day_count"]],
            ql.Period(12 // row["floating_frequency"], ql.Months),
        )
        index = ql.IborIndex(
            row["id"], tenor, 0, ql.EURCurrency(), ql.NullCalendar(), ql.Unadjusted, False, days, self.curve
        )
        for start in (day for day in floating if day <= self.today and "last_fixing" in row):
            index.addFixing(start, row["last_fixing"])
        side = ql.Swap.Receiver if row.get("side") == "receiver" else ql.Swap.Payer
        terms = (
            fixed,
            row["rate"],
            _DAY_COUNTS[row["fixed_day_count"]],
            floating,
            index,
            row["spread"],
            days,
        )
        swap = ql.VanillaSwap(side, row["notional"], *terms)
        swap.setPricingEngine(ql.DiscountingSwapEngine(self.curve))
        return swap

    def _bond(self, day: ql.Date, due: ql.Date, factors: Callable[[int], Any]) -> float:
        years = (self._years.yearFraction(self.today, each) for each in (day, due))
        return self.model.discountBond(*years, factors(day - self.today).tolist())

    def move_to(self, day: int, factors: Callable[[int], Any], swaps: list[ql.VanillaSwap]) -> None:
        """`factors` gives x and y on any day of one path. They set the curve, and the past fixings."""
        now = self.today + day
        ql.Settings.instance().evaluationDate = now
        dates = {flow.date() for swap in swaps for leg in range(2) for flow in swap.leg(leg)}
        for coupon in (ql.as_floating_rate_coupon(flow) for swap in swaps for flow in swap.floatingLeg()):
            start, end = coupon.accrualStartDate(), coupon.accrualEndDate()
            dates.add(start)
            if self.today <= start <= now < end and not coupon.index().hasHistoricalFixing(start):
                rate = (1 / self._bond(start, end, factors) - 1) / coupon.accrualPeriod()
                ql.as_iborindex(coupon.index()).addFixing(start, rate)
        later = [now, *sorted(each for each in dates | {now + 1} if each > now)]
        self.curve.linkTo(
            ql.DiscountCurve(
                later, [1.0, *(self._bond(now, each, factors) for each in later[1:])], self._years
            )
        )
