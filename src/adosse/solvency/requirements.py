"""The requirements that are formulas: operational risk, the MCR and the Solvency I margin."""

from typing import NamedTuple

import numpy as np

from adosse.solvency.regime import MarginRules, MinimumRules, OperationalRules
from adosse.solvency.terms import EarnedPremiums


def operational_charge(
    basic: float, provisions: float, premiums: EarnedPremiums, unit_expenses: float, rules: OperationalRules
) -> float:
    """`basic` is the gross basic SCR, and `provisions` the best estimate of all but units."""
    last = premiums.last_year - premiums.units_last_year
    before = premiums.year_before - premiums.units_year_before
    on_premiums = rules.premiums * last + rules.growth * max(last - rules.growth_threshold * before, 0.0)
    on_provisions = rules.provisions * max(provisions, 0.0)
    return min(rules.cap * basic, max(on_premiums, on_provisions)) + rules.unit_expenses * unit_expenses


class Minimum(NamedTuple):
    linear: float
    floor: float
    cap: float
    combined: float
    absolute_floor: float
    total: float


def minimum_capital(
    guaranteed: float, discretionary: float, units: float, at_risk: float, scr: float, rules: MinimumRules
) -> Minimum:
    guaranteed, discretionary, units = (max(amount, 0.0) for amount in (guaranteed, discretionary, units))
    with_profit = rules.guaranteed * guaranteed + rules.discretionary * discretionary
    if rules.with_profit_floor > -1:
        with_profit = max(with_profit, rules.with_profit_floor * guaranteed)
    linear = with_profit + rules.unit_linked * units + rules.capital_at_risk * at_risk
    floor, cap = (share * scr for share in rules.corridor)
    combined = float(np.clip(linear, floor, cap))
    return Minimum(linear, floor, cap, combined, rules.absolute_floor, max(combined, rules.absolute_floor))


class Margin(NamedTuple):
    required: float
    available: float  # without unrealised gains
    unrealised_gains: float


def solvency_1(
    euros: float, units: float, net_assets: float, subordinated: float, gains: float, rules: MarginRules
) -> Margin:
    """`net_assets` are statutory, with the capitalisation reserve and after subordinated debt."""
    required = rules.euros * euros + rules.units * units
    # Debt counts up to a share of the smaller of the requirement and the margin that includes it.
    limit = min(
        rules.subordinated * required,
        max(net_assets, 0.0) * rules.subordinated / max(1 - rules.subordinated, 1e-12),
    )
    return Margin(required, net_assets + min(subordinated, limit), max(gains, 0.0))
