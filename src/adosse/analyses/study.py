"""A study: everything that an analysis needs, checked and frozen."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from adosse.market.curve import RiskFreeCurves
from adosse.models.economy import Economy
from adosse.projection.fund import Fund, Policy
from adosse.scenarios.sampling import Sampling
from adosse.solvency.regime import Regime


@dataclass(frozen=True)
class Reading:
    """One input, and how it was understood."""

    role: str
    source: str  # a path, or the name of a built-in table
    sha256: str | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Provenance:
    file: Path
    settings: dict[str, Any]  # after `extends`, overrides and defaults
    readings: tuple[Reading, ...]

    def inputs(self) -> list[dict[str, Any]]:
        return [
            {"role": item.role, "source": item.source, "sha256": item.sha256, "notes": list(item.notes)}
            for item in self.readings
        ]


@dataclass(frozen=True)
class SolvencyBasis:
    regime: Regime
    symmetric_adjustment: float
    leave_out: frozenset[str]
    add_adverse_leakage: bool


@dataclass(frozen=True, eq=False)
class Study:
    """What `adosse.load` returns. Its public attributes are `name`, `valuation_date`, `horizon` and
    `warnings`; the others belong to the engine and may change.
    """

    name: str
    valuation_date: date
    horizon: int
    warnings: tuple[str, ...]
    curves: RiskFreeCurves = field(repr=False)
    economy: Economy = field(repr=False)
    sampling: Sampling = field(repr=False)
    fund: Fund = field(repr=False)
    policy: Policy = field(repr=False)
    basis: SolvencyBasis = field(repr=False)
    provenance: Provenance = field(repr=False)
