"""Martingale tests: on average, a deflated price must stay at today's price."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from adosse.arrays import Floats
from adosse.simulation.block import Block, ScenarioSet
from adosse.simulation.estimates import BatchSums

BOND_TERMS = (5, 10, 20)
BAND_LEVEL = 0.95
FALSE_ALARM_RATE = 0.01  # for all tests and dates together
_NEARBY = 1  # dates, on each side
_ROUNDING = 1e-10  # with no volatility the sampling error is nil, and rounding is all that is left


@dataclass(frozen=True, eq=False)
class MartingaleTest:
    """One deflated price over today's price, at the end of each year."""

    name: str
    mean: Floats
    error: Floats
    band: Floats  # half the width of the 95% confidence interval at one date
    limit: Floats  # the gap from 1 that fails the test, allowing for how many gaps are looked at

    @property
    def passed(self) -> bool:
        return bool(np.all(np.abs(self.mean - 1) <= self.limit))


def _deflated_prices(block: Block, breakeven: float | None) -> Floats:
    """Shape [test, year, scenario]."""
    dates = np.arange(1, len(block.years) + 1)[:, None]
    deflators = np.array([year.deflator for year in block.years])
    bonds = [
        np.array([year.prices[term - 1] for year in block.years]) / block.curve.discount(dates + term)
        for term in BOND_TERMS
    ]
    indices = np.cumprod([year.growth for year in block.years], axis=0).swapaxes(0, 1)
    if breakeven is not None:
        term = BOND_TERMS[1]
        indexed = np.array([year.price_level * year.real_prices[term - 1] for year in block.years])
        today = block.curve.discount(dates + term) * (1 + breakeven) ** (dates + term)
        indices = np.concatenate([indices, [indexed / today]])
    result: Floats = deflators * np.array(
        [np.ones_like(deflators) / block.curve.discount(dates), *bonds, *indices]
    )
    return result


def sum_deflated_prices(scenarios: ScenarioSet, batches: range, breakeven: float | None = None) -> BatchSums:
    """The sums that the tests need from some of the batches. A `breakeven` adds an indexed bond, last."""
    blocks = scenarios.blocks(batches, 1024, [max(BOND_TERMS)] * scenarios.horizon)
    prices = np.concatenate([_deflated_prices(block, breakeven) for block in blocks], axis=-1)
    return BatchSums.of(prices, scenarios.batch_sizes[batches.start : batches.stop])


def gap_limits(errors: Floats, batches: int) -> Floats:
    """Student's test between batches, with Bonferroni's allowance for the number of tests and dates.

    A few batches can agree by chance at one date, so a limit rests on the largest error of the dates nearby,
    which are on the last axis.
    """
    padded = np.pad(errors, [(0, 0)] * (errors.ndim - 1) + [(_NEARBY, _NEARBY)])
    nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEARBY + 1, axis=-1).max(axis=-1)
    result: Floats = stdtrit(batches - 1, 1 - FALSE_ALARM_RATE / (2 * errors.size)) * nearby
    return result


def martingale_tests(prices: BatchSums, index_names: tuple[str, ...]) -> list[MartingaleTest]:
    names = ["deflator", *(f"zero_coupon_{term}y" for term in BOND_TERMS), *index_names]
    means, errors, batches = prices.mean(), prices.error(), len(prices.sizes)
    band = stdtrit(batches - 1, (1 + BAND_LEVEL) / 2)
    return [
        MartingaleTest(name, mean, error, band * error, limit + _ROUNDING)
        for name, mean, error, limit in zip(names, means, errors, gap_limits(errors, batches), strict=True)
    ]
