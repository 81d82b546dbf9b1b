"""The yearly decision on the point's service value, and the insurer's top-up. Arrays are by scenario."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from adosse.arrays import Floats


class Trigger(NamedTuple):
    """A cut is due once coverage has been under this level at so many year ends running."""

    coverage: float
    years: int


# The Code des assurances: R441-2-1 on cuts, R441-23 on rises, R441-7-1 on the top-up, R441-19 on pricing.
LEGAL_TRIGGERS = (Trigger(0.95, 1), Trigger(1.0, 3))
MOST_RESTORED = 1.05
CUT_YEARS, LEFT_AFTER_CUTS = 5, 2 / 3
_RISE_BAND = {True: (1.05, 1.30), False: (1.10, 1.40)}  # by whether the scheme allows cuts
_USABLE_IN_BAND = 0.1
_LEAST_REVERSAL = 0.05
FREE_PRICING = 1.10


def largest_rise(coverage: Floats, cuts: bool) -> Floats:
    """As a factor. This coverage counts the PTSR."""
    low, high = _RISE_BAND[cuts]
    within = np.clip(coverage, low, high)
    result: Floats = np.maximum(coverage / (within - _USABLE_IN_BAND * (within - low)), 1.0)
    return result


@dataclass(frozen=True)
class PointRule:
    kind: Literal["thresholds", "legal", "none"]
    triggers: tuple[Trigger, ...]  # none, where the scheme allows no cut
    restore_to: float
    rise_above: float

    @property
    def memory(self) -> int:
        return max((trigger.years for trigger in self.triggers), default=1)

    def factor(self, coverages: Floats, with_reversal: Floats, least: Floats) -> Floats:
        """`coverages` is [year end, scenario], this one last. No cut goes below the factor `least`."""
        now: Floats = coverages[-1]
        if self.kind == "none":
            return np.ones_like(now)
        if self.kind == "legal":
            factor = largest_rise(with_reversal, bool(self.triggers))
        else:
            factor = np.maximum(now / self.rise_above, 1.0)
        for level, years in self.triggers:
            due = (coverages[-years:] < level).all(axis=0)
            factor = np.where(due, np.minimum(np.maximum(now / self.restore_to, least), 1.0), factor)
        return factor


def top_up(before: Floats, after: Floats, assets: Floats, reversal: Floats) -> tuple[Floats, Floats]:
    """The PTSC and the PTSR, from the PMT before and after the decision, and the PTS with its gains."""
    lacking = np.maximum(before - assets - reversal, 0.0)
    moved = np.minimum(before - after, np.maximum(lacking, _LEAST_REVERSAL * before))
    reversal = np.maximum(reversal + moved, 0.0)
    return np.maximum(after - assets - reversal, 0.0), reversal
