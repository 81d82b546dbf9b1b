"""What a fund owes at the valuation date, and how it means to credit it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adosse.arrays import Flags, Floats, Frozen
from adosse.liabilities.lapses import Lapses

VINTAGES = 8  # years within which the profit-sharing reserve must reach policyholders (A132-16)


@dataclass(frozen=True, eq=False)
class ModelPoints(Frozen):
    """Euro savings contracts. One entry per line; `reserve` is that of the whole line."""

    ids: tuple[str, ...]
    seniority: Floats
    policies: Floats
    reserve: Floats
    guaranteed_rate: Floats
    guarantee_term: Floats  # the seniority at which the guaranteed rate falls to 0; infinite for life
    guarantee_net: Flags  # whether it is net of the management loading
    profit_share: Floats
    management_loading: Floats
    acquisition_loading: Floats
    surrender_penalty: Floats
    penalty_years: Floats
    base_premium: Floats
    premium_decay_years: Floats
    opening_rate_gap: Floats  # served less expected rate in the year before the valuation
    death_rates: Floats  # [year, line]


@dataclass(frozen=True)
class Expenses:
    per_policy: float
    inflation: float
    on_benefits: float
    on_assets: float
    on_premiums: float


@dataclass(frozen=True, eq=False)
class LapseStress(Frozen):
    """A change to each line's total lapse rate, and a share of each line that leaves at once."""

    factor: Floats
    largest_fall: float
    immediate: Floats

    @classmethod
    def none(cls, lines: int) -> "LapseStress":
        return cls(np.ones(lines), 1.0, np.zeros(lines))


@dataclass(frozen=True, eq=False)
class Schedule(Frozen):
    """The terms that depend on seniority, each [year, line]."""

    floor: Floats  # gross of the management loading
    penalty: Floats
    structural_lapses: Floats
    premium: Floats  # per policy


@dataclass(frozen=True, eq=False)
class Liabilities(Frozen):
    points: ModelPoints
    lapses: Lapses
    lapse_stress: LapseStress
    expenses: Expenses
    profit_sharing_reserve: Floats  # [vintage], oldest first
    capitalisation_reserve: float
    liquidity_provision: float

    @cached_property
    def schedule(self) -> Schedule:
        points = self.points
        seniority = points.seniority + np.arange(len(points.death_rates))[:, None]
        guaranteed = np.where(seniority < points.guarantee_term, points.guaranteed_rate, 0.0)
        return Schedule(
            floor=guaranteed + points.guarantee_net * points.management_loading,
            penalty=np.where(seniority < points.penalty_years, points.surrender_penalty, 0.0),
            structural_lapses=self.lapses.structural.at(seniority),
            premium=points.base_premium * np.exp(-seniority / points.premium_decay_years),
        )


@dataclass(frozen=True)
class CreditingPolicy:
    target_spread: float  # over the rate that policyholders expect
    minimum_release: float  # a share of the opening profit-sharing reserve
    maximum_release: float  # a share of its vintages other than the oldest
