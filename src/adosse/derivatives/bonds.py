"""Zero-coupon bonds from any day to any other, on the paths of G2++."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from adosse.arrays import Floats, Ints
from adosse.derivatives import steps
from adosse.market.curve import Curve
from adosse.market.dates import DAYS_A_YEAR
from adosse.models.g2pp import G2pp
from adosse.simulation.daily import DailyPaths
from adosse.simulation.sampling import Sampling

_PILLARS = 40


class BondTerms:
    """P(t, T) = f(T) / f(t) g(T - t) exp(-B(T - t)·(x, y)), with f = P(0, ·) / g and g = exp(V / 2).

    The exponential is so smooth in the term that its values at a few pillars, Chebyshev's points in
    ln(1 + term), give all the others. Any number of flows then costs one product of matrices.
    Arrays are by day, from 0 to `last`.
    """

    def __init__(self, model: G2pp, curve: Curve, last: int) -> None:
        years = np.arange(last + 1) / DAYS_A_YEAR
        self.model, self.curve, self.last, self.today = model, curve, last, curve.discount(years)
        self.convexity, self.exposures = (
            np.exp(model.integral_variance(years) / 2),
            model.bond_exposures(years),
        )
        self.level = self.today / self.convexity
        nodes, half = chebpts2(_PILLARS), np.log1p(years[-1]) / 2
        self.pillars = model.bond_exposures(np.expm1(half * (nodes + 1)))
        weights = chebvander(np.log1p(years) / half - 1, _PILLARS - 1) @ np.linalg.inv(
            chebvander(nodes, _PILLARS - 1)
        )
        self.weights = np.ascontiguousarray(self.convexity[:, None] * weights)
        self._roots = model.factor_roots(years)

    def loadings(self, day: int, expiry: int, due: Ints) -> Floats:
        """How each bond, over the first, falls with two independent normals from `day` to `expiry`."""
        exposures = self.exposures[due - expiry]
        result: Floats = (exposures[1:] - exposures[0]) @ self._roots[expiry - day]
        return result


class Bonds:
    def __init__(self, terms: BondTerms, sampling: Sampling) -> None:
        self.terms, self.count, self._paths = (
            terms,
            sampling.count,
            DailyPaths(terms.model, sampling, terms.last),
        )
        self._pillars = lru_cache(4)(lambda day: self._noises(day, terms.pillars))

    def _noises(self, day: int, exposures: Floats) -> Floats:
        noises, (x, y, _) = np.empty((len(exposures), self.count)), self._paths.state(day)
        steps.bond_noises(exposures, x, y, 1 / self.terms.level[day], noises)
        return noises

    def deflator(self, day: int) -> Floats:
        result: Floats = self.terms.level[day] * np.exp(-self._paths.state(day)[2])
        return result

    def prices(self, day: int, due: Ints) -> Floats:
        """[bond, scenario]."""
        terms = self.terms
        prices = self._noises(day, terms.exposures[due - day])
        prices *= (terms.level[due] * terms.convexity[due - day])[:, None]
        return prices

    def values(self, day: int, due: Ints, amounts: Floats, rows: Ints, count: int) -> Floats:
        """[row, scenario]: those of amounts that each belong to one of `count` rows."""
        mapped = np.zeros((count, _PILLARS))
        steps.add_rows(mapped, rows, amounts * self.terms.level[due], self.terms.weights, due - day)
        result: Floats = mapped @ self._pillars(day)
        return result
