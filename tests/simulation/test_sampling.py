"""The draws, and the errors that are measured on them."""

import numpy as np
import pytest
from scipy import stats

from adosse.simulation import sobol
from adosse.simulation.estimates import BatchSums
from adosse.simulation.sampling import Sampling


def test_unscrambled_points_are_scipys():
    ours = sobol.cells(12, sobol.DIMENSIONS)
    theirs = stats.qmc.Sobol(sobol.DIMENSIONS, scramble=False).random_base2(12) * 2**12
    assert np.array_equal(ours[ours[:, 0].argsort()], theirs[theirs[:, 0].argsort()])


def test_scrambling_keeps_one_point_in_each_cell():
    points = sobol.scrambled(256, sobol.DIMENSIONS, np.random.default_rng(1))
    assert np.all(np.sort(np.floor(points * 256), axis=0) == np.arange(256)[:, None])
    for rows in (2, 16, 64):
        assert len({(int(u * rows), int(v * 256 / rows)) for u, v in points[:, :2]}) == 256


@pytest.mark.parametrize("size", [1, 5, 8])
def test_a_scrambled_point_is_uniform(size):
    generator = np.random.default_rng(2)
    last = np.array([sobol.scrambled(size, 3, generator)[-1] for _ in range(1000)])
    assert stats.kstest(last.ravel(), "uniform").pvalue > 0.01
    assert np.abs(np.corrcoef(last.T) - np.eye(3)).max() < 0.1


@pytest.mark.parametrize("method", ["sobol", "plain", "antithetic"])
@pytest.mark.parametrize("count", [16, 1000, 70_000])
def test_batches_hold_every_scenario(method, count):
    sizes = Sampling(count, 1, method).batch_sizes()
    assert sizes.sum() == count
    assert 1 <= sizes.min() <= sizes.max() <= 4096


def test_antithetic_draws_come_in_opposite_pairs():
    draws = Sampling(1024, 1, "antithetic").normals(3, 5)
    assert draws.std() > 0.5
    assert np.array_equal(draws[::2], -draws[1::2])


def test_the_error_of_a_mean_is_that_of_the_batch_means():
    values = np.random.default_rng(3).normal(size=80)
    sums = BatchSums.of(values, np.full(8, 10))
    assert sums.mean() == pytest.approx(values.mean())
    assert sums.error() == pytest.approx(stats.sem(values.reshape(8, 10).mean(axis=1)))
