"""Risk-neutral scenarios, exact at each year end: there is no time step to refine."""

from collections.abc import Iterator, Sequence

import numpy as np

from adosse.arrays import Floats, Ints
from adosse.market.curve import Curve
from adosse.models.economy import FACTORS, FIRST_INDEX, RATE_INTEGRAL, Economy
from adosse.models.g2pp import G2pp
from adosse.scenarios.block import LONG_TERM, Block, Measure, Year
from adosse.scenarios.sampling import Sampling

# What the principal components are taken of. These weights sketch a life fund, whose value lies in its
# first decades and whose indexed assets are a small part. They move the sampling error, never the law.
_RUN_OFF_YEARS = 20.0
_INDEX_WEIGHT = 0.15


class _Bonds:
    """Zero-coupon bonds, with `exposure` times a nominal bond's exposure to the two factors."""

    def __init__(self, levels: Floats, rates: G2pp, exposure: float) -> None:
        self._levels = levels[..., None]
        self._exposures = exposure * rates.bond_exposures(np.arange(1, levels.shape[1] + 1))[..., None]

    def log_prices(self, states: Floats, date: int, which: int | slice) -> Floats:
        (x, y), exposures = states[date, FACTORS], self._exposures
        result: Floats = self._levels[date, which] - exposures[which, 0] * x - exposures[which, 1] * y
        return result


class RiskNeutralScenarios:
    measure: Measure = "risk_neutral"

    def __init__(self, curve: Curve, economy: Economy, horizon: int, sampling: Sampling) -> None:
        self.curve = curve
        self.economy = economy
        self.index_names = tuple(economy.indices)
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
        longest = max(*terms, LONG_TERM)
        rates, inflation = self.economy.rates, self.economy.inflation
        nominal = _Bonds(rates.log_bond_levels(self.curve, self.horizon, longest), rates, 1.0)
        real = None
        if inflation:
            levels = inflation.log_bond_levels(rates, self.curve, self.horizon, longest)
            real = _Bonds(levels, rates, 1 - inflation.rate_sensitivity)
        for start in range(0, states.shape[-1], size):
            yield self._block(states[..., start : start + size], nominal, real, terms)

    def _price_levels(self, states: Floats) -> Floats:
        if self.economy.inflation is None:
            return np.ones_like(states[:, 0])
        noise = states[:, -1] - self._half_variance[:, -1]
        variance = 2 * self._half_variance[:, RATE_INTEGRAL]
        return self.economy.inflation.price_levels(states[:, RATE_INTEGRAL], variance, noise)

    def _block(self, states: Floats, nominal: _Bonds, real: _Bonds | None, terms: Sequence[int]) -> Block:
        discount = self.curve.discount(np.arange(self.horizon + 1))[:, None]
        deflators = discount * np.exp(-states[:, RATE_INTEGRAL] - self._half_variance[:, RATE_INTEGRAL])
        which = slice(FIRST_INDEX, FIRST_INDEX + len(self.index_names))
        indices = np.exp(states[:, which] - self._half_variance[:, which]) / deflators[:, None]
        price_levels = self._price_levels(states)

        def year(t: int) -> Year:
            prices = np.exp(nominal.log_prices(states, t, slice(terms[t - 1])))
            return Year(
                number=t,
                opening_deflator=deflators[t - 1],
                deflator=deflators[t],
                short_rate=np.expm1(-nominal.log_prices(states, t - 1, 0)),
                long_rate=np.expm1(-nominal.log_prices(states, t - 1, LONG_TERM - 1) / LONG_TERM),
                growth=indices[t] / indices[t - 1],
                prices=prices,
                price_level=price_levels[t],
                real_prices=np.exp(real.log_prices(states, t, slice(terms[t - 1]))) if real else prices,
            )

        return Block(self.curve, self.index_names, tuple(map(year, range(1, self.horizon + 1))))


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
