"""The shocks of the standard formula, each a function from a fund to a changed copy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from adosse.arrays import Flags, Floats
from adosse.liabilities.contracts import LapseStress
from adosse.market.curve import Curve, RiskFreeCurves
from adosse.projection.fund import Fund
from adosse.solvency.interest import shocked_curve
from adosse.solvency.regime import LifeRules, Regime


@dataclass(frozen=True)
class Shocked:
    fund: Fund
    curve: Curve


def interest_shocks(fund: Fund, curves: RiskFreeCurves, regime: Regime) -> dict[str, Shocked]:
    return {
        "interest_up": Shocked(fund, shocked_curve(curves, regime, "up")),
        "interest_down": Shocked(fund, shocked_curve(curves, regime, "down")),
    }


def equity_shocks(fund: Fund, regime: Regime, symmetric_adjustment: float) -> dict[str, Fund | None]:
    """One shock for each type of equity, or None where the fund holds none of that type."""
    holdings = fund.assets.holdings
    equity = np.array([name == "equity" for name in holdings.asset_class], dtype=np.bool_)
    shocks: dict[str, Fund | None] = {}
    for kind, fall in ((1, regime.equity.type_1), (2, regime.equity.type_2)):
        loss = (
            holdings.market_value * (equity & (holdings.equity_type == kind)) * (fall + symmetric_adjustment)
        )
        fallen = replace(fund.assets, holdings=replace(holdings, market_value=holdings.market_value - loss))
        shocks[f"equity_type_{kind}"] = replace(fund, assets=fallen) if loss.any() else None
    return shocks


def expense_shock(fund: Fund, rules: LifeRules) -> Fund:
    """Every expense rises, those on assets included. Only the cost per policy follows inflation."""
    expenses, factor = fund.liabilities.expenses, 1 + rules.expense
    higher = replace(
        expenses,
        per_policy=expenses.per_policy * factor,
        inflation=expenses.inflation + rules.expense_inflation,
        on_benefits=expenses.on_benefits * factor,
        on_assets=expenses.on_assets * factor,
        on_premiums=expenses.on_premiums * factor,
    )
    return replace(fund, liabilities=replace(fund.liabilities, expenses=higher))


def _death_shock(fund: Fund, factor: float, first_year: float, lines: Flags) -> Fund:
    points = fund.liabilities.points
    rates: Floats = points.death_rates * factor
    rates[0] += first_year
    # The rate of 1 that closes a table is no estimate, and past it the table has no rates to shock.
    rates = np.where(lines & (points.death_rates < 1), np.minimum(rates, 1.0), points.death_rates)
    return replace(fund, liabilities=replace(fund.liabilities, points=replace(points, death_rates=rates)))


def _lapse_shock(fund: Fund, factor: float, largest_fall: float, immediate: float, lines: Flags) -> Fund:
    stress = LapseStress(np.where(lines, factor, 1.0), largest_fall, np.where(lines, immediate, 0.0))
    return replace(fund, liabilities=replace(fund.liabilities, lapse_stress=stress))


def policy_shocks(fund: Fund, rules: LifeRules) -> dict[str, Callable[[Flags], Fund]]:
    """The life shocks that fall only on the policies that they hurt, as functions of those lines."""
    return {
        "mortality": partial(_death_shock, fund, 1 + rules.mortality, 0.0),
        "longevity": partial(_death_shock, fund, 1 - rules.longevity, 0.0),
        "catastrophe": partial(_death_shock, fund, 1.0, rules.catastrophe),
        "lapse_up": partial(_lapse_shock, fund, 1 + rules.lapse_up, 1.0, 0.0),
        "lapse_down": partial(_lapse_shock, fund, 1 - rules.lapse_down, rules.lapse_down_limit, 0.0),
        "lapse_mass": partial(_lapse_shock, fund, 1.0, 1.0, rules.lapse_mass),
    }
