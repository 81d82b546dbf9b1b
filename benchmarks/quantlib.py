"""G2++ in QuantLib, on one of our curves, with a day count under which years are whole."""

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
