"""The figures of a valuation under one regime, each with its standard error."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from adosse.analyses.study import Study
from adosse.analyses.valuation.assessment import Assessment
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.basis import Basis, basis_under
from adosse.analyses.valuation.facts import Facts
from adosse.analyses.valuation.projector import Projector, Run
from adosse.analyses.valuation.runs import Runs, run_shocks
from adosse.arrays import Floats
from adosse.simulation.estimates import jackknife_error
from adosse.solvency.regime import Regime


def with_error(key: str, estimate: float, left_out: Floats) -> dict[str, Any]:
    """A figure and its error as two summary keys, each None where it is not known."""
    error = float(jackknife_error(left_out))
    known = bool(np.isfinite(estimate))
    return {key: estimate if known else None, f"{key}_error": error if known and np.isfinite(error) else None}


@dataclass(frozen=True, eq=False)
class Figures:
    basis: Basis
    runs: Runs
    assessment: Assessment
    estimates: dict[str, float]
    left_out: dict[str, Floats]  # the same, without each batch of scenarios in turn

    def get(self, name: str) -> float | None:
        value = self.estimates.get(name, np.nan)
        return float(value) if np.isfinite(value) else None

    def with_error(self, name: str, key: str | None = None) -> dict[str, Any]:
        return with_error(
            key or name, float(self.estimates.get(name, np.nan)), self.left_out.get(name, np.zeros(1))
        )


def estimate(study: Study, regime: Regime, projector: Projector, scr: bool) -> Figures:
    """The errors come from redoing the whole calculation without each batch in turn.

    All runs share their draws, so this gives a charge its own error, far below that of a best estimate.
    """
    basis, terms = basis_under(study, regime, projector), study.terms
    runs = run_shocks(basis, terms, projector, scr)
    facts = Facts.of(basis, runs, terms)
    # For each run: its means over all batches, then without each.
    means = {
        run: np.column_stack([run.projection.values.mean(), run.projection.values.left_out()])
        for of_funds in (runs.base, *runs.shocked.values())
        for run in of_funds
    }

    def assess(column: int) -> Assessment:
        def balances(of_funds: list[Run]) -> list[Balance]:
            return [
                Balance.of(run.assets, means[run][:, column], terms.add_adverse_leakage) for run in of_funds
            ]

        shocked = {shock: balances(of_funds) for shock, of_funds in runs.shocked.items()}
        return Assessment(basis, terms, facts, balances(runs.base), shocked, runs.formulas, scr)

    whole, *others = map(assess, range(1 + len(projector.scenarios.batch_sizes)))
    estimates, replicas = whole.figures(), [other.figures() for other in others]
    return Figures(
        basis,
        runs,
        whole,
        estimates,
        {name: np.array([each[name] for each in replicas]) for name in estimates},
    )
