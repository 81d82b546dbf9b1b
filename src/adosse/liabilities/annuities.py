"""Groups of annuities over a block of scenarios. What they are served above their technical rate raises
every later payment.
"""

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats, in_each_scenario
from adosse.liabilities.annuity_groups import AnnuityGroups
from adosse.liabilities.merging_steps import ADVANCES, ANNUITANTS, ANNUITY_UPKEEP, PAYMENTS, RESERVE
from adosse.liabilities.savings import Costs
from adosse.simulation.block import Year

_ROUNDING = 1e-12  # a reserve that is no more than this would draw all of the profit-sharing reserve to it


class Annuities:
    """`reserve` and `served` are [group, scenario]. The owner sets the second each year."""

    def __init__(
        self, groups: AnnuityGroups, on_benefits: float, reserve: Floats, served: Floats, ledger: Ledger
    ) -> None:
        self._flows, self._growth = groups.flows, 1 + groups.technical_rate[:, None]
        self._reserve, self._served, self._on_benefits, self._ledger = reserve, served, on_benefits, ledger
        self.revaluation = in_each_scenario(np.ones(len(groups)), ledger.size)
        self.values = np.zeros_like(groups.flows)  # of a unit of each flow, summed over the scenarios
        ledger.annuity_reserves[:] = groups.flows[0, RESERVE].sum()
        ledger.reserves += ledger.annuity_reserves
        ledger.policies += groups.flows[0, ANNUITANTS].sum()

    def pay_advances(self, year: Year) -> None:
        """The owner then strikes the ledger's reserves again."""
        ledger, opening = self._ledger, self._flows[year.number - 1]
        ledger.annuity_advances += opening[ADVANCES] @ self.revaluation
        ledger.annuity_advances_guaranteed += opening[ADVANCES].sum()
        ledger.cash -= ledger.annuity_advances
        left = opening[RESERVE] - opening[ADVANCES]
        left[left < _ROUNDING * opening[ADVANCES]] = 0.0
        np.multiply(left[:, None], self.revaluation, out=self._reserve)
        ledger.annuity_result += (opening[RESERVE] - opening[ADVANCES] - left) @ self.revaluation

    def close_year(self, year: Year, costs: Costs) -> None:
        """Call this after the savings have closed theirs."""
        ledger, t, revaluation = self._ledger, year.number, self.revaluation
        opening, closing = self._flows[t - 1], self._flows[t]
        overhead = revaluation @ costs.overhead
        self.values[t - 1, RESERVE] = overhead
        self.values[t - 1, ADVANCES] = (
            revaluation @ (year.opening_deflator + self._on_benefits * year.deflator) - overhead
        )
        self.values[t - 1, ANNUITY_UPKEEP] = costs.deflated_level.sum()

        credited = np.einsum("gs,gs->s", self._reserve, 1 + self._served)
        revaluation *= (1 + self._served) / self._growth
        self.values[t, PAYMENTS] = (1 + self._on_benefits) * (revaluation @ year.deflator)
        ledger.annuity_payments += closing[PAYMENTS] @ revaluation
        ledger.annuity_reserves[:] = closing[RESERVE] @ revaluation
        ledger.annuity_result += credited - ledger.annuity_payments - ledger.annuity_reserves
        ledger.reserves += ledger.annuity_reserves
        ledger.guaranteed_benefits += closing[PAYMENTS].sum()
        ledger.policies += closing[ANNUITANTS].sum()
        expenses = self._on_benefits * (ledger.annuity_advances + ledger.annuity_payments)
        expenses += costs.level * opening[ANNUITY_UPKEEP].sum()
        ledger.expenses += expenses
        ledger.cash -= ledger.annuity_payments + expenses

    @property
    def guaranteed_at_horizon(self) -> float:
        return float(self._flows[-1, RESERVE].sum())

    def value_at_horizon(self, worth: Floats) -> None:
        self.values[-1, RESERVE] = self.revaluation @ worth
