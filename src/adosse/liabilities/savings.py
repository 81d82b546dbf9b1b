"""Groups of savings, in euros or in units, over a block of scenarios: what comes in and what goes out."""

from typing import NamedTuple

import numpy as np

from adosse.accounts.lines import Account
from adosse.arrays import Floats, in_each_scenario, state_array
from adosse.liabilities import exit_steps as steps
from adosse.liabilities.contracts import Expenses
from adosse.liabilities.merging_steps import AT_HORIZON
from adosse.liabilities.savings_groups import Groups
from adosse.scenarios.block import Year


class Costs(NamedTuple):
    """What a year's expenses rest on, by scenario."""

    level: Floats  # of the cost per policy
    deflated_index: Floats
    overhead: Floats  # the deflated expenses of the whole fund, per unit of reserve


class Savings:
    """`reserve`, `served` and `lapses` are [group, scenario]. The owner sets the last two each year."""

    def __init__(
        self,
        groups: Groups,
        expenses: Expenses,
        reserve: Floats,
        served: Floats,
        account: Account,
        cash: Floats,
    ) -> None:
        self.groups, self.reserve, self.served = groups, reserve, served
        self._expenses, self._account, self._cash = expenses, account, cash
        self.guaranteed = in_each_scenario(groups.reserve, len(cash))
        self.lapses = state_array(*reserve.shape)
        self._staying = in_each_scenario(np.ones(len(groups)), len(cash))
        self.values = np.zeros((len(groups.floor), 6, len(groups)))
        least = groups.floor - groups.loading
        self._terms = np.stack(
            [groups.deaths, groups.maturities, groups.left, groups.partial, groups.penalty, least], axis=1
        )
        self._collects = [bool(year.any()) for year in groups.premiums]
        reserve[:] = groups.reserve[:, None]
        account.reserves[:] += groups.reserve.sum()

    def pay_mass_lapse(self) -> None:
        """Its handling costs are paid at the year end, with the other expenses."""
        groups, account = self.groups, self._account
        leaving, penalties = groups.leaving.sum(), groups.leaving @ groups.penalty[0]
        self.reserve[:] = self.guaranteed[:] = np.maximum(groups.reserve - groups.leaving, 0.0)[:, None]
        account.reserves[:] -= leaving
        account.immediate_surrenders[:] += leaving - penalties
        account.penalties[:] += penalties
        account.expenses[:] += self._expenses.on_benefits * (leaving - penalties)
        self._cash -= leaving - penalties

    def collect_premiums(self, year: Year) -> None:
        row, account, on_premiums = year.number - 1, self._account, self._expenses.on_premiums
        if self._collects[row]:
            steps.collect_premiums(
                self.groups.premiums[row],
                self.groups.invested[row],
                self._staying,
                on_premiums * year.deflator - year.opening_deflator,
                self.reserve,
                self.guaranteed,
                account.premiums,
                account.acquisition_loadings,
                self.values[row],
            )
            account.reserves[:] += account.premiums - account.acquisition_loadings
            account.expenses[:] += on_premiums * account.premiums
            self._cash += account.premiums

    def pay_exits(
        self, year: Year, costs: Costs, levy_rate: float, levies: Floats, guaranteed_benefits: Floats
    ) -> None:
        """The account's reserves become those of these groups alone."""
        row, account = year.number - 1, self._account
        upkeep = self.groups.upkeep[row] @ self._staying
        account.reserves.fill(0.0)
        steps.pay_exits(
            self._terms[row],
            levy_rate,
            self.served,
            self.lapses,
            year.deflator,
            costs.overhead,
            costs.deflated_index,
            self.reserve,
            self.guaranteed,
            self._staying,
            levies,
            account.deaths,
            account.maturities,
            account.surrenders,
            account.penalties,
            account.reserves,
            guaranteed_benefits,
            self.values[row],
        )
        benefits = (levies, account.deaths, account.maturities, account.surrenders)
        steps.settle(self._expenses.on_benefits, upkeep, costs.level, *benefits, account.expenses, self._cash)

    def count_policies(self, year: Year) -> Floats:
        return np.asarray(self.groups.policies[year.number - 1] @ self._staying)

    def value_at_horizon(self, worth: Floats) -> None:
        """`worth` is the deflated value of a unit of closing reserve."""
        left = self.groups.left[-1]
        np.divide(self.reserve @ worth, left, out=self.values[-1, AT_HORIZON], where=left > 0)
