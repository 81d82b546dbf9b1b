"""What a reader of a valuation must be told of its regime."""

from collections.abc import Iterator

import numpy as np

from adosse.analyses.study import Study
from adosse.analyses.valuation.figures import Figures
from adosse.analyses.valuation.statements import cash_flows
from adosse.solvency.curves import curve_notices
from adosse.solvency.regime import LongTermTest

_LEFT_AT_HORIZON = 0.05  # of the annuities' value


def _illiquid_liabilities(figures: Figures, test: LongTermTest) -> float:
    """Art. 171b, with each fund's savings in euros and its annuities as the homogeneous groups."""
    total, runs = 0.0, figures.runs
    for number, run in enumerate(runs.base):
        lines, before = run.projection.deflated, run.projection.values.mean()[0]
        flows = cash_flows(lines, run.projection.deflated_payouts)
        last = (flows["year"] == len(flows)) * lines.annuity_reserves[-1]
        annuities = flows["annuities"] + last
        units = (lines.unit_deaths + lines.unit_maturities + lines.unit_surrenders)[1:] + (
            flows["year"] == len(flows)
        ) * lines.unit_reserves[-1]
        savings = flows[["deaths", "maturities", "surrenders", "paid_at_horizon"]].sum(axis=1) - last - units
        shocks = [runs.shocked[shock][number] for shock in ("mortality", "lapse_up") if shock in runs.shocked]
        charge = max((shock.projection.values.mean()[0] - before for shock in shocks), default=0.0)
        for group, exposed in ((savings, charge), (annuities, 0.0)):
            value = float(group.sum())
            if value > 0 and group @ flows["year"] / value > test.duration and exposed < test.charge * value:
                total += value
    return total


def _long_term_equity(figures: Figures) -> Iterator[str]:
    test, holdings = (
        figures.basis.regime.equity.long_term_test,
        [managed.fund.assets for managed in figures.basis.funds],
    )
    amounts = [
        (
            each.holdings,
            np.array([each.classes[name].risk == "equity" for name in each.holdings.asset_class], bool),
        )
        for each in holdings
    ]
    equity = sum(float(held.market_value[lines].sum()) for held, lines in amounts)
    long_term = sum(
        float(held.market_value[lines & np.isin(held.equity_status, ("long_term", "long_term_2027"))].sum())
        for held, lines in amounts
    )
    if test and long_term and figures.assessment.has("equity"):
        illiquid = _illiquid_liabilities(figures, test)
        limit = min(illiquid, equity * illiquid / figures.estimates["best_estimate"])
        if long_term > limit:
            yield (
                f"long-term equity of {long_term:,.0f} is charged as such, but illiquid liabilities "
                "support only "
                f"{limit:,.0f} (art. 171b): the rest needs the cash-flow test of art. 171c, which "
                "Adosse does not run"
            )


def notices(study: Study, figures: Figures) -> Iterator[str]:
    regime, terms = figures.basis.regime, study.terms
    yield from [regime.notice] if regime.notice else []
    yield from curve_notices(study.curve_source, regime, terms.spreads, study.valuation_date)
    limit = regime.equity.symmetric_adjustment_limit
    if 0 < limit < abs(terms.symmetric_adjustment) and figures.assessment.has("equity"):
        yield (
            f"regime {regime.name} keeps the symmetric adjustment of {terms.symmetric_adjustment:.2%} "
            f"within ±{limit:.0%}"
        )
    yield from _long_term_equity(figures)
    if figures.assessment.facts.run_off.premiums_ignored and figures.assessment.has("risk_margin"):
        yield (
            "future premiums make the best estimate too unsteady for the proportional risk margin, which "
            "follows benefits and expenses in its place"
        )
    known = figures.estimates
    counted_twice = known.get("absorbed_by_provisions", 0.0) + known["surplus_funds"]
    if known["surplus_funds"] and (counted_twice := counted_twice - known["discretionary_benefits"]) > 0:
        yield f"{counted_twice:,.0f} of discretionary benefits count as surplus funds and absorb losses too"
    lines = figures.runs.entity.projection.deflated
    left, paid = lines.annuity_reserves[-1], lines.annuity_advances.sum() + lines.annuity_payments.sum()
    if left > _LEFT_AT_HORIZON * (left + paid):
        yield (
            f"{left / (left + paid):.0%} of the annuities' value is their reserve at the horizon: lengthen it"
        )
