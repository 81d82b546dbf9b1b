"""Credit spreads by rating, driven by one common factor."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats


@dataclass(frozen=True)
class CreditSpreads:
    """d ln s = speed (ln long - ln s) dt + volatility dW, so that no spread is negative."""

    initial: Mapping[str, float]
    long: Mapping[str, float]
    speed: float
    volatility: float

    def log_means(self, horizon: int) -> Floats:
        """By [date, rating]."""
        start, end = (
            np.log([levels[rating] for rating in self.initial]) for levels in (self.initial, self.long)
        )
        result: Floats = end + (start - end) * np.exp(-self.speed * np.arange(horizon + 1))[:, None]
        return result
