"""The move in the ratio from one regime to another, one cause at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import BaseModel

from adosse.analyses.study import Study
from adosse.analyses.valuation.figures import Figures, estimate, with_error
from adosse.analyses.valuation.projector import Projector
from adosse.solvency.regime import Regime


def _figures_of(section: Any) -> Any:
    """A section without its sources."""
    if not isinstance(section, BaseModel):
        return section
    return {
        name: _figures_of(value)
        for name, value in section
        if name not in ("source", "unconfirmed", "name", "title", "notice")
    }


def _steps(start: Regime, end: Regime) -> Iterator[tuple[str, Regime]]:
    """Regimes that take on more and more of `end`, each after the name of what it adds."""
    corridor = start.equity.model_copy(
        update={"symmetric_adjustment_limit": end.equity.symmetric_adjustment_limit}
    )
    changes: dict[str, dict[str, Any]] = {
        "extrapolation": {"extrapolation": end.extrapolation},
        "volatility_adjustment": {"volatility_adjustment": end.volatility_adjustment},
        "interest_shocks": {"interest": end.interest},
        "correlations": {"correlations": end.correlations},
        "equity_corridor": {"equity": corridor},
        "equity_shocks": {"equity": end.equity},
        "risk_margin": {"risk_margin": end.risk_margin},
        "other_rules": dict(end),
    }
    for cause, change in changes.items():
        before, start = start, start.model_copy(update=change)
        if _figures_of(before) != _figures_of(start):
            yield cause, start


def split_by_cause(study: Study, first: Figures, other: Regime, projector: Projector) -> list[dict[str, Any]]:
    """Each cause is measured with those before it in place, so the changes add up to the whole move."""
    causes, before = [], first
    for cause, regime in _steps(first.basis.regime, other):
        after = estimate(study, regime, projector, scr=True)
        row: dict[str, Any] = {"cause": cause}
        for key, name in (("ratio", "ratio"), ("own_funds", "eligible_own_funds"), ("scr", "total")):
            change = float(after.estimates[name] - before.estimates[name])
            row |= with_error(
                f"{key}_change", change, np.subtract(after.left_out[name], before.left_out[name])
            )
        causes.append(row | {"ratio": after.get("ratio")})
        before = after
    return causes
