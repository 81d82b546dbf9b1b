"""The projection of a euro fund over one block of scenarios."""

from dataclasses import dataclass

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats
from adosse.assets.portfolio import Portfolio
from adosse.liabilities.crediting import Crediting
from adosse.liabilities.savings import Savings
from adosse.projection.fund import Fund, Policy
from adosse.scenarios.block import Block


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums over scenarios. The first axis of `lines` and `payouts` is plain, then deflated."""

    lines: Floats  # [2, ledger line, date]
    payouts: Floats  # [2, Payout]
    line_values: Floats  # [model point]
    imbalance: float  # not a sum: the widest gap between the two sides of any balance sheet

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(
            self.lines + other.lines,
            self.payouts + other.payouts,
            self.line_values + other.line_values,
            max(self.imbalance, other.imbalance),
        )


def project_block(fund: Fund, block: Block, policy: Policy) -> tuple[Floats, Totals]:
    """The present values of each scenario, shape [Value, scenario], and the block's totals."""
    ledger = Ledger(fund.rules, len(block.years), block.size)
    portfolio = Portfolio(fund.assets, policy.investment, block, ledger)
    savings = Savings(fund.liabilities, ledger)
    crediting = Crediting(savings, policy.crediting, block, ledger)
    ledger.start(fund.opening_own_funds)

    for year in block.years:
        ledger.open_year()
        savings.pay_mass_lapse(year)
        if policy.collects_premiums:
            savings.collect_premiums(year)
        savings.decide_lapses(year)
        ledger.fix_policyholder_share()
        portfolio.pay_expenses(fund.liabilities.expenses.on_assets)
        portfolio.earn(year)
        portfolio.trade(year)
        portfolio.provide_for_losses()
        crediting.honour_contract(year, portfolio.realise_gains)
        crediting.reach_for_target(year, portfolio.realise_gains)
        savings.pay_exits(year)
        crediting.meet_legal_minimum()
        ledger.close_year(year)

    last = block.years[-1]
    savings.pay_at_horizon(last)
    return ledger.values, Totals(
        lines=np.array([ledger.sums.T, ledger.deflated_sums.T]),
        payouts=np.array([ledger.payouts.sum(axis=1), ledger.payouts @ last.deflator]),
        line_values=savings.line_values,
        imbalance=float(ledger.imbalance.max()),
    )
