"""The projection of a fund over one block of scenarios."""

from dataclasses import dataclass

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.accounts.rules import AccountingRules
from adosse.arrays import Floats
from adosse.assets.bond_portfolio import terms_needed
from adosse.assets.inventory import BONDS, CASH
from adosse.assets.portfolio import MergedAssets, Portfolio
from adosse.liabilities.book import Book, GroupValues
from adosse.liabilities.crediting import Crediting
from adosse.liabilities.policyholders import Policyholders
from adosse.market.curve import Curve
from adosse.models.rates import LONG_TERM
from adosse.projection.fund import Fund, Policy
from adosse.projection.rules import BoundRules
from adosse.simulation.block import Block, ScenarioSet


@dataclass(frozen=True, eq=False)
class MergedFund:
    """A fund and its policy, ready to be projected on one curve. It is small, whatever its lines."""

    curve: Curve
    assets: MergedAssets
    book: Book
    rules: AccountingRules
    policy: Policy
    own_funds: float
    unit_rows: dict[str, int]  # where units find each class's return: among the indices, or after them

    @classmethod
    def of(cls, fund: Fund, policy: Policy, book: Book, curve: Curve, scenarios: ScenarioSet) -> "MergedFund":
        names = scenarios.index_names
        rows = {name: names.index(kind.index) for name, kind in fund.assets.classes.items()}
        assets = MergedAssets.of(fund.assets, policy.investment, curve, scenarios.measure)
        rows |= {BONDS: len(names), CASH: len(names) + 1}
        return cls(curve, assets, book, fund.rules, policy, fund.opening_own_funds, rows)

    def terms(self, horizon: int) -> list[int]:
        """For each year, the longest zero-coupon bond whose price is needed at its end."""
        least = LONG_TERM if len(self.book.units) else 1
        return [
            max(least, term)
            for term in terms_needed(self.assets.ladders, self.assets.policy.purchases, horizon)
        ]


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums over scenarios. The first axis of `lines` and `payouts` is plain, then deflated."""

    lines: Floats  # [2, ledger line, date]
    payouts: Floats  # [2, Payout]
    groups: GroupValues
    imbalance: float  # not a sum: the widest gap between the two sides of any balance sheet

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(
            self.lines + other.lines,
            self.payouts + other.payouts,
            self.groups + other.groups,
            max(self.imbalance, other.imbalance),
        )


def project_block(fund: MergedFund, block: Block) -> tuple[Floats, Totals]:
    """The present values of each scenario, shape [Value, scenario], and the block's totals."""
    book, policy = fund.book, fund.policy
    unused = ("unit_",) * (not book.units) + ("annuity_",) * (not book.annuities)
    ledger = Ledger(fund.rules, len(block.years), block.size, unused)
    portfolio = Portfolio(fund.assets, block, ledger)
    policyholders = Policyholders(book, fund.unit_rows, block, ledger)
    crediting = Crediting(policyholders, policy.crediting, block, ledger)
    own, realise_gains = BoundRules(policy.rules, block.index_names, ledger), portfolio.holdings.realise_gains
    ledger.start(fund.own_funds)

    for year in block.years:
        policyholders.open_year(year)
        policyholders.decide_lapses(year, own.lapses)
        ledger.fix_policyholder_share()
        portfolio.earn(year, book.expenses.on_assets)
        portfolio.trade(year, own.weights)
        portfolio.holdings.provide_for_losses()
        crediting.honour_contract(year, realise_gains)
        crediting.reach_for_target(year, realise_gains, own.target)
        policyholders.pay_benefits(year)
        crediting.meet_legal_minimum()
        ledger.close_year(year, policy.dividend_share)

    last = block.years[-1]
    groups = policyholders.pay_at_horizon(last)
    return ledger.values, Totals(
        lines=np.array([ledger.sums.T, ledger.deflated_sums.T]),
        payouts=np.array([ledger.payouts.sum(axis=1), ledger.payouts @ last.deflator]),
        groups=groups,
        imbalance=float(ledger.imbalance.max()),
    )
