"""What a fund stands to lose if those who sold its hedges default."""

import numpy as np

from adosse.market.risk_free import RiskFreeCurves
from adosse.projection.fund import Fund
from adosse.solvency.interest import shocked_curve
from adosse.solvency.market_shocks import market_falls
from adosse.solvency.regime import Regime
from adosse.solvency.terms import Counterparty, SolvencyTerms


def derivative_exposures(
    fund: Fund, curves: RiskFreeCurves, regime: Regime, terms: SolvencyTerms
) -> list[Counterparty]:
    """One for each counterparty, whose hedges net.

    Their risk-mitigating effect is their gain under each market shock, with no diversification (art. 111).
    """
    hedges, curve = fund.assets.hedges, curves.valuation
    if hedges is None:
        return []
    values = hedges.market_values(curve)
    by_rates = [hedges.market_values(shocked_curve(curves, regime, way)) - values for way in ("up", "down")]
    falls = [fall.hedged for fall in market_falls(fund, curve, regime, terms).values() if fall.hedged]
    by_indices = [hedges.with_falls(dict(fall)).market_values(curve) - values for fall in falls]
    names, found = np.array([each.counterparty for each in hedges.lines], object), []
    for name, quality in {each.counterparty: each.quality for each in hedges.lines}.items():
        own = names == name
        gains = [max(gain @ own for gain in by_rates), *(gain @ own for gain in by_indices)]
        collateral = max(float((values * own) @ [each.collateral for each in hedges.lines]), 0.0)
        found.append(
            Counterparty(
                name,
                "derivative",
                float(values @ own),
                quality,
                np.nan,
                float(np.maximum(gains, 0).sum()),
                collateral,
            )
        )
    return found
