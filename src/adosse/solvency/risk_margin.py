"""The cost of holding capital until the liabilities have run off."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.solvency.aggregation import GROSS, Charge, absorption, combine
from adosse.solvency.modules import RISKS_OF
from adosse.solvency.regime import Regime, RiskMarginRules


@dataclass(frozen=True, eq=False)
class RunOff:
    """What is left of some flows at the start of each year, as a share of their value today."""

    whole: Floats
    by_risk: Mapping[str, Floats]  # a risk that is not here follows the whole
    premiums_ignored: bool = False  # whether benefits and expenses stand in for an unsteady best estimate


def remaining(deflated_flows: Floats, discount: Floats) -> Floats | None:
    """Both are by year from 1, the second at each year's start. None where the flows are worth nothing."""
    left = np.maximum(np.cumsum(deflated_flows[::-1])[::-1], 0.0) / discount
    return left / left[0] if left[0] > 0 else None


def future_requirements(
    charges: Mapping[str, Charge],
    operational: Callable[[float], float],
    discretionary_benefits: float,
    run_off: RunOff,
    regime: Regime,
) -> Floats:
    """The SCR, at the start of each year, of an undertaking that takes the liabilities over (art. 38).

    It has life risks, those of `charges["counterparty"]` and operational risk, and no deferred tax.
    `operational` gives that charge from its gross basic SCR.
    """
    later = {
        risk: np.outer(charges[risk], run_off.by_risk.get(risk, run_off.whole))
        for risk in (*RISKS_OF["life"], "counterparty")
        if risk in charges
    } | {"market": np.zeros((2, len(run_off.whole)))}
    later["life"] = combine(later, regime.correlations.life)[0]
    basic = combine(later, regime.correlations.basic)[0]
    # What is left of the discretionary benefits is known only until the horizon, so they follow the whole.
    absorbed = absorption(basic, discretionary_benefits * run_off.whole)
    result: Floats = basic[GROSS] - absorbed + operational(basic[GROSS, 0]) * run_off.whole
    return result


def cost_of_capital(requirements: Floats, basic_curve: Curve, rules: RiskMarginRules) -> float:
    years = np.arange(len(requirements))
    taper = np.maximum(rules.taper**years, rules.taper_floor)
    return rules.cost_of_capital * float(taper * requirements @ basic_curve.discount(years + 1))
