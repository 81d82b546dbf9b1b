"""Projections on a study's scenarios, none of them run twice."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from adosse.market.curve import PUBLISHED_MATURITIES, Curve
from adosse.projection.runner import Case, Projection, project_all
from adosse.projection.workers import Workers
from adosse.scenarios.block import ScenarioSet


@dataclass(frozen=True, eq=False)
class Run:
    assets: float  # at market value, after the shock
    projection: Projection

    def __add__(self, other: "Run") -> "Run":
        return Run(self.assets + other.assets, self.projection + other.projection)


def signature(curve: Curve) -> bytes:
    return curve.discount(PUBLISHED_MATURITIES).tobytes()


class Projector:
    def __init__(self, scenarios: ScenarioSet, workers: Workers) -> None:
        self.scenarios, self.workers = scenarios, workers
        self.done: dict[Hashable, Run] = {}

    def run(self, cases: Mapping[Hashable, Case], stage: str) -> None:
        """Each key must say all that sets its case apart. The runs are then in `done`."""
        new = {key: case for key, case in cases.items() if key not in self.done}
        projections = project_all(list(new.values()), self.scenarios, self.workers, stage)
        for (key, case), projection in zip(new.items(), projections, strict=True):
            self.done[key] = Run(case.fund.market_value(case.curve or self.scenarios.curve), projection)
