"""The risk-free curve after an interest shock."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from adosse.arrays import Floats
from adosse.market.curve import Curve, RiskFreeCurves
from adosse.solvency.regime import RateShock, Regime

Direction = Literal["up", "down"]


@dataclass(frozen=True, eq=False)
class _ShockedCurve(Curve):
    """`valuation`, moved by as much as the shock moves `exposed`."""

    valuation: Curve
    exposed: Curve
    shock: RateShock

    def _log_discount(self, maturities: Floats) -> Floats:
        shock, rates = self.shock, self.exposed.rate(maturities)
        move = rates * np.interp(maturities, shock.maturities, shock.relative)
        move = move + np.interp(maturities, shock.absolute_maturities, shock.absolute)
        if shock.minimum_rise is not None:
            move = np.maximum(move, shock.minimum_rise)
        if shock.spares_negative_rates:
            move = np.where(rates < 0, 0.0, move)
        result: Floats = -maturities * np.log1p(self.valuation.rate(maturities) + move)
        return result


def shocked_curve(curves: RiskFreeCurves, regime: Regime, direction: Direction) -> Curve:
    rules = regime.interest
    exposed = curves.valuation if rules.shocks_volatility_adjustment else curves.basic
    return _ShockedCurve(curves.valuation, exposed, rules.up if direction == "up" else rules.down)
