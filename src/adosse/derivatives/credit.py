"""Default curves, with a hazard rate that is constant from one tenor to the next."""

from collections.abc import Callable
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
class Credit:
    name: str
    recovery: float
    tenors: Floats  # rising
    hazards: Floats  # the last holds for ever

    @classmethod
    def quoted(
        cls, name: str, recovery: float, tenors: Floats, quote: Quote, values: Floats, curve: Curve
    ) -> "Credit":
        """A default probability is that from today to the tenor."""
        if quote == "cds_spread":
            return _bootstrap(cls(name, recovery, tenors, np.zeros(len(tenors))), values, curve)
        if quote == "default_probability":
            values = np.diff(-np.log1p(-values), prepend=0.0) / np.diff(tenors, prepend=0.0)
        if (values < 0).any():
            raise HazardError(int(np.argmax(values < 0)), True)
        return cls(name, recovery, tenors, values)

    def survival(self, years: ArrayLike) -> Floats:
        starts = np.append(0.0, self.tenors[:-1])
        spent = np.clip(np.asarray(years)[..., None] - starts, 0.0, np.append(np.diff(starts), np.inf))
        result: Floats = np.exp(-spent @ self.hazards)
        return result

    def cds_spreads(self, curve: Curve) -> Floats:
        return np.array([_cds(tenor, curve)(self) for tenor in self.tenors])

    def widened(self, move: float, curve: Curve) -> "Credit":
        """With every CDS spread higher by `move`, be it quoted or implied."""
        try:
            return _bootstrap(self, self.cds_spreads(curve) + move, curve)
        except HazardError:  # at the edge of what spreads can be, the hazard rates themselves move
            return replace(self, hazards=self.hazards + move / (1 - self.recovery))


def _cds(tenor: float, curve: Curve) -> Callable[[Credit], float]:
    """Its fair spread. Premiums are quarterly, on Act/360, and accrue until a default, in mid-period."""
    periods = np.arange(np.ceil(tenor * _PREMIUMS_A_YEAR - 1e-9), -1, -1)
    dates = np.maximum(tenor - periods / _PREMIUMS_A_YEAR, 0.0)
    ends, middles = curve.discount([dates[1:], (dates[1:] + dates[:-1]) / 2])

    def spread(credit: Credit) -> float:
        alive = credit.survival(dates)
        defaults = -np.diff(alive) * middles
        premiums = np.diff(dates) * DAYS_A_YEAR / 360 @ (alive[1:] * ends + defaults / 2)
        return float((1 - credit.recovery) * defaults.sum() / premiums)

    return spread


def _bootstrap(like: Credit, spreads: Floats, curve: Curve) -> Credit:
    from scipy.optimize import brentq

    credit = replace(like, hazards=np.zeros(len(spreads)))

    def gap(hazard: float, place: int, spread: Callable[[Credit], float]) -> float:
        credit.hazards[place:] = hazard
        return spread(credit) - float(spreads[place])

    for place, tenor in enumerate(credit.tenors):
        terms = place, _cds(tenor, curve)
        lowest = gap(0.0, *terms)
        if lowest > _ROUNDING or gap(_LARGEST_HAZARD, *terms) < 0:
            raise HazardError(place, lowest > 0)
        credit.hazards[place:] = brentq(gap, 0.0, _LARGEST_HAZARD, terms, xtol=1e-15) if lowest < 0 else 0.0
    return credit
