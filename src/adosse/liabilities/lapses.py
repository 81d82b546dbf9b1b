"""Why policyholders surrender: by seniority, and when they are served less than they expect."""

from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats, Frozen


@dataclass(frozen=True, eq=False)
class StructuralLapses(Frozen):
    """Each rate holds from its seniority until the next; the first seniority is 0."""

    seniorities: Floats
    rates: Floats

    def at(self, seniorities: Floats) -> Floats:
        return self.rates[np.searchsorted(self.seniorities, seniorities, side="right") - 1]


@dataclass(frozen=True)
class DynamicLapses:
    """Extra lapses against last year's served less expected rate: linear between points, flat outside."""

    gaps: tuple[float, ...]
    rates: tuple[float, ...]

    def ramps(self) -> Floats:
        """Rows of (start, end, slope): the law is its first rate plus Σ slope × (clip(gap) - start)."""
        gaps, slopes = np.array(self.gaps), np.diff(self.rates) / np.diff(self.gaps)
        result: Floats = np.column_stack([gaps[:-1], gaps[1:], slopes])[slopes != 0]
        return result


# ACPR (2013), Orientations nationales complémentaires.
DYNAMIC_LAWS = {
    "none": DynamicLapses((0.0,), (0.0,)),
    "acpr_min": DynamicLapses((-0.06, -0.02, 0.01, 0.02), (0.20, 0.0, 0.0, -0.06)),
    "acpr_mid": DynamicLapses((-0.05, -0.01, 0.01, 0.03), (0.30, 0.0, 0.0, -0.05)),
    "acpr_max": DynamicLapses((-0.04, 0.00, 0.01, 0.04), (0.40, 0.0, 0.0, -0.04)),
}


@dataclass(frozen=True)
class ExpectedRate:
    """The weights of what policyholders compare their rate with."""

    one_year: float
    ten_year: float
    equity: float


@dataclass(frozen=True)
class Lapses:
    structural: StructuralLapses
    dynamic: DynamicLapses
    expected_rate: ExpectedRate
