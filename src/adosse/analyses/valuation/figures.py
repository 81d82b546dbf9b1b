"""The figures of a valuation, each with its standard error."""

from dataclasses import dataclass

import numpy as np

from adosse.analyses.study import SolvencyBasis
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.runs import Runs
from adosse.arrays import Floats
from adosse.scenarios.estimates import BatchSums
from adosse.solvency.aggregation import NO_CHARGE, Capital, Charge, aggregate
from adosse.solvency.modules import SHOCKS_OF


@dataclass(frozen=True)
class Figures:
    """Flat names, such as `own_funds` or `equity.net`, mapped to estimates and to their errors."""

    estimates: dict[str, float]
    errors: dict[str, float]
    retained: dict[str, str]

    def with_error(self, name: str, key: str | None = None) -> dict[str, float | None]:
        """A figure and its error as two summary keys, both None where it was not computed."""
        key = key or name
        known = np.isfinite(self.estimates.get(name, np.nan))
        precise = known and np.isfinite(self.errors[name])
        return {
            key: self.estimates[name] if known else None,
            f"{key}_error": self.errors[name] if precise else None,
        }


def _capital(base: Balance, shocked: dict[str, Balance], basis: SolvencyBasis) -> Capital:
    losses = {
        risk: NO_CHARGE for risk, shocks in SHOCKS_OF.items() if not shocks and risk not in basis.leave_out
    }
    for name, balance in shocked.items():
        net = base.own_funds - balance.own_funds
        losses[name] = Charge(net + base.discretionary_benefits - balance.discretionary_benefits, net)
    return aggregate(losses, base.discretionary_benefits, basis.regime)


def _named(base: Balance, capital: Capital | None) -> dict[str, float]:
    named = {
        "best_estimate": base.best_estimate,
        "discretionary_benefits": base.discretionary_benefits,
        "own_funds": base.own_funds,
        "leakage": base.leakage / base.assets,
    }
    if capital is not None:
        named |= {
            "total": capital.total,
            "basic": capital.basic.gross,
            "basic_net": capital.basic.net,
            "absorbed_by_provisions": capital.absorbed,
            "ratio": base.own_funds / capital.total if capital.total > 0 else np.nan,
        }
        for name, charge in capital.charges.items():
            named |= {f"{name}.gross": charge.gross, f"{name}.net": charge.net}
    return named


def estimate(runs: Runs, basis: SolvencyBasis, scr: bool) -> Figures:
    """The errors come from redoing the whole calculation without each batch in turn.

    All runs share their draws, so this gives a charge its own error, far below that of a best estimate.
    """
    ordered = [runs.base, *runs.shocked.values()]
    values = BatchSums(
        np.array([run.projection.values.sums for run in ordered]), runs.base.projection.values.sizes
    )

    def work_out(means: Floats) -> tuple[Balance, Capital | None]:
        base, *shocked = (
            Balance.of(run.assets, mean, basis.add_adverse_leakage)
            for run, mean in zip(ordered, means, strict=True)
        )
        return base, _capital(base, dict(zip(runs.shocked, shocked, strict=True)), basis) if scr else None

    base, capital = work_out(values.mean())
    estimates = _named(base, capital)
    errors = values.error(lambda means: np.array(list(_named(*work_out(means)).values())))
    return Figures(
        estimates, dict(zip(estimates, errors.tolist(), strict=True)), capital.retained if capital else {}
    )
