"""Zero-coupon bonds from any day to any other, on the paths of G2++."""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander
from scipy.sparse import coo_array

from adosse.arrays import Floats, Ints
from adosse.market.curve import Curve
from adosse.market.dates import DAYS_A_YEAR
from adosse.models.correlation import covariance_root
from adosse.models.g2pp import G2pp
from adosse.simulation.daily import DailyPaths
from adosse.simulation.sampling import Sampling

_PILLARS = 32


class Bonds:
    """P(t, T) = f(T) / f(t) g(T - t) exp(-B(T - t)·(x, y)), with f = P(0, ·) / g and g = exp(V / 2).

    The exponential is so smooth in the term that its values at a few pillars, Chebyshev's points in
    ln(1 + term), give all the others. Any number of flows then costs one product of matrices.
    """

    def __init__(self, model: G2pp, curve: Curve, sampling: Sampling, last: int) -> None:
        years = np.arange(last + 1) / DAYS_A_YEAR
        self._paths, self.count, self.today = (
            DailyPaths(model, sampling, last),
            sampling.count,
            curve.discount(years),
        )
        self._convexity, self._exposures = (
            np.exp(model.integral_variance(years) / 2),
            model.bond_exposures(years),
        )
        self._level = self.today / self._convexity
        nodes, half = chebpts2(_PILLARS), np.log1p(years[-1]) / 2
        self._pillar_exposures = model.bond_exposures(np.expm1(half * (nodes + 1)))
        weights = chebvander(np.log1p(years) / half - 1, _PILLARS - 1) @ np.linalg.inv(
            chebvander(nodes, _PILLARS - 1)
        )
        self._weights = self._convexity[:, None] * weights
        self._pillars = lru_cache(4)(self._pillars_on)
        self._root = cache(lambda wait: covariance_root(model.factor_covariance([wait / DAYS_A_YEAR])[0]))

    def _pillars_on(self, day: int) -> Floats:
        result: Floats = np.exp(-self._pillar_exposures @ self._paths.state(day)[:2]) / self._level[day]
        return result

    def deflator(self, day: int) -> Floats:
        result: Floats = self._level[day] * np.exp(-self._paths.state(day)[2])
        return result

    def exact(self, day: int, due: Ints) -> Floats:
        """[bond, scenario], for a day on which few are needed."""
        noise = np.exp(-self._exposures[due - day] @ self._paths.state(day)[:2])
        result: Floats = (self._level[due] * self._convexity[due - day] / self._level[day])[:, None] * noise
        return result

    def prices(self, day: int, due: Ints) -> Floats:
        """[bond, scenario]."""
        result: Floats = (self._level[due, None] * self._weights[due - day]) @ self._pillars(day)
        return result

    def values(self, day: int, due: Ints, amounts: Floats, rows: Ints, count: int) -> Floats:
        """[row, scenario]: those of amounts that each belong to one of `count` rows."""
        flows = coo_array((amounts * self._level[due], (rows, due - day)), (count, len(self._weights)))
        result: Floats = np.reshape(flows @ self._weights, (count, _PILLARS)) @ self._pillars(day)
        return result

    def loadings(self, day: int, expiry: int, due: Ints) -> Floats:
        """How each bond, over the first, falls with two independent normals from `day` to `expiry`."""
        exposures = self._exposures[due - expiry]
        result: Floats = (exposures[1:] - exposures[0]) @ self._root(expiry - day)
        return result
