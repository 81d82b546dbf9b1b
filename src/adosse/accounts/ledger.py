"""The accounts of a block of scenarios, through the projection."""

from enum import IntEnum

import numpy as np

from adosse.accounts import steps
from adosse.accounts.lines import AT_OPENING, MOVEMENTS, NAMES, Lines
from adosse.accounts.rules import AccountingRules
from adosse.arrays import Floats
from adosse.scenarios.block import Year


class Value(IntEnum):
    """The present values kept for each scenario."""

    BEST_ESTIMATE = 0
    DISCRETIONARY = 1  # a part of the best estimate
    TAX = 2
    SHAREHOLDERS = 3


class Payout(IntEnum):
    """Where the assets go at the horizon."""

    RESERVES = 0
    SURPLUS = 1  # the profit-sharing reserve and the policyholders' part of unrealised gains
    SHAREHOLDERS = 2


class Ledger(Lines):
    """Each step books a movement on two lines. Own funds move only by the result, so a movement booked
    once would show in `imbalance`.
    """

    def __init__(self, rules: AccountingRules, horizon: int, size: int) -> None:
        self._rows = np.zeros((len(NAMES), size))
        super().__init__(self._rows)
        self.rules = rules
        self.size = size
        self.policyholder_share = np.zeros(size)  # θ
        self.technical_result = np.zeros(size)
        self.imbalance = np.zeros(size)  # the widest gap so far between the two sides
        self.values = np.zeros((len(Value), size))
        self.sums = np.zeros((horizon + 1, len(NAMES)))  # over scenarios, by date
        self.deflated_sums = np.zeros_like(self.sums)
        self.payouts = np.zeros((len(Payout), size))

    def book_assets(self) -> Floats:
        return self.bonds_book + self.holdings_book + self.cash

    def start(self, own_funds: float) -> None:
        """Call this once the assets and liabilities have entered their opening balances."""
        self.own_funds[:] = own_funds
        self.sums[0] = self.deflated_sums[0] = self._rows.sum(axis=1)

    def open_year(self) -> None:
        self._rows[:MOVEMENTS] = 0.0

    def fix_policyholder_share(self) -> None:
        steps.policyholder_share(
            self.reserves,
            self.profit_sharing_reserve,
            self.bonds_book,
            self.holdings_book,
            self.cash,
            self.policyholder_share,
        )

    def close_year(self, year: Year) -> None:
        steps.strike_result(
            self.financial_income,
            self.technical_result,
            self.management_loadings,
            self.net_interest,
            self.profit_sharing_released,
            self.profit_sharing_added,
            self.result,
        )
        steps.pay_tax(
            self.rules.tax_rate,
            self.rules.capitalisation_reserve_net_of_tax,
            self.capitalisation_move,
            self.notional_tax,
            self.tax,
            self.result,
            self.cash,
            self.own_funds,
        )
        steps.track_imbalance(
            self.bonds_book,
            self.holdings_book,
            self.cash,
            self.reserves,
            self.profit_sharing_reserve,
            self.liquidity_provision,
            self.capitalisation_reserve,
            self.own_funds,
            self.imbalance,
        )
        self._record(year)

    def _record(self, year: Year) -> None:
        steps.deflate_flows(
            year.opening_deflator,
            year.deflator,
            self.premiums,
            self.immediate_surrenders,
            self.investment_expenses,
            self.deaths,
            self.surrenders,
            self.social_levies,
            self.expenses,
            self.tax,
            self.guaranteed_benefits,
            self.values[Value.BEST_ESTIMATE],
            self.values[Value.DISCRETIONARY],
            self.values[Value.TAX],
        )
        t = year.number
        steps.sum_lines(
            self._rows, AT_OPENING, year.opening_deflator, year.deflator, self.sums[t], self.deflated_sums[t]
        )

    def wind_up(self, year: Year, guaranteed_reserves: Floats) -> None:
        """Policyholders get their reserves and their part of any net gain; shareholders get the rest."""
        self.fix_policyholder_share()
        assets = self.bonds_market + self.holdings_market + self.cash
        gains = np.maximum(assets - self.book_assets(), 0.0)
        surplus = self.profit_sharing_reserve + self.policyholder_share * gains
        paid = self.reserves + surplus
        self.payouts[:] = self.reserves, surplus, assets - paid
        self.values[Value.BEST_ESTIMATE] += year.deflator * paid
        self.values[Value.DISCRETIONARY] += year.deflator * (paid - guaranteed_reserves)
        self.values[Value.SHAREHOLDERS] += year.deflator * (assets - paid)
