"""The model of Vasicek (1977), which has a curve of its own."""

from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.models.g2pp import G2pp


@dataclass(frozen=True)
class Vasicek(G2pp):
    """dr = a (long_rate - r) dt + σ dW, risk-neutral: Hull-White on the curve that this gives."""

    short_rate: float = 0.0
    long_rate: float = 0.0

    @classmethod
    def of(cls, a: float, sigma: float, short_rate: float, long_rate: float) -> "Vasicek":
        return cls(a, 0.0, sigma, 0.0, 0.0, 1, short_rate, long_rate)

    def own_curve(self, curve: Curve) -> Curve:
        return _VasicekCurve(self)


@dataclass(frozen=True, eq=False)
class _VasicekCurve(Curve):
    model: Vasicek

    def _log_discount(self, maturities: Floats) -> Floats:
        model = self.model
        mean = (
            model.long_rate * maturities
            + (model.short_rate - model.long_rate) * model.bond_exposures(maturities)[..., 0]
        )
        return np.asarray(model.integral_variance(maturities) / 2 - mean)
