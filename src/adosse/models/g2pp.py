"""The two-factor Gaussian short-rate model G2++ (Brigo and Mercurio, 2006, chapter 4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.models.quadrature import NODES, WEIGHTS


def _decay(speed: float, terms: Floats) -> Floats:
    """B(z, τ) = (1 - exp(-zτ)) / z, which is τ at z = 0."""
    result: Floats = terms * exprel(-speed * terms)
    return result


def _decay_integral(speed: float, terms: Floats) -> Floats:
    """∫ B(z, u) du from 0 to τ."""
    short = terms * (_decay(speed, terms[..., None] * NODES) @ WEIGHTS)
    return np.where(speed * terms < 1, short, (terms - _decay(speed, terms)) / (speed or 1.0))


def _decay_product_integral(first: float, second: float, terms: Floats) -> Floats:
    """∫ B(a, u) B(b, u) du from 0 to τ. The closed form cancels badly where (a + b)τ is small."""
    grid = terms[..., None] * NODES
    short = terms * ((_decay(first, grid) * _decay(second, grid)) @ WEIGHTS)
    closed = _decay_integral(first, terms) + _decay_integral(second, terms)
    closed -= _decay(first, terms) * _decay(second, terms)
    return np.where((first + second) * terms < 1, short, closed / (first + second or 1.0))


@dataclass(frozen=True)
class G2pp:
    """r = x + y + φ(t), with dx = -a x dt + σ dW₁, dy = -b y dt + η dW₂ and dW₁ dW₂ = ρ dt.

    φ makes the model return today's curve P(0, ·). With V(τ) the variance of ∫ (x + y) over τ years:

        D(t)        = P(0, t) exp(-V(t) / 2 - ∫₀ᵗ (x + y))
        P(t, t + τ) = P(0, t + τ) / P(0, t) exp((V(τ) - V(t + τ) + V(t)) / 2 - B(a, τ) x - B(b, τ) y)
    """

    a: float
    b: float
    sigma: float
    eta: float
    rho: float

    def integral_variance(self, terms: ArrayLike) -> Floats:
        """V(τ)."""
        years = np.asarray(terms, dtype=np.float64)
        return (
            self.sigma**2 * _decay_product_integral(self.a, self.a, years)
            + self.eta**2 * _decay_product_integral(self.b, self.b, years)
            + 2 * self.rho * self.sigma * self.eta * _decay_product_integral(self.a, self.b, years)
        )

    def bond_exposures(self, terms: ArrayLike) -> Floats:
        """B(a, τ) and B(b, τ), shape [term, 2]: what a log price loses per unit of x and of y."""
        years = np.asarray(terms, dtype=np.float64)
        return np.stack([_decay(self.a, years), _decay(self.b, years)], axis=-1)

    def log_bond_levels(self, curve: Curve, dates: int, terms: int) -> Floats:
        """ln P(t, t + τ) at x = y = 0, for t = 0 to `dates` and τ = 1 to `terms`; shape [t, τ]."""
        years = np.arange(dates + terms + 1)
        variance = self.integral_variance(years)
        level = np.log(curve.discount(years)) - variance / 2
        t, tau = years[: dates + 1, None], years[1 : terms + 1]
        result: Floats = level[t + tau] - level[t] + variance[tau] / 2
        return result

    def factor_covariance(self, terms: ArrayLike) -> Floats:
        """That of x and y, `terms` years after they were known; shape [term, 2, 2]."""
        years = np.asarray(terms, dtype=np.float64)
        xx, yy = self.sigma**2 * _decay(2 * self.a, years), self.eta**2 * _decay(2 * self.b, years)
        xy = self.rho * self.sigma * self.eta * _decay(self.a + self.b, years)
        return np.moveaxis(np.array([[xx, xy], [xy, yy]]), -1, 0)

    def transition(self) -> Floats:
        """The mean of (x, y, ∫ (x + y)) one year on, as a matrix on their values now."""
        matrix = np.diag([np.exp(-self.a), np.exp(-self.b), 1.0])
        matrix[2, :2] = self.bond_exposures(1.0)
        return matrix

    def responses(self, remaining: Floats) -> Floats:
        """What dW₁ and dW₂ add to (x, y, ∫ (x + y)) `remaining` years later; shape [3, 2, len(remaining)]."""
        zero = np.zeros_like(remaining)
        return np.array(
            [
                [self.sigma * np.exp(-self.a * remaining), zero],
                [zero, self.eta * np.exp(-self.b * remaining)],
                [self.sigma * _decay(self.a, remaining), self.eta * _decay(self.b, remaining)],
            ]
        )
