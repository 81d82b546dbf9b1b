"""Default curves, with a hazard rate that is constant from one tenor to the next."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.market.dates import DAYS_A_YEAR

Quote = Literal["cds_spread", "hazard_rate", "default_probability"]
_PREMIUMS_A_YEAR = 4
_LARGEST_HAZARD = 50.0
_ROUNDING = 1e-12


class HazardError(ValueError):
    def __init__(self, place: int, negative: bool) -> None:
        super().__init__(place, negative)
        self.place, self.negative = place, negative


@dataclass(frozen=True, eq=False)
class DefaultCurve:
    tenors: Floats
    hazards: Floats  # the last holds for ever
    recovery: float

    def survival(self, years: ArrayLike) -> Floats:
        starts, lengths = (
            np.append(0.0, self.tenors[:-1]),
            np.append(np.diff(self.tenors, prepend=0.0)[:-1], np.inf),
        )
        result: Floats = np.exp(-np.clip(np.asarray(years)[..., None] - starts, 0.0, lengths) @ self.hazards)
        return result

    def cds_spread(self, tenor: float, curve: Curve) -> float:
        """Premiums are quarterly, on Act/360, and accrue until a default, which comes in mid-period."""
        periods = np.arange(np.ceil(tenor * _PREMIUMS_A_YEAR - 1e-9), -1, -1)
        dates = np.maximum(tenor - periods / _PREMIUMS_A_YEAR, 0.0)
        alive = self.survival(dates)
        defaults = -np.diff(alive) * curve.discount((dates[1:] + dates[:-1]) / 2)
        premiums = np.diff(dates) * DAYS_A_YEAR / 360 @ (alive[1:] * curve.discount(dates[1:]) + defaults / 2)
        return float((1 - self.recovery) * defaults.sum() / premiums)


def _bootstrap(tenors: Floats, spreads: Floats, recovery: float, curve: Curve) -> DefaultCurve:
    from scipy.optimize import brentq

    hazards = np.zeros(len(tenors))

    def gap(hazard: float, place: int) -> float:
        hazards[place:] = hazard
        return DefaultCurve(tenors, hazards, recovery).cds_spread(tenors[place], curve) - float(
            spreads[place]
        )

    for place in range(len(tenors)):
        lowest = gap(0.0, place)
        if lowest > _ROUNDING or gap(_LARGEST_HAZARD, place) < 0:
            raise HazardError(place, lowest > 0)
        hazards[place:] = brentq(gap, 0.0, _LARGEST_HAZARD, (place,), xtol=1e-15) if lowest < 0 else 0.0
    return DefaultCurve(tenors, hazards, recovery)


@dataclass(frozen=True, eq=False)
class Credit:
    """A name's quotes, by rising tenor. A default probability is that from today to the tenor."""

    name: str
    recovery: float
    quote: Quote
    tenors: Floats
    values: Floats

    def default_curve(self, curve: Curve) -> DefaultCurve:
        if self.quote == "cds_spread":
            return _bootstrap(self.tenors, self.values, self.recovery, curve)
        hazards = self.values
        if self.quote == "default_probability":
            hazards = np.diff(-np.log1p(-self.values), prepend=0.0) / np.diff(self.tenors, prepend=0.0)
        if (hazards < 0).any():
            raise HazardError(int(np.argmax(hazards < 0)), True)
        return DefaultCurve(self.tenors, hazards, self.recovery)

    def widened(self, move: float, curve: Curve) -> DefaultCurve:
        """With every CDS spread higher by `move`, be it quoted or implied."""
        given = self.default_curve(curve)
        spreads = np.array([given.cds_spread(tenor, curve) for tenor in self.tenors])
        try:
            return _bootstrap(self.tenors, spreads + move, self.recovery, curve)
        except HazardError:  # at the edge of what spreads can be, the hazard rates themselves move
            return replace(given, hazards=given.hazards + move / (1 - self.recovery))
