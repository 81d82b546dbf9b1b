"""The state of G2++ on any day, exactly, and the same whichever other days are asked for."""

from functools import cache, lru_cache

import numpy as np

from adosse.arrays import Floats
from adosse.market.dates import DAYS_A_YEAR
from adosse.models.correlation import covariance_root
from adosse.models.g2pp import G2pp
from adosse.simulation import sobol
from adosse.simulation.sampling import Sampling, draw

_STATES = 3
_DAYS_KEPT = 128
_SINGULAR = 1e-6


def _gap(day: int) -> int:
    """The largest power of two that divides it."""
    return day & -day


class DailyPaths:
    """Lévy's construction: a day is drawn given the two that lie its gap before and after it.

    The days of widest gap take the Sobol points. Every other has a stream of its own.
    """

    def __init__(self, model: G2pp, sampling: Sampling, last: int) -> None:
        self._model, self._sampling, self._last = model, sampling, last
        leading = sorted(range(1, last + 1), key=lambda day: -_gap(day))[: sobol.DIMENSIONS // _STATES]
        batches = range(len(sampling.batch_sizes()))
        normals = np.vstack([sampling.normals(batch, _STATES * len(leading)) for batch in batches])
        self._leading = dict(zip(leading, normals.T.reshape(len(leading), _STATES, -1), strict=True))
        self._forward, self._between = cache(self._forward_law), cache(self._bridge_law)
        self.state = lru_cache(_DAYS_KEPT)(self._state)

    def _normals(self, day: int) -> Floats:
        if day in self._leading:
            return np.asarray(self._leading[day])
        method, generator = self._sampling.method, np.random.default_rng([self._sampling.seed, day, 1])
        return draw("plain" if method == "sobol" else method, self._sampling.count, _STATES, generator).T

    def _forward_law(self, gap: int) -> tuple[Floats, Floats]:
        """The mean, as a matrix on the earlier state, and a root of the covariance."""
        years = gap / DAYS_A_YEAR
        return self._model.transition(years), covariance_root(self._model.state_covariance(years))

    def _bridge_law(self, gap: int) -> tuple[Floats, Floats, Floats]:
        """The same with a matrix on the later state too. Roots keep it sound where ρ is ±1."""
        step, root = self._forward(gap)
        middle, end = np.hstack([root, np.zeros_like(root)]), np.hstack([step @ root, root])
        scale = np.linalg.norm(end, axis=1)
        scale[scale == 0] = 1.0
        gain = middle @ np.linalg.pinv(end / scale[:, None], _SINGULAR) / scale
        rest = middle - gain @ end
        return step - gain @ step @ step, gain, covariance_root(rest @ rest.T)

    def _state(self, day: int) -> Floats:
        """x, y and ∫ (x + y), shape [3, scenario]."""
        if day == 0:
            return np.zeros((_STATES, self._sampling.count))
        gap = _gap(day)
        if day + gap > self._last:
            step, root = self._forward(gap)
            return step @ self.state(day - gap) + root @ self._normals(day)
        before, after, root = self._between(gap)
        return before @ self.state(day - gap) + after @ self.state(day + gap) + root @ self._normals(day)
