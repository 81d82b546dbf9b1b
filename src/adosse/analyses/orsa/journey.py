"""One strategy through the business plans, with a valuation at each year end."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from adosse.accounts.lines import Lines
from adosse.analyses.appraisal import Appraisal, Valuer, shared_draws, side_by_side
from adosse.analyses.orsa.advance import advance
from adosse.analyses.playbook import Plan, Variant
from adosse.analyses.study import Study
from adosse.errors import InputError, Problem
from adosse.projection.workers import Workers
from adosse.simulation.generated import GeneratedScenarios


@dataclass(frozen=True, eq=False)
class YearEnd:
    day: date
    appraisal: Appraisal
    lines: Lines | None  # of the year that ends, at its dates 0 and 1

    @property
    def result(self) -> float | None:
        return None if self.lines is None else float(self.lines.result[1])

    @property
    def rate_served(self) -> float | None:
        """Net of loadings, on the reserves in euros once the year's first flows are in."""
        lines = self.lines
        if lines is None:
            return None
        reserves = (
            lines.reserves[0] + lines.premiums[1] - lines.acquisition_loadings[1] - lines.annuity_advances[1]
        )
        return float(lines.net_interest[1] / reserves) if reserves > 0 else None


Journey = dict[str, list[YearEnd]]  # by plan, from year 0


def _follow(
    study: Study,
    variant: Variant,
    like: GeneratedScenarios | None,
    plans: Sequence[Plan],
    opening: bool,
    workers: Workers,
) -> Journey:
    """Year 0 is the same in every plan. It is under the name "", if `opening`."""
    own = study.under(variant)
    if own.horizon <= max((len(plan.years) for plan in plans), default=0):
        raise InputError(
            Problem(
                "the plan is as long as the projection", "Lengthen it.", key="horizon", value=str(own.horizon)
            )
        )
    valuer = Valuer(own, workers, like)
    journey: Journey = {"": [YearEnd(own.valuation_date, valuer.appraise(own), None)]} if opening else {}
    for plan in plans:
        state, journey[plan.name] = own, []
        for year in plan.years:
            state, lines = advance(state, year)
            journey[plan.name].append(YearEnd(state.valuation_date, valuer.appraise(state), lines))
    return journey


def journeys(study: Study, variants: Sequence[Variant], workers: Workers, stage: str) -> list[Journey]:
    plans, like = study.playbook.plans, shared_draws(study)
    tasks = [
        partial(_follow, study, variant, like, [plan], plan is plans[0])
        for variant in variants
        for plan in plans
    ]
    parts, found = iter(side_by_side(study, workers, stage, tasks, len(plans[0].years))), []
    for _ in variants:
        own = {name: years for _ in plans for name, years in next(parts).items()}
        found.append({plan.name: own[""] + own[plan.name] for plan in plans})
    return found


def appraisals_of(found: Sequence[Journey]) -> list[Appraisal]:
    return list(
        dict.fromkeys(end.appraisal for journey in found for years in journey.values() for end in years)
    )
