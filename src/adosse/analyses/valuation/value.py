"""A valuation from end to end."""

from dataclasses import replace
from functools import partial, reduce
from operator import add

import pandas as pd

from adosse.analyses.result import Result, heading
from adosse.analyses.study import Study
from adosse.analyses.valuation import summary, tables
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.figures import Figures, estimate
from adosse.analyses.valuation.merging import merging
from adosse.analyses.valuation.notices import notices
from adosse.analyses.valuation.projector import Projector
from adosse.analyses.valuation.regime_change import split_by_cause
from adosse.analyses.valuation.templates import templates
from adosse.analyses.valuation.validation import run_martingale_tests, verdicts
from adosse.market.curve import Curve
from adosse.projection.runner import Case, Projection, project_all
from adosse.projection.workers import Workers, single_threaded
from adosse.scenarios.certainty_equivalent import CertaintyEquivalent
from adosse.scenarios.risk_neutral import RiskNeutralScenarios
from adosse.solvency.regime import Regime
from adosse.solvency.terms import ManagedFund


def _deterministic(
    study: Study, funds: tuple[ManagedFund, ...], curve: Curve, workers: Workers
) -> Projection:
    forwards = CertaintyEquivalent(
        curve, tuple(study.economy.indices), study.horizon, study.economy.breakeven
    )
    cases = [Case(managed.fund, managed.policy) for managed in funds]
    return reduce(add, project_all(cases, forwards, replace(workers, progress=None)))


def value(study: Study, workers: Workers, scr: bool = True, also: Regime | None = None) -> Result:
    for regime in (study.regime, also or study.regime):
        if regime.extrapolation.method == "revised" or regime.interest.shocks == "market_rates":
            study.curves.market_rates()  # refuses a curve that these rules cannot use
    curve, sampling = study.curves.valuation, study.sampling
    # This comes first, so that the engine is compiled once and not in each worker.
    first = _deterministic(study, study.funds, curve, workers)
    scenarios = single_threaded(partial(RiskNeutralScenarios, curve, study.economy, study.horizon, sampling))
    martingales, projector = (
        run_martingale_tests(scenarios, study.economy, workers),
        Projector(scenarios, workers),
    )

    def under(regime: Regime) -> tuple[Figures, Projection, Balance]:
        figures = estimate(study, regime, projector, scr)
        own = figures.basis.curves.valuation
        certain = first if own is curve else _deterministic(study, figures.basis.funds, own, workers)
        return figures, certain, Balance.of(figures.runs.entity.assets, certain.values.mean())

    figures, deterministic, certain = under(study.regime)
    sections, warnings = summary.under_regime(figures, certain), [*study.warnings, *notices(study, figures)]
    found = tables.tables(figures, deterministic, sections["scr"], martingales) | templates(figures)
    second = None
    if also is not None:
        other, _, balance = under(also)
        causes = split_by_cause(study, figures, also, projector) if scr else []
        second = summary.under_regime(other, balance) | {"causes": causes}
        found |= {"also_curves": tables.curves(other), "also_causes": pd.DataFrame(causes)}
        found |= {f"also_{name}": table for name, table in templates(other).items()}
        warnings += notices(study, other)

    checks = summary.checks(
        figures, certain, [deterministic, *(run.projection for run in projector.done.values())]
    )
    content = {
        **heading(study, "value"),
        "scenarios": {"count": sampling.count, "seed": sampling.seed, "sampling": sampling.method},
        **sections,
        "solvency_1": summary.margin(figures),
        "also": second,
        "durations": summary.durations(figures),
        "engine": {"projections": len(projector.done), **merging(study, figures, workers)},
        "checks": checks,
        "tests": verdicts(checks, martingales, len(scenarios.batch_sizes)),
        "warnings": list(dict.fromkeys(warnings)),
    }
    return Result(content, found, study)
