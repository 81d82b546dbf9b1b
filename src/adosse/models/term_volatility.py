"""A lognormal total-return index whose volatility moves with time."""

from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats


@dataclass(frozen=True)
class TermVolatility:
    """d ln S = (r - σ(t)² / 2) dt + σ(t) dW, with σ(t) = σ∞ + (σ₀ - σ∞) exp(-speed × t)."""

    initial_volatility: float
    long_volatility: float
    speed: float

    @classmethod
    def constant(cls, volatility: float) -> "TermVolatility":
        """The model of Black and Scholes."""
        return cls(volatility, volatility, 0.0)

    def volatility(self, times: Floats) -> Floats:
        gap = self.initial_volatility - self.long_volatility
        return self.long_volatility + gap * np.exp(-self.speed * times)
