"""A study under one regime: its curves, and its funds tied to them."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from adosse.accounts.ledger import Value
from adosse.analyses.study import Study
from adosse.analyses.valuation.projector import Projector, signature
from adosse.market.risk_free import RiskFreeCurves
from adosse.projection.runner import Case
from adosse.solvency.curves import curves_under, first_adjustment, own_adjustment, reference_spread
from adosse.solvency.regime import Regime
from adosse.solvency.terms import ManagedFund


@dataclass(frozen=True, eq=False)
class Basis:
    regime: Regime
    curves: RiskFreeCurves
    funds: tuple[ManagedFund, ...]
    sensitivity_ratio: float | None = None  # of the undertaking's own volatility adjustment

    @classmethod
    def of(cls, study: Study, regime: Regime, adjustment: float, ratio: float | None = None) -> "Basis":
        curves = curves_under(study.curve_source, regime, study.valuation_date, adjustment)
        if signature(curves.valuation) == signature(study.curves.valuation):
            curves = RiskFreeCurves(curves.basic, study.curves.valuation, curves.adjustment, curves.market)
        funds = tuple(managed.moved(study.curves.valuation, curves.valuation) for managed in study.funds)
        return cls(regime, curves, funds, ratio)

    def base_cases(self) -> dict[Hashable, Case]:
        curve = self.curves.valuation
        return {
            (signature(curve), number): Case(managed.fund, managed.policy, curve, True, True)
            for number, managed in enumerate(self.funds)
        }

    @property
    def pools(self) -> list[list[int]]:
        """The numbers of the funds that diversify together: all that are open, and each ring-fenced one."""
        fenced = [number for number, managed in enumerate(self.funds) if managed.ring_fenced]
        others = [number for number in range(len(self.funds)) if number not in fenced]
        return [pool for pool in (others, *([number] for number in fenced)) if pool]


def _sensitivity_ratio(study: Study, regime: Regime, notional: float, projector: Projector) -> float:
    """What the bonds lose to a spread of the notional adjustment, over what the best estimate loses to it."""
    without, adjusted = (Basis.of(study, regime, adjustment) for adjustment in (0.0, notional))
    cases = without.base_cases(), adjusted.base_cases()
    projector.run(cases[0] | cases[1], "Measuring the volatility adjustment")
    before, after = (
        sum(projector.done[key].projection.values.mean()[Value.BEST_ESTIMATE] for key in keys)
        for keys in cases
    )
    bonds_lose = 0.0
    for managed in without.funds:
        bonds = managed.fund.assets.bonds
        values = bonds.flow_scale[bonds.coupons.line] * bonds.discounted_flows(without.curves.basic)
        bonds_lose += float(values @ (1 - (1 + notional) ** -bonds.coupons.end))
    if (before - after) / notional <= 0:
        return 1.0
    return float(np.clip(bonds_lose / (before - after), 0, 1))


def basis_under(study: Study, regime: Regime, projector: Projector) -> Basis:
    rules, spreads, source, day = (
        regime.volatility_adjustment,
        study.terms.spreads,
        study.curve_source,
        study.valuation_date,
    )
    reference = reference_spread(spreads, rules, source.given.adjustment, day)
    if reference is None:
        return Basis.of(study, regime, first_adjustment(source, spreads, regime, day))
    ratio, notional = spreads.sensitivity_ratio, rules.application_ratio * reference
    if ratio is None:
        ratio = _sensitivity_ratio(study, regime, notional, projector) if notional else 1.0
    return Basis.of(study, regime, own_adjustment(spreads, rules, reference, ratio), ratio)
