"""Risk-neutral scenarios, exact at each year end: there is no time step to refine."""

from collections.abc import Iterator, Sequence

import numpy as np

from adosse.arrays import Floats, Ints
from adosse.market.curve import Curve
from adosse.models.economy import FACTORS, FIRST_INDEX, RATE_INTEGRAL, Economy
from adosse.scenarios.block import LONG_TERM, Block, Year
from adosse.scenarios.sampling import Sampling

# What the principal components are taken of. These weights sketch a life fund, whose value lies in its
# first decades and whose indexed assets are a small part. They move the sampling error, never the law.
_RUN_OFF_YEARS = 20.0
_INDEX_WEIGHT = 0.15


class RiskNeutralScenarios:
    def __init__(self, curve: Curve, economy: Economy, horizon: int, sampling: Sampling) -> None:
        self.curve = curve
        self.economy = economy
        self.horizon = horizon
        self.sampling = sampling
        loadings = economy.loadings(horizon)
        self._half_variance = (loadings**2).sum(axis=-1, keepdims=True) / 2  # [date, state, 1]
        if sampling.method == "sobol":
            loadings = loadings @ _principal_axes(loadings, economy)
        self._loadings = loadings

    @property
    def batch_sizes(self) -> Ints:
        return self.sampling.batch_sizes()

    def blocks(self, batches: range, size: int, terms: Sequence[int]) -> Iterator[Block]:
        dates, width, dimensions = self._loadings.shape
        flat = self._loadings.reshape(dates * width, dimensions)
        states = np.hstack([flat @ self.sampling.normals(batch, dimensions).T for batch in batches])
        states = states.reshape(dates, width, -1)
        levels = self.economy.rates.log_bond_levels(self.curve, self.horizon, max(*terms, LONG_TERM))
        for start in range(0, states.shape[-1], size):
            yield self._block(states[..., start : start + size], levels[..., None], terms)

    def _block(self, states: Floats, levels: Floats, terms: Sequence[int]) -> Block:
        exposures = self.economy.rates.bond_exposures(np.arange(1, levels.shape[1] + 1))[..., None]
        discount = self.curve.discount(np.arange(self.horizon + 1))[:, None]
        deflators = discount * np.exp(-states[:, RATE_INTEGRAL] - self._half_variance[:, RATE_INTEGRAL])
        indices = np.exp(states[:, FIRST_INDEX:] - self._half_variance[:, FIRST_INDEX:]) / deflators[:, None]

        def log_prices(date: int, which: int | slice) -> Floats:
            x, y = states[date, FACTORS]
            result: Floats = levels[date, which] - exposures[which, 0] * x - exposures[which, 1] * y
            return result

        years = (
            Year(
                number=t,
                opening_deflator=deflators[t - 1],
                deflator=deflators[t],
                short_rate=np.expm1(-log_prices(t - 1, 0)),
                long_rate=np.expm1(-log_prices(t - 1, LONG_TERM - 1) / LONG_TERM),
                growth=indices[t] / indices[t - 1],
                prices=np.exp(log_prices(t, slice(terms[t - 1]))),
            )
            for t in range(1, self.horizon + 1)
        )
        return Block(self.curve, tuple(self.economy.indices), tuple(years))


def _principal_axes(loadings: Floats, economy: Economy) -> Floats:
    """The rotation of the normals that gives the first, best spread, Sobol dimensions the most to decide.

    The paths it looks at are those of the log deflator, the log deflated ten-year bond and the indices.
    """
    deflator = loadings[:, RATE_INTEGRAL]
    bond = deflator + economy.rates.bond_exposures(LONG_TERM) @ loadings[:, FACTORS]
    paths = np.concatenate([deflator[:, None], bond[:, None], _INDEX_WEIGHT * loadings[:, FIRST_INDEX:]], 1)
    paths *= np.exp(-np.arange(len(paths)) / _RUN_OFF_YEARS)[:, None, None]
    # A trace of every normal, each of its own size, ranks the axes that those paths leave undecided.
    # With the signs fixed too, a seed gives the same scenarios under any linear algebra library.
    flat = paths.reshape(-1, paths.shape[-1])
    gram = flat.T @ flat
    gram += np.diag(np.linspace(1e-6, 0, len(gram)) * np.trace(gram))
    axes = np.linalg.eigh(gram)[1][:, ::-1]
    result: Floats = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))])
    return result
