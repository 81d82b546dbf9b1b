"""What the capital calculation takes from the accounts and from the base projection's cash flows."""

from dataclasses import dataclass

import numpy as np

from adosse.accounts.ledger import Payout
from adosse.analyses.valuation.basis import Basis
from adosse.analyses.valuation.margin import statutory_net_assets
from adosse.analyses.valuation.run_off import run_off
from adosse.analyses.valuation.runs import Runs
from adosse.arrays import Floats
from adosse.projection.runner import Projection
from adosse.solvency.own_funds import surplus_funds
from adosse.solvency.risk_margin import RunOff
from adosse.solvency.terms import ManagedFund, SolvencyTerms


def _surplus_funds(basis: Basis, runs: Runs, terms: SolvencyTerms) -> list[float]:
    """The oldest vintage is due within the year, and is not eligible."""
    later = [float(managed.fund.liabilities.profit_sharing_reserve[1:].sum()) for managed in basis.funds]
    kept = max(1 - terms.surplus_funds.committed / sum(later), 0.0) if any(later) else 0.0
    values, curve = [], basis.curves.valuation
    for eligible, run in zip(later, runs.base, strict=True):
        lines, payouts = run.projection.deflated, run.projection.deflated_payouts
        paid: Floats = (
            lines.deaths
            + lines.maturities
            + lines.surrenders
            + lines.annuity_advances
            + lines.annuity_payments
        )
        paid[-1] += payouts[Payout.RESERVES] + payouts[Payout.SURPLUS]
        benefits = paid / curve.discount(np.arange(len(paid)))
        values.append(surplus_funds(eligible * kept, benefits, curve, terms.surplus_funds))
    return values


def _capital_at_risk(managed: ManagedFund, base: Projection) -> float:
    """What would be paid on each death today, above the line's best estimate."""
    points = managed.fund.liabilities.points
    excess = points.reserve + points.unit_reserve - base.line_values[: len(points.ids)]
    return float(np.maximum(excess, 0.0) @ (points.entry_year == 0))


@dataclass(frozen=True, eq=False)
class Facts:
    """Lists are by fund."""

    tax_rate: float
    statutory_net_assets: float
    other_assets: list[float]
    surplus_funds: list[float]
    transfers: list[float]  # the value of the dividends that are projected
    capital_at_risk: float
    unit_expenses: float
    run_off: RunOff

    @classmethod
    def of(cls, basis: Basis, runs: Runs, terms: SolvencyTerms) -> "Facts":
        bases, entity = [run.projection for run in runs.base], runs.entity.projection
        return cls(
            tax_rate=basis.funds[0].fund.rules.tax_rate,
            statutory_net_assets=statutory_net_assets(basis.funds, terms),
            other_assets=[managed.other_assets() for managed in basis.funds],
            surplus_funds=_surplus_funds(basis, runs, terms),
            transfers=[float(base.deflated.dividends.sum()) for base in bases],
            capital_at_risk=sum(map(_capital_at_risk, basis.funds, bases)),
            unit_expenses=float(entity.mean.unit_expenses[1])
            if terms.unit_expenses is None
            else terms.unit_expenses,
            run_off=run_off(runs, basis.curves.valuation, terms.risk_margin == "run_off"),
        )
