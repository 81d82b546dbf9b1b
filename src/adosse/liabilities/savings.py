"""The savings contracts of a block of scenarios: what comes in and what goes out."""

import numpy as np

from adosse.accounts.ledger import Ledger, Payout
from adosse.arrays import Floats
from adosse.liabilities import exit_steps as steps
from adosse.liabilities.contracts import Liabilities
from adosse.liabilities.crediting_steps import EMPTY
from adosse.scenarios.block import Year


class Savings:
    """Arrays are [line, scenario], but for `expected`, [scenario], and `line_values`, [line]."""

    def __init__(self, liabilities: Liabilities, ledger: Ledger) -> None:
        self.liabilities = liabilities
        self._ledger = ledger
        points = liabilities.points
        # Until the first crediting, the rate served is the opening gap and the expected rate is 0.
        self.reserve, self.guaranteed, self.policies, self.served = (
            np.repeat(opening[:, None], ledger.size, axis=1)
            for opening in (points.reserve, points.reserve, points.policies, points.opening_rate_gap)
        )
        self.expected = np.zeros(ledger.size)
        self.line_values = np.zeros(len(points.ids))  # each line's best estimate, summed over scenarios
        self._lapses = np.empty_like(self.reserve)
        self._ramps = liabilities.lapses.dynamic.ramps()
        ledger.reserves[:] = points.reserve.sum()
        ledger.policies[:] = points.policies.sum()
        ledger.capitalisation_reserve[:] = liabilities.capitalisation_reserve
        ledger.liquidity_provision[:] = liabilities.liquidity_provision

    def pay_mass_lapse(self, year: Year) -> None:
        """A mass lapse is paid from cash before anything else happens."""
        share = self.liabilities.lapse_stress.immediate
        if year.number > 1 or not share.any():
            return
        ledger = self._ledger
        leaving = share * self.liabilities.points.reserve
        paid = leaving * (1 - self.liabilities.schedule.penalty[0])
        for state in (self.reserve, self.guaranteed, self.policies):
            state *= 1 - share[:, None]
        ledger.reserves[:] = self.reserve.sum(axis=0)
        ledger.immediate_surrenders += paid.sum()
        ledger.penalties += leaving.sum() - paid.sum()
        ledger.cash -= paid.sum()
        # Its handling costs are paid at the year end, with the other expenses.
        costs = self.liabilities.expenses.on_benefits * paid
        ledger.expenses += costs.sum()
        self.line_values += paid * year.opening_deflator.sum() + costs * year.deflator.sum()

    def collect_premiums(self, year: Year) -> None:
        ledger, on_premiums = self._ledger, self.liabilities.expenses.on_premiums
        gross = self.liabilities.schedule.premium[year.number - 1, :, None] * self.policies
        invested = gross * (1 - self.liabilities.points.acquisition_loading[:, None])
        self.reserve += invested
        self.guaranteed += invested
        ledger.premiums += gross.sum(axis=0)
        ledger.acquisition_loadings += (gross - invested).sum(axis=0)
        ledger.reserves += invested.sum(axis=0)
        ledger.cash += ledger.premiums
        ledger.expenses += on_premiums * ledger.premiums
        self.line_values += gross @ (on_premiums * year.deflator - year.opening_deflator)

    def decide_lapses(self, year: Year) -> None:
        """Policyholders answer last year's rates, so this comes before the year's crediting."""
        liabilities = self.liabilities
        steps.lapse_rates(
            self.served,
            self.expected,
            liabilities.schedule.structural_lapses[year.number - 1],
            liabilities.lapses.dynamic.rates[0],
            self._ramps,
            liabilities.lapse_stress.factor,
            liabilities.lapse_stress.largest_fall,
            self._lapses,
        )

    def pay_exits(self, year: Year) -> None:
        ledger, row = self._ledger, year.number - 1
        points, schedule = self.liabilities.points, self.liabilities.schedule
        expenses, levy_rate = self.liabilities.expenses, ledger.rules.social_levies
        overhead = self._per_unit_of_reserve(ledger.investment_expenses * year.opening_deflator)
        steps.pay_exits(
            points.death_rates[row],
            schedule.penalty[row],
            levy_rate,
            expenses.per_policy * (1 + expenses.inflation) ** year.number,
            expenses.on_benefits,
            self.served,
            self._lapses,
            year.deflator,
            overhead / year.deflator,
            self.reserve,
            self.policies,
            ledger.social_levies,
            ledger.deaths,
            ledger.surrenders,
            ledger.penalties,
            ledger.expenses,
            ledger.reserves,
            ledger.policies,
            self.line_values,
        )
        steps.run_off_guarantee(
            points.death_rates[row],
            schedule.penalty[row],
            schedule.floor[row],
            points.management_loading,
            levy_rate,
            self._lapses,
            self.guaranteed,
            ledger.guaranteed_benefits,
        )
        steps.settle(ledger.social_levies, ledger.deaths, ledger.surrenders, ledger.expenses, ledger.cash)

    def pay_at_horizon(self, year: Year) -> None:
        self._ledger.wind_up(year, self.guaranteed.sum(axis=0))
        surplus = self._per_unit_of_reserve(year.deflator * self._ledger.payouts[Payout.SURPLUS])
        self.line_values += self.reserve @ (year.deflator + surplus)

    def _per_unit_of_reserve(self, values: Floats) -> Floats:
        """Present values of the whole fund go to lines by reserve; where none is left, by opening reserve."""
        reserves = self._ledger.reserves
        if reserves.min() > EMPTY:
            return values / reserves
        empty, opening = reserves <= EMPTY, self.liabilities.points.reserve
        self.line_values += values[empty].sum() * opening / opening.sum()
        return np.where(empty, 0.0, values / np.maximum(reserves, EMPTY))
