"""Rates and indices together, as one Gaussian process observed at each year end."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats, Frozen
from adosse.models.g2pp import G2pp
from adosse.models.inflation import Inflation
from adosse.models.quadrature import NODES, WEIGHTS
from adosse.models.term_volatility import TermVolatility

# The state is x, y, ∫ (x + y), then ∫ σ(t) dW for each index, then any inflation's own noise.
FACTORS = slice(0, 2)
RATE_INTEGRAL = 2
FIRST_INDEX = 3


@dataclass(frozen=True, eq=False)
class Economy(Frozen):
    rates: G2pp
    indices: Mapping[str, TermVolatility]
    correlation: Floats  # of the Brownian motions: the two of the rate model, then one per index
    inflation: Inflation | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.linalg.eigvalsh(self.correlation)[0] < -1e-12:
            raise ValueError("these correlations cannot all hold at once")

    @property
    def breakeven(self) -> float:
        return self.inflation.breakeven if self.inflation else 0.0

    def _noises(self) -> list[TermVolatility]:
        own = [TermVolatility.constant(self.inflation.volatility)] if self.inflation else []
        return [*self.indices.values(), *own]

    def innovation_covariance(self, year: int) -> Floats:
        """The exact covariance of what year `year`, from 1, adds to the state."""
        count, given = len(self._noises()), len(self.correlation)
        correlation = np.eye(2 + count)
        correlation[:given, :given] = self.correlation
        responses = np.zeros((FIRST_INDEX + count, 2 + count, len(NODES)))
        responses[:FIRST_INDEX, :2] = self.rates.responses(1 - NODES)
        for i, index in enumerate(self._noises()):
            responses[FIRST_INDEX + i, 2 + i] = index.volatility(year - 1 + NODES)
        result: Floats = np.einsum("ibn,bc,jcn,n->ij", responses, correlation, responses, WEIGHTS)
        return result

    def loadings(self, horizon: int) -> Floats:
        """The state at dates 0 to `horizon` per independent standard normal; shape [date, state, normal]."""
        size = FIRST_INDEX + len(self._noises())
        transition = np.eye(size)
        transition[:FIRST_INDEX, :FIRST_INDEX] = self.rates.transition()
        loadings = np.zeros((horizon + 1, size, horizon * size))
        for year in range(1, horizon + 1):
            loadings[year] = transition @ loadings[year - 1]
            loadings[year, :, (year - 1) * size : year * size] = _root(self.innovation_covariance(year))
        return loadings


def _root(covariance: Floats) -> Floats:
    """A square root that, unlike Cholesky's, exists at zero volatility and at perfect correlation."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    divisor = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    result: Floats = scale[:, None] * ((vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T)
    return result
