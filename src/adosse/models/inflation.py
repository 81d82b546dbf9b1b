"""Consumer prices that follow the short rate, in the manner of André (2022, section 4.2)."""

from dataclasses import dataclass, replace

import numpy as np

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.models.g2pp import G2pp


@dataclass(frozen=True)
class Inflation:
    """d ln I = (α(t) + β r) dt + σ dW, with W independent of all else.

    α makes a bond that pays I(t) worth P(0, t) (1 + breakeven)^t. The real rate is then G2++ again, with
    (1 - β) times the nominal volatilities.
    """

    breakeven: float
    rate_sensitivity: float  # β
    volatility: float

    def price_levels(self, rate_integrals: Floats, variances: Floats, noise: Floats) -> Floats:
        """I by [date, scenario], from ∫ (x + y), its variance, and σW less half of its own variance."""
        beta, dates = self.rate_sensitivity, np.arange(len(noise))[:, None]
        drift = dates * np.log1p(self.breakeven) + variances * (1 - (1 - beta) ** 2) / 2
        result: Floats = np.exp(drift + beta * rate_integrals + noise)
        return result

    def log_bond_levels(self, rates: G2pp, curve: Curve, dates: int, terms: int) -> Floats:
        """As `G2pp.log_bond_levels`, for real bonds."""
        scale = 1 - self.rate_sensitivity
        real = replace(rates, sigma=scale * rates.sigma, eta=scale * rates.eta)
        drift: Floats = np.arange(1, terms + 1) * np.log1p(self.breakeven)
        return real.log_bond_levels(curve, dates, terms) + drift
