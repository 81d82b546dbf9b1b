"""Consumer prices that follow the short rate, after André (2022, section 4.2.6)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Inflation:
    """With no `intercept`, d ln I = (α(t) + β r) dt + σ dW, where α makes a bond that pays I(t) worth
    P(0, t) (1 + breakeven)^t. Real bonds then have 1 - β times the noise of nominal ones.

    With one, for the real world, a year's inflation is intercept + β × its one-year rate + σ ε, and indexed
    bonds are priced at the constant breakeven.
    """

    breakeven: float
    rate_sensitivity: float  # β
    volatility: float
    intercept: float | None = None
