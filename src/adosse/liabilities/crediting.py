"""Profit sharing over a block of scenarios: the contract, the target and the legal minimum."""

from collections.abc import Callable

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats
from adosse.liabilities import crediting_steps as steps
from adosse.liabilities.contracts import CreditingPolicy
from adosse.liabilities.savings import Savings
from adosse.scenarios.block import Block, Year

# Realises gains up to the given amounts, and leaves in them what it realised.
RealiseGains = Callable[[Floats], None]


class Crediting:
    def __init__(self, savings: Savings, policy: CreditingPolicy, block: Block, ledger: Ledger) -> None:
        self._savings = savings
        self._policy = policy
        self._ledger = ledger
        liabilities = savings.liabilities
        self._points = liabilities.points
        self._floors = liabilities.schedule.floor
        self._weights = liabilities.lapses.expected_rate
        self._equity = block.index_names.index("equity") if self._weights.equity else None
        self._flat = np.ones(block.size)
        self._vintages = np.repeat(liabilities.profit_sharing_reserve[:, None], block.size, axis=1)
        ledger.profit_sharing_reserve[:] = liabilities.profit_sharing_reserve.sum()
        self._debit = np.zeros(block.size)
        self._shared_reserves, self._earned, self._need, self._gains = np.empty((4, block.size))
        self._passed_on, self._met, self._bonus = np.empty((3, block.size))

    def honour_contract(self, year: Year, realise_gains: RealiseGains) -> None:
        """Realise gains if income does not cover the floors, and fix the yield that contracts share in."""
        ledger = self._ledger
        steps.gains_for_floor(
            self._savings.reserve,
            self._floors[year.number - 1],
            self._points.profit_share,
            ledger.policyholder_share,
            ledger.financial_income,
            self._shared_reserves,
            self._gains,
        )
        realise_gains(self._gains)
        steps.policyholder_yield(
            ledger.policyholder_share, ledger.financial_income, ledger.reserves, self._earned
        )

    def reach_for_target(self, year: Year, realise_gains: RealiseGains) -> None:
        """Draw on the profit-sharing reserve, then on gains, and set the rate served to each line."""
        ledger, savings, weights = self._ledger, self._savings, self._weights
        steps.expected_rate(
            weights.one_year,
            weights.ten_year,
            weights.equity,
            year.short_rate,
            year.long_rate,
            self._flat if self._equity is None else year.growth[self._equity],
            savings.expected,
        )
        terms = (
            savings.reserve,
            self._floors[year.number - 1],
            self._points.profit_share,
            self._points.management_loading,
            self._earned,
            savings.expected,
            self._policy.target_spread,
        )
        steps.need_for_target(*terms, self._need)
        self._raise_budget(realise_gains)
        steps.serve(
            *terms, self._met, self._bonus, savings.served, ledger.net_interest, ledger.management_loadings
        )

    def _raise_budget(self, realise_gains: RealiseGains) -> None:
        ledger, released = self._ledger, self._ledger.profit_sharing_released
        steps.release_reserve(
            self._policy.minimum_release,
            self._policy.maximum_release,
            self._need,
            ledger.reserves,
            ledger.profit_sharing_reserve,
            self._vintages,
            released,
            self._gains,
        )
        steps.gains_for_target(
            self._need,
            released,
            ledger.policyholder_share,
            self._shared_reserves,
            ledger.reserves,
            self._passed_on,
            self._gains,
        )
        realise_gains(self._gains)
        steps.split_budget(
            self._need, released, self._gains, self._passed_on, ledger.reserves, self._met, self._bonus
        )

    def meet_legal_minimum(self) -> None:
        """Any shortfall is the new vintage of the profit-sharing reserve."""
        ledger = self._ledger
        steps.technical_result(
            ledger.acquisition_loadings,
            ledger.management_loadings,
            ledger.penalties,
            ledger.expenses,
            ledger.technical_result,
        )
        steps.share_legal_minimum(
            ledger.rules.carry_forward_losses,
            ledger.policyholder_share,
            ledger.financial_income,
            ledger.technical_result,
            ledger.net_interest,
            ledger.management_loadings,
            ledger.profit_sharing_released,
            self._debit,
            ledger.profit_sharing_added,
        )
        steps.add_vintage(ledger.profit_sharing_added, self._vintages, ledger.profit_sharing_reserve)
