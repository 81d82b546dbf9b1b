"""From the loss under each shock to the basic SCR and what technical provisions absorb of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from adosse.arrays import Floats
from adosse.solvency.modules import RISKS_OF, SHOCKS_OF, risk_of
from adosse.solvency.regime import Correlation, Regime

# A fall in own funds, gross then net, on the first axis. The gross one holds the value of discretionary
# benefits fixed (art. 83 and 206).
Charge = Floats
GROSS, NET = 0, 1


@dataclass(frozen=True)
class Capital:
    charges: dict[str, Charge]  # of shocks, risks, modules, and "basic"
    contributions: dict[str, Charge]  # of each risk to the basic SCR, by Euler's rule
    absorbed: float


def combine(charges: Mapping[str, Charge], correlation: Correlation) -> tuple[Charge, dict[str, Charge]]:
    """The aggregate, and each risk's share of it. Charges may have more axes; one that is absent is nil."""
    nil = np.zeros_like(next(iter(charges.values()), np.zeros(2)))
    each = np.array([charges.get(risk, nil) for risk in correlation.risks])
    parts = each * np.tensordot(correlation.matrix, each, 1)
    square = np.maximum(parts.sum(axis=0), 0.0)
    shares = np.divide(parts, square, out=np.zeros_like(parts), where=square > 0)
    return np.sqrt(square), dict(zip(correlation.risks, shares, strict=True))


def absorption(basic: Charge, discretionary_benefits: Floats | float) -> Floats:
    """Art. 206."""
    return np.asarray(np.maximum(np.minimum(basic[GROSS] - basic[NET], discretionary_benefits), 0.0))


def retain(losses: Mapping[str, Charge]) -> dict[str, str]:
    """For interest and for lapses, the shock with the largest net charge (art. 142(7) and 165(2))."""
    return {
        risk: max(SHOCKS_OF[risk], key=lambda shock: tuple(np.maximum(losses[shock], 0.0)[::-1]))
        for risk in ("interest", "lapse")
        if all(shock in losses for shock in SHOCKS_OF[risk])
    }


def aggregate(
    losses: Mapping[str, Charge], retained: Mapping[str, str], discretionary_benefits: float, regime: Regime
) -> Capital:
    """`losses` maps shocks to falls in own funds, negative for a gain. One that is absent is left out."""
    charges = {name: np.maximum(loss, 0.0) for name, loss in losses.items()}
    currencies = [charge for name, charge in charges.items() if risk_of(name) == "currency"]
    charges |= {risk: charges[shock] for risk, shock in retained.items()}
    if currencies:
        charges["currency"] = np.sum(currencies, axis=0)
    if all(shock in charges for shock in SHOCKS_OF["equity"]):
        first, *others = (charges[shock] for shock in SHOCKS_OF["equity"])
        rest = np.sum(others, axis=0)
        charges["equity"] = np.sqrt(first**2 + 2 * regime.equity.correlation * first * rest + rest**2)
    matrices, rises = regime.correlations, retained.get("interest") == "interest_up"
    charges["market"], in_market = combine(charges, matrices.market_up if rises else matrices.market_down)
    charges["life"], in_life = combine(charges, matrices.life)
    charges["basic"], in_basic = combine(charges, matrices.basic)
    shares = {"counterparty": in_basic["counterparty"]}
    for module, within in (("market", in_market), ("life", in_life)):
        shares |= {risk: in_basic[module] * within[risk] for risk in RISKS_OF[module]}
    contributions = {risk: share * charges["basic"] for risk, share in shares.items() if risk in charges}
    return Capital(charges, contributions, float(absorption(charges["basic"], discretionary_benefits)))
