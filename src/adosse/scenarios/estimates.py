"""Monte Carlo means and their standard errors, from sums over independent batches."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class BatchSums:
    sums: Floats  # [..., batch]
    sizes: Ints  # [batch]

    @classmethod
    def of(cls, values: Floats, sizes: Ints) -> "BatchSums":
        """Sum `values`, of shape [..., scenario], over consecutive batches."""
        return cls(np.add.reduceat(values, np.cumsum(sizes) - sizes, axis=-1), sizes)

    @classmethod
    def joined(cls, parts: list["BatchSums"]) -> "BatchSums":
        sums = np.concatenate([part.sums for part in parts], axis=-1)
        return cls(sums, np.concatenate([part.sizes for part in parts]))

    def mean(self) -> Floats:
        result: Floats = self.sums.sum(axis=-1) / self.sizes.sum()
        return result

    def error(self, statistic: Callable[[Floats], Floats] = np.asarray) -> Floats:
        """The standard error of the mean, or of a function of it, by leaving out one batch at a time.

        For the mean of equal batches this jackknife is the usual error of the batches' own means.
        """
        others = (self.sums.sum(axis=-1, keepdims=True) - self.sums) / (self.sizes.sum() - self.sizes)
        values = np.array([statistic(others[..., batch]) for batch in range(len(self.sizes))])
        result: Floats = np.sqrt((len(self.sizes) - 1) * values.var(axis=0))
        return result
