"""The assets of a block of scenarios, through the projection."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats, in_each_scenario, state_array
from adosse.assets import allocation_steps as steps
from adosse.assets.bond_portfolio import BondPortfolio, terms_needed
from adosse.assets.hedge_portfolio import HedgePortfolio
from adosse.assets.hedges import Hedges
from adosse.assets.holding_portfolio import HoldingPortfolio
from adosse.assets.inventory import BONDS, CASH, AssetClass, Assets, Holdings, InvestmentPolicy
from adosse.assets.ladders import Ladders, merge_bonds
from adosse.assets.strategies import buy_and_hold
from adosse.market.curve import Curve
from adosse.simulation.block import Block, Measure, Year

# From the year and each class's present weight to its target weight, [class, scenario].
ChooseWeights = Callable[[Year, dict[str, Floats]], Floats]


@dataclass(frozen=True, eq=False)
class MergedAssets:
    """All that a projection needs of a fund's assets, on one curve and under one measure."""

    ladders: Ladders
    holdings: Holdings
    cash: float
    write_off: float
    classes: dict[str, AssetClass]
    policy: InvestmentPolicy
    hedges: Hedges | None
    certain: bool

    @classmethod
    def of(cls, assets: Assets, policy: InvestmentPolicy, curve: Curve, measure: Measure) -> "MergedAssets":
        if measure != "real_world":  # risk-neutralised, a new bond is the same from any issuer
            purchases = tuple(replace(part, spread=0.0, default_rate=0.0) for part in policy.purchases)
            policy = replace(policy, purchases=purchases)
        ladders = merge_bonds(assets.bonds, curve, measure)
        return cls(
            ladders,
            assets.holdings,
            assets.cash,
            assets.write_off,
            dict(assets.classes),
            policy,
            assets.hedges,
            measure == "certain",
        )

    def terms(self, horizon: int) -> list[int]:
        """For each year, the longest zero-coupon bond whose price is needed at its end."""
        ends = [each.terms.longest for each in self.hedges.lines] if self.hedges else []
        last = max([horizon if self.policy.duration else 0, *ends])
        of_bonds = terms_needed(self.ladders, self.policy.longest_purchase, horizon)
        return [max(term, last - t) for t, term in enumerate(of_bonds, start=1)]


class Portfolio:
    def __init__(self, assets: MergedAssets, block: Block, ledger: Ledger) -> None:
        policy = self._policy = assets.policy
        self._ledger = ledger
        self.bonds = BondPortfolio(assets.ladders, policy, len(block.years), ledger)
        self.holdings = HoldingPortfolio(assets.holdings, assets.classes, policy, block.index_names, ledger)
        self._hedges = HedgePortfolio(assets.hedges, assets.certain, block, ledger) if assets.hedges else None
        ledger.cash[:], self._write_off = assets.cash, assets.write_off
        names = self._names = (*assets.classes, BONDS, CASH)
        self._targets = np.array([policy.weights.get(name, 0.0) for name in names])
        self._weights = in_each_scenario(self._targets, block.size)
        self._bands = np.array(
            [policy.bands.get(n, (0.0, 1.0 if n == CASH else np.inf)) for n in names], float
        )
        self._costs = np.array([policy.trading_costs.get(name, 0.0) for name in names[:-1]], float)
        self._held, self._wanted = (state_array(len(names), block.size) for _ in range(2))
        self._total = state_array(block.size)

    def earn(self, year: Year, expense_rate: float) -> None:
        """Pay the investment expenses, collect all income, and move to the year end's prices."""
        ledger = self._ledger
        if year.number == 1:
            for line in (ledger.cash, ledger.realised_gains, ledger.financial_income):
                line -= self._write_off
        steps.open_year(
            expense_rate,
            year.short_rate,
            ledger.bonds_book,
            ledger.holdings_book,
            ledger.hedge_book,
            ledger.cash,
            ledger.investment_expenses,
            ledger.cash_interest,
            ledger.financial_income,
        )
        self.bonds.earn(year)
        self.holdings.earn(year, self._held)
        if self._hedges:
            self._hedges.earn(year)

    def trade(self, year: Year, choose: ChooseWeights | None) -> None:
        """Return toward the target weights, as far as the policy allows."""
        ledger, policy, held, wanted, total = (
            self._ledger,
            self._policy,
            self._held,
            self._wanted,
            self._total,
        )
        steps.add_up(ledger.bonds_market, ledger.cash, held, total)
        if choose is not None:
            present = np.divide(held, total, out=np.zeros_like(held), where=total > 0)
            self._weights[:] = choose(year, dict(zip(self._names, present, strict=True)))
        elif policy.cushion:
            self._weights[:] = policy.cushion.weights(year.number, self._targets, total, ledger.owed())
        elif policy.holds:
            self._weights[:] = buy_and_hold(self._targets[-1], held, total)
        steps.aim(total, self._weights, wanted)
        if not policy.sells_bonds:
            steps.keep_bonds(total, held, wanted)
        if policy.by_cash_flow:
            steps.limit_to_cash_flow(held, wanted)
        if policy.bands:
            steps.rest_within_bands(self._bands, total, held, wanted)
        if policy.max_sales is not None:
            steps.limit_sales(policy.max_sales, total, held, wanted)
        if policy.trading_costs:
            costs = (ledger.cash, ledger.trading_costs, ledger.financial_income)
            steps.pay_trading_costs(self._costs, held, wanted, *costs)
        self.holdings.trade(held, wanted)
        self.bonds.trade(year, wanted[-2])

    def net_purchases(self) -> Floats:
        """In the year's trading."""
        result: Floats = (self._wanted - self._held)[:-1].sum(axis=0)
        return result
