"""The projections that a valuation needs: for each fund the base, and at most two for each shock."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import add

import numpy as np

from adosse.analyses.valuation.basis import Basis
from adosse.analyses.valuation.projector import Projector, Run, signature
from adosse.arrays import Flags
from adosse.market.curve import Curve
from adosse.projection.fund import Fund
from adosse.projection.runner import Case
from adosse.solvency import life_shocks
from adosse.solvency.concentration import concentration
from adosse.solvency.counterparty import counterparty_charge, loss_given_default
from adosse.solvency.derivatives import derivative_exposures
from adosse.solvency.interest import shocked_curve
from adosse.solvency.market_shocks import Fall, market_falls, on_shocked_curve
from adosse.solvency.modules import SHOCKS_OF, risk_of
from adosse.solvency.terms import SolvencyTerms

# A line is hurt when its best estimate rises by more than rounding: this share of it.
_HURT = 1e-10


@dataclass(frozen=True, eq=False)
class Runs:
    """Lists are by fund, but for those of `formulas`, which are by pool."""

    base: list[Run]
    shocked: dict[str, list[Run]]  # the base run itself, where a shock finds nothing to hurt
    hurt: dict[str, list[Flags]]  # the lines on which each selective shock falls
    annuity_shares: dict[str, list[float]]  # of the rise in those lines' best estimates
    formulas: dict[str, list[float]]  # the gross charges that need no projection

    @cached_property
    def entity(self) -> Run:
        return reduce(add, self.base)


@dataclass
class _Plan:
    basis: Basis
    terms: SolvencyTerms
    cases: dict[Hashable, Case] = field(default_factory=dict)
    keys: dict[str, dict[int, Hashable]] = field(default_factory=dict)  # by shock, then by the funds exposed
    formulas: dict[str, list[float]] = field(default_factory=dict)

    def wants(self, shock: str) -> bool:
        return risk_of(shock) not in self.terms.leave_out

    def add(
        self,
        shock: str,
        number: int,
        fund: Fund | None,
        key: Hashable,
        curve: Curve | None = None,
        lines: bool = False,
    ) -> None:
        """`fund` is None if it has nothing exposed."""
        if self.wants(shock):
            exposed, base = self.keys.setdefault(shock, {}), self.basis.curves.valuation
            exposed.pop(number, None)
            if fund is not None:
                exposed[number] = (signature(base), number, shock, key)
                self.cases[exposed[number]] = Case(
                    fund, self.basis.funds[number].policy, curve or base, False, lines
                )

    def add_fall(self, shock: str, number: int, fall: Fall) -> None:
        self.add(shock, number, fall.on(self.basis.funds[number].fund), fall.key())

    def add_fund_shocks(self, number: int) -> None:
        managed, curves, regime = self.basis.funds[number], self.basis.curves, self.basis.regime
        for direction in ("up", "down") if self.wants("interest") else ():
            curve = shocked_curve(curves, regime, direction)
            moved = on_shocked_curve(managed.fund, curves.valuation, curve)
            self.add(f"interest_{direction}", number, moved, signature(curve), curve)
        for shock, fall in market_falls(managed.fund, curves.valuation, regime, self.terms).items():
            self.add_fall(shock, number, fall)
        self.add("expense", number, life_shocks.expense_shock(managed, regime.life), regime.life)
        self.add("revision", number, life_shocks.revision_shock(managed, regime.life), regime.life)

    def add_pool_shocks(self, pool: list[int]) -> None:
        """These two are formulas. One projection of a loss of that size tells what profit sharing takes."""
        funds, regime = [self.basis.funds[number] for number in pool], self.basis.regime
        charge, falls = concentration(
            [each.fund for each in funds], self.basis.curves.valuation, regime.concentration
        )
        parties = [
            [*each.counterparties, *derivative_exposures(each.fund, self.basis.curves, regime, self.terms)]
            if self.wants("counterparty")
            else []
            for each in funds
        ]
        default = counterparty_charge([party for own in parties for party in own], regime.counterparty)
        at_stake = [sum(loss_given_default(party, regime.counterparty) for party in own) for own in parties]
        self.formulas.setdefault("concentration", []).append(charge)
        self.formulas.setdefault("counterparty", []).append(default)
        for number, fall, own in zip(pool, falls, at_stake, strict=True):
            self.add_fall("concentration", number, fall)
            self.add_fall(
                "counterparty", number, Fall(write_off=default * own / sum(at_stake) if own else 0.0)
            )


def run_shocks(basis: Basis, terms: SolvencyTerms, projector: Projector, scr: bool) -> Runs:
    """A selective shock first falls on every line. If it hurts only some, it is run again on those alone."""
    plan, life = _Plan(basis, terms, basis.base_cases()), basis.regime.life
    base_keys, numbers = list(plan.cases), range(len(basis.funds)) if scr else range(0)
    selective = [
        (shock, number, exposed, on)
        for number in numbers
        for shock, (exposed, on) in life_shocks.policy_shocks(basis.funds[number], life).items()
        if plan.wants(shock)
    ]
    for number in numbers:
        plan.add_fund_shocks(number)
    for pool in basis.pools if scr else ():
        plan.add_pool_shocks(pool)
    for shock, number, exposed, on in selective:
        plan.add(shock, number, on(exposed) if exposed.any() else None, life, lines=True)
    projector.run(plan.cases, "Projecting")

    base, hurt = [projector.done[key] for key in base_keys], dict[str, list[Flags]]()
    annuity_shares: dict[str, list[float]] = {}
    for shock, number, exposed, on in selective:
        before = base[number].projection.line_values
        after = projector.done[plan.keys[shock][number]].projection.line_values if exposed.any() else before
        lines = exposed & (after - before > _HURT * np.abs(before))
        hurt.setdefault(shock, []).append(lines)
        rises, savers = (after - before) * lines, len(basis.funds[number].fund.liabilities.points.ids)
        annuity_shares.setdefault(shock, []).append(float(rises[savers:].sum() / (rises.sum() or 1.0)))
        if (lines != exposed).any():
            plan.add(shock, number, on(lines) if lines.any() else None, (life, "hurt"))
    projector.run(plan.cases, "Shocking the policies that are hurt")

    order = [
        shock
        for risk in SHOCKS_OF
        for shock in SHOCKS_OF[risk] or sorted(plan.keys)
        if risk_of(shock) == risk
    ]
    shocked = {
        shock: [projector.done[plan.keys[shock].get(number, base_keys[number])] for number in numbers]
        for shock in order
        if shock in plan.keys
    }
    return Runs(base, shocked, hurt, annuity_shares, plan.formulas)
