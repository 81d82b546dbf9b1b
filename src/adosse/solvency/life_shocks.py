"""The life shocks, each a function from a fund to a changed copy."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from adosse.arrays import Flags, Floats
from adosse.liabilities.contracts import Liabilities
from adosse.projection.fund import Fund
from adosse.solvency.regime import LifeRules
from adosse.solvency.terms import ManagedFund


def _with(fund: Fund, liabilities: Liabilities) -> Fund:
    return replace(fund, liabilities=liabilities)


def expense_shock(managed: ManagedFund, rules: LifeRules) -> Fund | None:
    """Every expense rises, trading costs apart. Only the cost per policy follows inflation."""
    owed, factor = managed.fund.liabilities, 1 + rules.expense
    costs = owed.expenses
    per_policy = owed.points.expense_per_policy.any() or owed.annuities.expense_per_policy.any()
    per_member = owed.scheme and owed.scheme.terms.expense_per_member
    if not (per_policy or per_member or costs.on_benefits or costs.on_assets or costs.on_premiums):
        return None
    higher = replace(costs.times(factor), inflation=costs.inflation + rules.expense_inflation)
    return _with(managed.fund, replace(owed, expenses=higher))


def revision_shock(managed: ManagedFund, rules: LifeRules) -> Fund | None:
    if not managed.revisable.any():
        return None
    owed = managed.fund.liabilities
    higher = replace(
        owed.annuities, annuity=owed.annuities.annuity * (1 + rules.revision * managed.revisable)
    )
    return _with(managed.fund, replace(owed, annuities=higher))


def _stressed(fund: Fund, field: str, value: Floats | float, largest_fall: float, lines: Flags) -> Fund:
    stress = fund.liabilities.stress
    changes = {field: np.where(lines, value, getattr(stress, field))}
    stress = replace(stress, largest_lapse_fall=largest_fall, **changes)
    return _with(fund, replace(fund.liabilities, stress=stress))


def policy_shocks(managed: ManagedFund, rules: LifeRules) -> dict[str, tuple[Flags, Callable[[Flags], Fund]]]:
    """The shocks that fall only on the lines that they hurt: those that each could, and the shock on some."""
    fund, pensions = managed.fund, np.zeros(len(managed.revisable), np.bool_)
    everyone = np.append(np.full(len(managed.institutional), True), ~pensions)
    savers = np.append(np.full(len(managed.institutional), True), pensions)
    in_force = np.append(fund.liabilities.points.entry_year == 0, pensions)
    mass = np.where(
        np.append(managed.institutional, pensions), rules.lapse_mass_institutional, rules.lapse_mass
    )
    if scheme := fund.liabilities.scheme:  # it is one line, whose lapses are its transfers
        everyone, mass = np.array([scheme.source.follows_mortality]), np.array([rules.lapse_mass])
        savers = in_force = np.array([scheme.source.transfer_rate > 0])
    shocks: dict[str, tuple[Flags, str, Floats | float, float]] = {
        "mortality": (everyone, "death_factor", 1 + rules.mortality, 1.0),
        "longevity": (everyone, "death_factor", 1 - rules.longevity, 1.0),
        "catastrophe": (everyone, "extra_deaths", rules.catastrophe, 1.0),
        "lapse_up": (savers, "lapse_factor", 1 + rules.lapse_up, 1.0),
        "lapse_down": (savers, "lapse_factor", 1 - rules.lapse_down, rules.lapse_down_limit),
        "lapse_mass": (in_force, "immediate_lapses", mass, 1.0),
    }
    return {
        name: (lines, partial(_stressed, fund, field, value, fall))
        for name, (lines, field, value, fall) in shocks.items()
    }
