"""The projections that a valuation needs: the base, and one or two for each shock."""

from dataclasses import dataclass

import numpy as np

from adosse.analyses.study import Study
from adosse.arrays import Flags
from adosse.projection.runner import Case, Projection, project_all
from adosse.projection.workers import Workers
from adosse.scenarios.block import ScenarioSet
from adosse.solvency import shocks
from adosse.solvency.modules import SHOCKS_OF

# A line is hurt when its best estimate rises by more than rounding: this share of its reserve.
_HURT = 1e-10


@dataclass(frozen=True, eq=False)
class Run:
    assets: float  # at market value, after the shock
    projection: Projection


@dataclass(frozen=True, eq=False)
class Runs:
    base: Run
    shocked: dict[str, Run]  # the base run itself, where a shock finds nothing to hurt
    hurt: dict[str, Flags]  # the model points on which each selective shock falls


def _run(
    cases: dict[str, Case], study: Study, scenarios: ScenarioSet, workers: Workers, stage: str
) -> dict[str, Run]:
    projections = project_all(list(cases.values()), scenarios, workers, stage)
    return {
        name: Run(case.fund.assets.market_value(case.curve or study.curves.valuation), projection)
        for (name, case), projection in zip(cases.items(), projections, strict=True)
    }


def _whole_fund_cases(study: Study) -> dict[str, Case]:
    fund, policy, basis = study.fund, study.policy, study.basis
    interest = shocks.interest_shocks(fund, study.curves, basis.regime)
    funds = shocks.equity_shocks(fund, basis.regime, basis.symmetric_adjustment)
    funds["expense"] = shocks.expense_shock(fund, basis.regime.life)
    cases = {name: Case(shocked.fund, policy, shocked.curve) for name, shocked in interest.items()}
    return cases | {name: Case(shocked, policy) for name, shocked in funds.items() if shocked is not None}


def run_shocks(study: Study, scenarios: ScenarioSet, workers: Workers, scr: bool) -> Runs:
    """A selective shock first falls on every line. If it hurts only some, it is run again on those alone."""
    risks = [risk for risk in SHOCKS_OF if scr and risk not in study.basis.leave_out]
    wanted = [shock for risk in risks for shock in SHOCKS_OF[risk]]
    reserve = study.fund.liabilities.points.reserve
    selective = shocks.policy_shocks(study.fund, study.basis.regime.life)
    selective = {name: shock for name, shock in selective.items() if name in wanted}

    cases = {"base": Case(study.fund, study.policy, keep_scenarios=True)}
    cases |= {name: case for name, case in _whole_fund_cases(study).items() if name in wanted}
    cases |= {
        name: Case(shock(np.full(len(reserve), True)), study.policy) for name, shock in selective.items()
    }
    runs = _run(cases, study, scenarios, workers, "Projecting")

    base = runs["base"]
    hurt = {
        name: runs[name].projection.line_values - base.projection.line_values > _HURT * reserve
        for name in selective
    }
    runs |= {name: base for name, lines in hurt.items() if not lines.any()}
    cases = {
        name: Case(selective[name](lines), study.policy)
        for name, lines in hurt.items()
        if lines.any() and not lines.all()
    }
    runs |= _run(cases, study, scenarios, workers, "Shocking the policies that are hurt")
    return Runs(base, {name: runs.get(name, base) for name in wanted}, hurt)
