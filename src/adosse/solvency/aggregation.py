"""From the loss under each shock to the SCR."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from adosse.solvency.modules import SHOCKS_OF
from adosse.solvency.regime import Correlation, Regime


class Charge(NamedTuple):
    """A fall in own funds. The gross one holds the value of discretionary benefits fixed (art. 83, 206)."""

    gross: float
    net: float


NO_CHARGE = Charge(0.0, 0.0)


@dataclass(frozen=True)
class Capital:
    charges: dict[str, Charge]  # of shocks, sub-modules and modules
    retained: dict[str, str]  # the shock kept for interest and for lapses
    basic: Charge
    absorbed: float  # by technical provisions

    @property
    def total(self) -> float:
        return self.basic.gross - self.absorbed


def _combine(charges: list[Charge], matrix: ArrayLike) -> Charge:
    gross, net = (float(np.sqrt(side @ np.asarray(matrix) @ side)) for side in np.array(charges).T)
    return Charge(gross, net)


def _module(charges: Mapping[str, Charge], correlation: Correlation) -> Charge:
    return _combine([charges.get(risk, NO_CHARGE) for risk in correlation.risks], correlation.matrix)


def aggregate(losses: Mapping[str, Charge], discretionary_benefits: float, regime: Regime) -> Capital:
    """`losses` maps shocks to falls in own funds, negative for a gain. One that is absent is left out."""
    charges = {name: Charge(max(loss.gross, 0.0), max(loss.net, 0.0)) for name, loss in losses.items()}
    retained = {}
    for risk in ("interest", "lapse"):
        if all(shock in charges for shock in SHOCKS_OF[risk]):
            # The largest net charge decides for the gross one too (art. 142(7) and 165(2)).
            retained[risk] = max(
                SHOCKS_OF[risk], key=lambda shock: (charges[shock].net, charges[shock].gross)
            )
            charges[risk] = charges[retained[risk]]
    if all(shock in charges for shock in SHOCKS_OF["equity"]):
        rho = regime.equity.correlation
        charges["equity"] = _combine([charges[shock] for shock in SHOCKS_OF["equity"]], [[1, rho], [rho, 1]])
    market = "market_up" if retained.get("interest") == "interest_up" else "market_down"
    charges["market"] = _module(charges, regime.correlations[market])
    charges["life"] = _module(charges, regime.correlations["life"])
    basic = _module(charges, regime.correlations["basic"])
    return Capital(charges, retained, basic, max(min(basic.gross - basic.net, discretionary_benefits), 0.0))
