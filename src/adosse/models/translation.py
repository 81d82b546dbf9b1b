"""Real-world rates that move in step around anticipated curves (André, 2022, section 4.2)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats, Frozen
from adosse.market.curve import Curve
from adosse.models.rates import LogValues, RateModel


@dataclass(frozen=True, eq=False)
class Translation(Frozen, RateModel):
    """R(t, m) = the anticipated rate + s(m) W(t), for annually compounded zero rates.

    The anticipated curve goes in a straight line from today's through each key curve, and then stays.
    """

    key_curves: Mapping[int, Curve]  # by year
    maturities: Floats
    volatilities: Floats  # linear between maturities, and flat outside

    def driver_correlation(self) -> Floats:
        return np.eye(1)

    def transition(self) -> Floats:
        return np.eye(1)

    def responses(self, remaining: Floats) -> Floats:
        return np.ones((1, 1, len(remaining)))

    def rate_volatilities(self, terms: int) -> Floats:
        """For terms from 0."""
        return np.asarray(np.interp(np.arange(terms + 1), self.maturities, self.volatilities))

    def noise(self, states: Floats, t: int, terms: int) -> Floats:
        """To the first order."""
        volatilities = self.rate_volatilities(max(terms, 1))
        bonds = (np.arange(terms + 1) * volatilities[: terms + 1])[:, None] * states[t, 0]
        result: Floats = -bonds - volatilities[1] * states[:t, 0].sum(axis=0)
        return result

    def forward_loadings(self, waits: int, tenor: int) -> Floats:
        bonds = np.arange(tenor + 1) * self.rate_volatilities(tenor)
        return np.asarray(np.outer(np.sqrt(np.arange(waits + 1)), bonds - bonds[1])[..., None] * [1.0, 0.0])

    def anticipated(self, curve: Curve, horizon: int, terms: int) -> Floats:
        """Zero rates by [t, term], both from 0."""
        curves = dict(sorted({0: curve, **self.key_curves}.items()))
        rates = np.array([each.rate(np.arange(terms + 1)) for each in curves.values()])
        return np.array([np.interp(np.arange(horizon + 1), list(curves), of_term) for of_term in rates.T]).T

    def log_values(self, curve: Curve, horizon: int, terms: int) -> LogValues:
        means, volatilities = self.anticipated(curve, horizon, terms), self.rate_volatilities(terms)

        def at(states: Floats, t: int, count: int) -> Floats:
            cash = np.log1p(means[:t, 1, None] + volatilities[1] * states[:t, 0]).sum(axis=0)
            rates = means[t, : count + 1, None] + volatilities[: count + 1, None] * states[t, 0]
            result: Floats = -cash - np.arange(count + 1)[:, None] * np.log1p(rates)
            return result

        return at
