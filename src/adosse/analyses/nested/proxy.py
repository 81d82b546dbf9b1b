"""Own funds as a polynomial in the year's drivers, fitted by least squares."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from math import comb

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from adosse.arrays import Floats

_MOST_TERMS = 500
_NOTHING_NEW = 1e-7  # of a driver's variance, left once the earlier ones are known


def _stacked(drivers: Mapping[str, Floats], names: list[str]) -> Floats:
    """A return enters by its log."""
    return np.array([np.log1p(drivers[name]) for name in names]).reshape(
        len(names), len(next(iter(drivers.values())))
    )


def _informative(drivers: Mapping[str, Floats]) -> list[str]:
    kept: list[str] = []
    for name, values in drivers.items():
        if (
            values.std() > 1e-10
            and np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(_stacked(drivers, [*kept, name]))))[0]
            > _NOTHING_NEW
        ):
            kept.append(name)
    return kept


def _select(gram: Floats, moments: Floats, squares: float, count: int) -> list[int]:
    """Forward selection from the constant, for as long as the Bayesian information criterion falls."""
    gram, moments, scale, chosen, best = gram.copy(), moments.copy(), np.diag(gram).copy(), [], 0
    while True:
        chosen.append(best)
        pivot = gram[best] / gram[best, best]
        squares -= moments[best] ** 2 / gram[best, best]
        moments -= pivot * moments[best]
        gram -= np.outer(pivot, gram[best])
        left = np.diag(gram)
        gains = np.divide(moments**2, left, out=np.zeros(len(left)), where=left > 1e-9 * scale)
        best = int(gains.argmax())
        if gains[best] <= max(squares, 0.0) * -np.expm1(-np.log(count) / count) or not gains[best]:
            return chosen


class Proxy:
    """Its terms are products of Hermite polynomials in the drivers, each cleared of those before it."""

    def __init__(self, drivers: Mapping[str, Floats], values: Floats, degree: int) -> None:
        self._names = _informative(drivers)
        raw, count = _stacked(drivers, self._names), len(self._names)
        self._centre = raw.mean(axis=1, keepdims=True)
        self._root = np.linalg.cholesky((raw - self._centre) @ (raw - self._centre).T / len(values))
        while comb(count + degree, degree) > min(_MOST_TERMS, len(values) / 4) and degree > 1:
            degree -= 1
        products = (
            each for order in range(degree + 1) for each in combinations_with_replacement(range(count), order)
        )
        self._powers = np.array(
            [[each.count(driver) for driver in range(count)] for each in products], np.int64
        )
        terms, centred = self._terms(drivers), values - values.mean()
        chosen = _select(terms @ terms.T, terms @ centred, float(centred @ centred), len(values))
        self._powers, self._weights = self._powers[chosen], np.linalg.lstsq(terms[chosen].T, values)[0]

    def _terms(self, drivers: Mapping[str, Floats]) -> Floats:
        raw = _stacked(drivers, self._names)
        terms = np.ones((len(self._powers), raw.shape[1]))
        for normal, powers in zip(
            solve_triangular(self._root, raw - self._centre, lower=True), self._powers.T, strict=True
        ):
            terms *= np.polynomial.hermite_e.hermevander(normal, powers.max()).T[powers]
        return terms

    def __call__(self, drivers: Mapping[str, Floats]) -> Floats:
        return np.asarray(self._weights @ self._terms(drivers))

    def table(self) -> pd.DataFrame:
        """In the order in which the terms were chosen."""
        names = [
            " × ".join(f"H{power}({name})" for name, power in zip(self._names, row, strict=True) if power)
            or "1"
            for row in self._powers
        ]
        return pd.DataFrame({"term": names, "coefficient": self._weights})
