"""A valuation from end to end."""

from functools import partial, reduce
from operator import add

import pandas as pd

from adosse.analyses import scenario_set
from adosse.analyses.martingales import run_martingale_tests
from adosse.analyses.result import Result, heading
from adosse.analyses.study import Study
from adosse.analyses.valuation import summary, tables
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.figures import Figures, estimate
from adosse.analyses.valuation.frps import frps, frps_notices
from adosse.analyses.valuation.merging import merging
from adosse.analyses.valuation.notices import notices
from adosse.analyses.valuation.projector import Projector, signature
from adosse.analyses.valuation.regime_change import split_by_cause
from adosse.analyses.valuation.schemes import scheme_tables
from adosse.analyses.valuation.templates import templates
from adosse.analyses.valuation.trace import check_traceable, trace
from adosse.analyses.valuation.validation import ROUNDING, check_valuable, verdicts
from adosse.market.curve import Curve
from adosse.projection.runner import Case, Projection, project_all
from adosse.projection.workers import Workers, single_threaded
from adosse.simulation.certainty_equivalent import CertaintyEquivalent
from adosse.solvency.interest import shocked_curve
from adosse.solvency.regime import Regime
from adosse.solvency.terms import ManagedFund


def project_forwards(
    study: Study, funds: tuple[ManagedFund, ...], curve: Curve, workers: Workers
) -> Projection:
    forwards = CertaintyEquivalent(
        curve, study.market.index_names, study.horizon, study.market.economy.breakeven
    )
    cases = [Case(managed.fund, managed.policy) for managed in funds]
    return reduce(add, project_all(cases, forwards, Workers(workers.limit)))


def _refitted(figures: Figures, projector: Projector) -> dict[str, dict[str, float]] | None:
    """The parameters of rates under each interest shock, where they were fitted again."""
    if not (projector.refitted and figures.assessment.has("interest")):
        return None
    curves = {
        way: signature(shocked_curve(figures.basis.curves, figures.basis.regime, way))
        for way in ("up", "down")
    }
    return {
        f"interest_{way}": projector.refitted[curve].parameters
        for way, curve in curves.items()
        if curve in projector.refitted
    }


def value(
    study: Study, workers: Workers, scr: bool = True, also: Regime | None = None, traced: int | None = None
) -> Result:
    check_valuable(study)
    for regime in (study.regime, also or study.regime):
        if regime.extrapolation.method == "revised" or regime.interest.shocks == "market_rates":
            study.curves.market_rates()  # refuses a curve that these rules cannot use
    curve = study.curves.valuation
    # This comes first, so that the engine is compiled once and not in each worker.
    first = project_forwards(study, study.funds, curve, workers)
    scenarios = scenario_set.raw_scenarios(study)
    martingales = run_martingale_tests(scenarios, study.market.economy, workers)
    refit = (
        partial(scenario_set.refitted, study, scenarios) if study.market.calibration.refit_on_shocks else None
    )
    projector = Projector(scenario_set.for_valuation(study, scenarios), workers, refit)
    if traced is not None:
        check_traceable(traced, projector.scenarios)

    def under(regime: Regime) -> tuple[Figures, Projection, Balance]:
        figures = estimate(study, regime, projector, scr)
        own = figures.basis.curves.valuation
        certain = first if own is curve else project_forwards(study, figures.basis.funds, own, workers)
        return figures, certain, Balance.of(figures.runs.entity.assets, certain.values.mean())

    figures, deterministic, certain = under(study.regime)
    sections, warnings = summary.under_regime(figures, certain), [*study.warnings, *notices(study, figures)]
    found = tables.tables(figures, deterministic, sections["scr"], martingales) | templates(figures)
    found |= scheme_tables(figures)
    if pension_fund := frps(study):
        found["frps_stress_tests"] = pd.DataFrame(pension_fund["stress_tests"])
        warnings += frps_notices(study, pension_fund)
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
    tests = verdicts(checks, martingales, len(projector.scenarios.batch_sizes))
    if traced is not None:
        found |= single_threaded(partial(trace, traced, figures, projector))
        gap = found["trace_years"]["present_value"].sum() - found["scenarios"]["best_estimate"][traced - 1]
        tests.append(
            {"name": "trace_matches", "passed": bool(abs(gap) < ROUNDING * figures.runs.entity.assets)}
        )
    content = {
        **heading(study, "value"),
        "scenarios": scenario_set.describe(study, scenarios) | {"refitted": _refitted(figures, projector)},
        **sections,
        "solvency_1": summary.margin(figures),
        "frps": pension_fund,
        "also": second,
        "durations": summary.durations(figures),
        "engine": {"projections": len(projector.done), **merging(study, figures, workers)},
        "checks": checks,
        "trace": traced,
        "tests": tests,
        "warnings": list(dict.fromkeys(warnings)),
    }
    return Result(content, found, study)
