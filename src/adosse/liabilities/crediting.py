"""Profit sharing over a block of scenarios: the contract, the target and the legal minimum."""

from collections.abc import Callable

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats, in_each_scenario, state_array
from adosse.liabilities import crediting_steps as steps
from adosse.liabilities.contracts import CreditingPolicy
from adosse.liabilities.policyholders import Policyholders
from adosse.simulation.block import Block, Year

# Realises gains up to the given amounts, and leaves in them what it realised.
RealiseGains = Callable[[Floats], None]
# From the year and the rate that policyholders expect, to the target rate.
ChooseTarget = Callable[[Year, Floats], Floats]


class Crediting:
    def __init__(self, holders: Policyholders, policy: CreditingPolicy, block: Block, ledger: Ledger) -> None:
        self._holders, self._policy, self._ledger = holders, policy, ledger
        book, size, years = holders.book, block.size, len(holders.book.euros.floor)
        euros, annuities = book.euros, book.annuities
        # By year: each group's floor, profit share and loading. A technical rate is a net guarantee.
        self._terms = np.empty((years, 3, len(holders.reserve)))
        self._terms[:, 0] = np.hstack(
            [euros.floor, np.tile(annuities.technical_rate + annuities.loading, (years, 1))]
        )
        self._terms[:, 1] = np.append(euros.profit_share, annuities.profit_share)
        self._terms[:, 2] = np.append(euros.loading, annuities.loading)
        self._floors, self._shared = state_array(size), state_array(size)
        self._weights = book.expected_rate
        self._equity = block.index_names.index("equity") if self._weights.equity else None
        self._flat = np.ones(size)
        self._vintages = in_each_scenario(book.profit_sharing_reserve, size)
        ledger.profit_sharing_reserve[:] = book.profit_sharing_reserve.sum()
        self._debit, self._earned, self._target, self._need = (state_array(size) for _ in range(4))
        self._gains, self._passed_on, self._met, self._bonus = (state_array(size) for _ in range(4))
        self._debit[:] = book.losses_carried_forward

    def closing(self, s: int) -> tuple[Floats, float]:
        """The vintages of one scenario, and its losses carried forward."""
        return self._vintages[:, s].copy(), float(self._debit[s])

    def honour_contract(self, year: Year, realise_gains: RealiseGains) -> None:
        """Realise gains if income does not cover the floors, and fix the yield that contracts share in."""
        ledger, theta = self._ledger, self._ledger.policyholder_share
        sums = (self._floors, self._shared, ledger.management_loadings)
        steps.weigh_terms(self._terms[year.number - 1], self._holders.reserve, *sums)
        steps.gains_for_floor(self._floors, theta, ledger.financial_income, self._gains)
        realise_gains(self._gains)
        steps.policyholder_yield(theta, ledger.financial_income, ledger.reserves, self._earned)

    def reach_for_target(self, year: Year, realise_gains: RealiseGains, choose: ChooseTarget | None) -> None:
        """Draw on the profit-sharing reserve, then on gains, and set the rate served to each group."""
        ledger, holders, weights, corridor = self._ledger, self._holders, self._weights, self._policy.corridor
        steps.expected_rate(
            weights.one_year,
            weights.ten_year,
            weights.equity,
            year.short_rate,
            year.long_rate,
            self._flat if self._equity is None else year.growth[self._equity],
            holders.expected,
        )
        if choose is None:
            np.add(holders.expected, self._policy.target_spread, out=self._target)
        else:
            self._target[:] = choose(year, holders.expected.copy())
        floor, share, loading = self._terms[year.number - 1]
        terms = (holders.reserve, floor, share, loading, self._earned, self._target)
        steps.need_for_target(*terms, self._need)
        self._raise_budget(realise_gains)
        steps.serve(*terms, self._met, self._bonus, holders.served, ledger.net_interest)
        if corridor is not None:
            steps.withhold(*terms, corridor, holders.served, ledger.net_interest, ledger.profit_sharing_added)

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
        if self._policy.corridor is None:
            steps.gains_for_target(
                self._need,
                released,
                ledger.policyholder_share,
                self._shared,
                ledger.reserves,
                self._passed_on,
                self._gains,
            )
            realise_gains(self._gains)
        steps.split_budget(
            self._need, released, self._gains, self._passed_on, ledger.reserves, self._met, self._bonus
        )

    def meet_legal_minimum(self) -> None:
        """Any shortfall goes to the new vintage of the profit-sharing reserve."""
        ledger = self._ledger
        steps.share_legal_minimum(
            ledger.rules.carry_forward_losses,
            ledger.policyholder_share,
            ledger.financial_income,
            ledger.acquisition_loadings,
            ledger.management_loadings,
            ledger.penalties,
            ledger.annuity_result,
            ledger.expenses,
            ledger.net_interest,
            ledger.profit_sharing_released,
            ledger.technical_result,
            self._debit,
            ledger.profit_sharing_added,
        )
        steps.add_vintage(ledger.profit_sharing_added, self._vintages, ledger.profit_sharing_reserve)
