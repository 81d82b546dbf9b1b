"""How far the contracts merged, and what any clustering costs in accuracy."""

from dataclasses import replace
from typing import Any

from adosse.accounts.ledger import Value
from adosse.analyses.scenario_set import raw_scenarios
from adosse.analyses.study import Study
from adosse.analyses.valuation.figures import Figures, with_error
from adosse.projection.runner import Case, project_all
from adosse.projection.workers import Workers
from adosse.simulation.estimates import BatchSums

_PILOT_SCENARIOS = 256


def _clustering_bias(study: Study, figures: Figures, workers: Workers) -> dict[str, Any]:
    """The clustered best estimate less the exact one, on a few scenarios that both share."""
    cases = []
    for managed in figures.basis.funds:
        fund, owed = managed.fund, managed.fund.liabilities
        if owed.points.clusters:
            exact = replace(fund, liabilities=replace(owed, points=replace(owed.points, clusters=0)))
            cases += [Case(fund, managed.policy), Case(exact, managed.policy)]
    if not cases:
        return {"clustering_bias": None, "clustering_bias_error": None}
    market = study.market
    pilot = replace(market.sampling, count=min(market.sampling.count, _PILOT_SCENARIOS))
    scenarios = raw_scenarios(replace(study, market=replace(market, sampling=pilot)))
    sums = [
        run.values.sums[Value.BEST_ESTIMATE]
        for run in project_all(cases, scenarios, workers, "Testing the clusters")
    ]
    gap = BatchSums(sum(sums[::2], -sum(sums[1::2], 0 * sums[0])), scenarios.batch_sizes)
    return with_error("clustering_bias", float(gap.mean()), gap.left_out())


def merging(study: Study, figures: Figures, workers: Workers) -> dict[str, Any]:
    return {
        "lines": sum(managed.fund.liabilities.lines for managed in study.funds),
        "groups": figures.runs.entity.projection.groups,
        **_clustering_bias(study, figures, workers),
    }
