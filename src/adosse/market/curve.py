"""Zero-coupon curves. Maturities are in years and rates are annually compounded."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adosse.arrays import Floats, Frozen

PUBLISHED_MATURITIES = range(1, 151)  # those for which EIOPA gives rates
# The rate at maturity 0 is a limit, taken at about half a minute.
_INSTANT = 1e-6


class Curve(ABC):
    """A zero-coupon curve, defined at any maturity."""

    @abstractmethod
    def _log_discount(self, maturities: Floats) -> Floats: ...

    def discount(self, maturities: ArrayLike) -> Floats:
        """Today's price of 1 paid at each maturity."""
        return np.exp(self._log_discount(_checked(maturities)))

    def rate(self, maturities: ArrayLike) -> Floats:
        """The annually compounded spot rate at each maturity."""
        years = np.maximum(_checked(maturities), _INSTANT)
        return np.expm1(-self._log_discount(years) / years)

    def swap_rate(self, starts: ArrayLike, tenor: int) -> Floats:
        """The forward par rate of a swap of `tenor` yearly payments, from each start."""
        discount = self.discount(_checked(starts)[..., None] + np.arange(tenor + 1))
        result: Floats = (discount[..., 0] - discount[..., -1]) / discount[..., 1:].sum(axis=-1)
        return result

    def shifted(self, move: float) -> "Curve":
        """The curve with `move` added to every continuously compounded rate."""
        return _ShiftedCurve(self, move)


@dataclass(frozen=True, eq=False)
class _ShiftedCurve(Curve):
    base: Curve
    move: float

    def _log_discount(self, maturities: Floats) -> Floats:
        return self.base._log_discount(maturities) - self.move * maturities


def _checked(maturities: ArrayLike) -> Floats:
    years = np.asarray(maturities, dtype=np.float64)
    if not np.all(np.isfinite(years) & (years >= 0)):
        raise ValueError("maturities must be finite and not negative")
    return years


@dataclass(frozen=True, eq=False)
class TabulatedCurve(Frozen, Curve):
    """Given rates, with a constant forward between them and `ultimate_forward` past the last."""

    maturities: Floats
    rates: Floats
    ultimate_forward: float

    def _log_discount(self, maturities: Floats) -> Floats:
        knots = np.append(0.0, self.maturities)
        within = np.interp(maturities, knots, -knots * np.log1p(np.append(0.0, self.rates)))
        beyond: Floats = np.maximum(maturities - knots[-1], 0.0) * np.log1p(self.ultimate_forward)
        result: Floats = within - beyond
        return result


@dataclass(frozen=True, eq=False)
class MovedCurve(Curve):
    """`base`, with its continuous rates moved by as much as those of `after` are above those of `before`."""

    base: Curve
    before: Curve
    after: Curve

    def _log_discount(self, maturities: Floats) -> Floats:
        move = self.after._log_discount(maturities) - self.before._log_discount(maturities)
        return self.base._log_discount(maturities) + move
