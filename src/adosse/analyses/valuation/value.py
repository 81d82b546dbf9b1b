"""A valuation from end to end."""

from functools import partial

from adosse.analyses.result import Result, heading
from adosse.analyses.study import Study
from adosse.analyses.valuation import summary
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.figures import estimate
from adosse.analyses.valuation.runs import run_shocks
from adosse.analyses.valuation.tables import tables
from adosse.analyses.valuation.validation import run_martingale_tests, verdicts
from adosse.projection.runner import project
from adosse.projection.workers import Workers, single_threaded
from adosse.scenarios.certainty_equivalent import CertaintyEquivalent
from adosse.scenarios.risk_neutral import RiskNeutralScenarios


def value(study: Study, workers: Workers, scr: bool = True) -> Result:
    curve, index_names, sampling = study.curves.valuation, tuple(study.economy.indices), study.sampling
    # This comes first, so that the engine is compiled once and not in each worker.
    deterministic = project(study.fund, CertaintyEquivalent(curve, index_names, study.horizon), study.policy)
    scenarios = single_threaded(partial(RiskNeutralScenarios, curve, study.economy, study.horizon, sampling))
    martingales = run_martingale_tests(scenarios, index_names, workers)
    runs = run_shocks(study, scenarios, workers, scr)

    figures = estimate(runs, study.basis, scr)
    certain = Balance.of(runs.base.assets, deterministic.values.mean(), add_adverse_leakage=False)
    projections = [deterministic, *(run.projection for run in (runs.base, *runs.shocked.values()))]
    checks, capital = summary.checks(figures, certain, projections), summary.scr(study, figures)
    content = {
        **heading(study, "value"),
        "scenarios": {"count": sampling.count, "seed": sampling.seed, "sampling": sampling.method},
        "balance_sheet": summary.balance_sheet(study, figures, certain),
        "scr": capital,
        "durations": summary.durations(study, runs.base.projection),
        "checks": checks,
        "tests": verdicts(checks, martingales, len(scenarios.batch_sizes)),
        "warnings": list(study.warnings),
    }
    return Result(content, tables(study, runs, deterministic, capital, martingales), study)
