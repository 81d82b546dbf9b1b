"""The nearest valid correlation matrix (Higham, 2002)."""

from bisect import bisect_left

import numpy as np

from adosse.arrays import Floats

_ROUNDING = 1e-12


def is_valid(matrix: Floats) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] >= -_ROUNDING)


def nearest_correlation(matrix: Floats, kept: int = 0) -> Floats:
    """By alternating projections with Dykstra's correction. The first `kept` rows stay as they are among
    themselves, and must be valid so.
    """
    fixed = np.eye(len(matrix), dtype=np.bool_)
    fixed[:kept, :kept] = True
    result, correction = matrix, np.zeros_like(matrix)
    for _ in range(5000):
        values, axes = np.linalg.eigh(result - correction)
        positive = (axes * np.maximum(values, 0.0)) @ axes.T
        correction = positive - (result - correction)
        result = np.where(fixed, matrix, (positive + positive.T) / 2)
        if np.abs(result - positive).max() < 1e-13:
            break

    def shrunk(billionths: int) -> Floats:
        """The projections end just outside the valid matrices."""
        return np.where(fixed, result, result * (1 - billionths / 1e9))

    return shrunk(bisect_left(range(10**9), True, key=lambda amount: is_valid(shrunk(amount))))


def covariance_root(covariance: Floats) -> Floats:
    """A square root that, unlike Cholesky's, exists at zero volatility and at perfect correlation."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    divisor = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    result: Floats = scale[:, None] * ((vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T)
    return result
