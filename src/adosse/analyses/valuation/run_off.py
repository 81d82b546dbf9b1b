"""How each life risk runs off, for the risk margin: from the base projection's cash flows."""

import numpy as np

from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.runs import Runs
from adosse.analyses.valuation.statements import cash_flows
from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.projection.runner import Projection
from adosse.solvency.modules import RISKS_OF, SHOCKS_OF
from adosse.solvency.risk_margin import RunOff, remaining

# A best estimate that premiums will multiply by more than this is no measure of today's risks.
STEADY_GROWTH = 2.0


def _drivers(base: Projection, risk: str) -> tuple[Floats, Floats]:
    """The deflated flows that a risk follows, in one fund's savings and in its annuities."""
    flows = cash_flows(base.deflated, base.deflated_payouts)
    left = (flows["year"] == len(flows)) * base.deflated.annuity_reserves[-1]
    savings = flows[["deaths", "maturities", "surrenders", "paid_at_horizon"]].sum(axis=1) - left
    annuities = flows["annuities"] + left
    own = {
        "mortality": flows["deaths"],
        "expense": flows["expenses"] + flows["investment_expenses"],
        "revision": annuities,
    }
    return own.get(risk, savings).to_numpy(), annuities.to_numpy()


def _weights(runs: Runs, risk: str) -> Floats:
    """Who bears a risk, [fund, savings or annuities]: the gross loss under its worst shock."""
    found = [(0.0, np.zeros((len(runs.base), 2)))]
    for shock in (shock for shock in SHOCKS_OF[risk] if shock in runs.shocked):
        before, after = (
            np.array([Balance.of(run.assets, run.projection.values.mean())[1:3] for run in each])
            for each in (runs.base, runs.shocked[shock])
        )
        net, by_benefits = (after - before).T
        on_annuities = np.array(runs.annuity_shares.get(shock, np.zeros(len(net))))
        sides = np.column_stack([1 - on_annuities, on_annuities])
        found.append((net.sum(), np.maximum(net - by_benefits, 0.0)[:, None] * sides))
    return max(found[1:] or found, key=lambda pair: pair[0])[1]


def _path(runs: Runs, risk: str, discount: Floats, otherwise: Floats) -> Floats:
    weights = _weights(runs, risk).ravel()
    paths = [remaining(flows, discount) for run in runs.base for flows in _drivers(run.projection, risk)]
    if not weights.any():
        return otherwise
    result: Floats = np.average([otherwise if path is None else path for path in paths], 0, weights)
    return result


def run_off(runs: Runs, curve: Curve, by_risk: bool) -> RunOff:
    base = runs.entity.projection
    flows = cash_flows(base.deflated, base.deflated_payouts)
    discount = curve.discount(np.arange(len(flows)))
    outgo = remaining((flows["liability_flow"] - flows["premiums"]).to_numpy(), discount)
    assert outgo is not None
    if by_risk:
        return RunOff(outgo, {risk: _path(runs, risk, discount, outgo) for risk in RISKS_OF["life"]})
    net = remaining(flows["liability_flow"].to_numpy(), discount)
    if net is None or (flows["premiums"].any() and net.max() > STEADY_GROWTH * outgo.max()):
        return RunOff(outgo, {}, premiums_ignored=True)
    return RunOff(net, {})
