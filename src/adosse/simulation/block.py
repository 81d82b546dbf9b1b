"""What the projection sees of the markets, and what a set of scenarios must offer."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np

from adosse.arrays import Floats, Ints
from adosse.market.curve import Curve
from adosse.models.rates import LONG_TERM

# "certain" is the one scenario in which every asset earns the forward rate.
Measure = Literal["risk_neutral", "certain", "real_world"]


@dataclass(frozen=True, eq=False)
class Year:
    """Year t, from t - 1 to t, over a block of scenarios."""

    number: int  # t, from 1
    opening_deflator: Floats  # [scenario], at t - 1
    deflator: Floats  # [scenario], at t
    short_rate: Floats  # [scenario], the one-year spot rate at t - 1
    long_rate: Floats  # [scenario], the ten-year spot rate at t - 1
    growth: Floats  # [index, scenario], the level at t over the level at t - 1
    prices: Floats  # [term, scenario], at t, of 1 paid 1, 2, ... years later
    price_level: Floats  # [scenario], consumer prices at t over those at 0
    real_prices: Floats  # as `prices`, of 1 that rises with consumer prices from t on


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive scenarios, which fit `curve`."""

    curve: Curve
    index_names: tuple[str, ...]
    years: tuple[Year, ...]
    known: dict[Hashable, Floats] = field(default_factory=dict)  # paths that depend on these alone

    @property
    def size(self) -> int:
        return len(self.years[0].deflator)

    def on_curve(self, curve: Curve) -> "Block":
        """The same draws around another curve.

        Adding a deterministic function to the short rate multiplies each deflator and price by a
        deterministic factor, so nothing is simulated again. Consumer prices keep their paths.
        """
        if curve is self.curve:
            return self
        dates = np.arange(max(year.number + max(len(year.prices), LONG_TERM) for year in self.years) + 1)
        ratio = curve.discount(dates) / self.curve.discount(dates)
        return Block(curve, self.index_names, tuple(_rescaled(year, ratio) for year in self.years))


def _rescaled(year: Year, ratio: Floats) -> Year:
    t = year.number
    drift = ratio[t - 1] / ratio[t]
    forward = ratio[t + 1 : t + 1 + len(year.prices), None] / ratio[t]
    prices = year.prices * forward
    return Year(
        number=t,
        opening_deflator=year.opening_deflator * ratio[t - 1],
        deflator=year.deflator * ratio[t],
        short_rate=(1 + year.short_rate) * drift - 1,
        long_rate=(1 + year.long_rate) * (ratio[t - 1] / ratio[t - 1 + LONG_TERM]) ** (1 / LONG_TERM) - 1,
        growth=year.growth * drift,
        prices=prices,
        price_level=year.price_level,
        real_prices=prices if year.real_prices is year.prices else year.real_prices * forward,
    )


class ScenarioSet(Protocol):
    """Scenarios that are made when they are needed, batch by batch."""

    @property
    def measure(self) -> Measure: ...

    @property
    def curve(self) -> Curve: ...

    @property
    def index_names(self) -> tuple[str, ...]: ...

    @property
    def horizon(self) -> int: ...

    @property
    def batch_sizes(self) -> Ints:
        """The number of scenarios in each batch. Batches are independent of each other."""

    def blocks(self, batches: range, size: int, terms: Sequence[int]) -> Iterator[Block]:
        """The scenarios of these batches, in order and at most `size` at a time.

        Year t prices zero-coupon bonds of 1 to `terms[t - 1]` years.
        """
