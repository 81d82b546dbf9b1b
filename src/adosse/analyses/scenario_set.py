"""A study's scenarios: drawn or read, then matched if it asks."""

from dataclasses import replace
from functools import partial
from typing import Any

from adosse.analyses.study import Study
from adosse.calibration.rates import fit_rates
from adosse.market.curve import Curve
from adosse.models.correlation import is_valid, nearest_correlation
from adosse.projection.workers import single_threaded
from adosse.simulation.generated import GeneratedScenarios
from adosse.simulation.matching import MatchedScenarios
from adosse.simulation.paths import PathSource

_FEWEST_TERMS = 30


def longest_term(study: Study) -> int:
    """That of the longest zero-coupon bond whose price the study can need at a year end."""
    terms, base = [_FEWEST_TERMS], study.market.calibration.base
    for managed in study.funds:
        bonds = managed.fund.assets.bonds
        terms += [
            bonds.longest + max(bonds.tenors, default=0),
            *(part.maturity for part in managed.policy.investment.purchases),
        ]
    return max(terms + ([int(base.quotes.options.tenor.max())] if base else []))


def raw_scenarios(study: Study) -> PathSource:
    market = study.market
    draw = partial(GeneratedScenarios, study.curves.valuation, market.economy, study.horizon, market.sampling)
    return market.stored or single_threaded(draw)


def matched(study: Study, scenarios: PathSource) -> PathSource:
    if not study.market.moment_matching or scenarios.measure != "risk_neutral":
        return scenarios
    return single_threaded(
        partial(MatchedScenarios, scenarios, max(longest_term(study), study.market.terms or 0))
    )


def refitted(study: Study, base: PathSource, curve: Curve) -> tuple[PathSource, dict[str, float]]:
    """The same draws under the model that fits the same quotes on another curve, with its parameters."""
    market, surface = study.market, study.market.calibration.base
    assert surface
    assert isinstance(base, GeneratedScenarios)
    fit = fit_rates(surface.quotes, curve, surface.choices)
    drivers, correlation = len(fit.model.driver_correlation()), market.economy.correlation.copy()
    correlation[:drivers, :drivers] = fit.model.driver_correlation()
    if not is_valid(correlation):
        correlation = nearest_correlation(correlation, drivers)
    economy = replace(market.economy, rates=fit.model, correlation=correlation)
    drawn = single_threaded(partial(GeneratedScenarios, curve, economy, study.horizon, market.sampling, base))
    return matched(study, drawn), fit.parameters


def describe(study: Study, scenarios: PathSource) -> dict[str, Any]:
    market = study.market
    return {
        "count": int(scenarios.batch_sizes.sum()),
        "seed": None if market.stored else market.sampling.seed,
        "sampling": "file" if market.stored else market.sampling.method,
        "measure": scenarios.measure,
        "moment_matching": market.moment_matching,
    }
