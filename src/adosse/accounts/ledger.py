"""The accounts of a block of scenarios, through the projection."""

from enum import IntEnum
from functools import cache

import numpy as np

from adosse.accounts import steps
from adosse.accounts.lines import AT_OPENING, MOVEMENTS, NAMES, Lines
from adosse.accounts.rules import AccountingRules
from adosse.arrays import Floats, Ints, state_array, state_rows
from adosse.simulation.block import Year


class Value(IntEnum):
    """The present values kept for each scenario."""

    BEST_ESTIMATE = 0
    DISCRETIONARY = 1  # a part of the best estimate
    TAX = 2
    SHAREHOLDERS = 3
    UNIT_LINKED = 4  # another part of it


class Payout(IntEnum):
    """Where the assets go at the horizon."""

    RESERVES = 0
    SURPLUS = 1  # the profit-sharing reserve and the policyholders' part of unrealised gains
    SHAREHOLDERS = 2
    UNITS = 3


_BENEFITS = "deaths maturities surrenders social_levies annuity_advances annuity_payments"
_UNIT_OUTGO = "unit_immediate_surrenders unit_deaths unit_maturities unit_surrenders unit_expenses"
# The lines that each value adds, and those that it takes off.
_VALUES = {
    Value.BEST_ESTIMATE: (
        f"{_BENEFITS} {_UNIT_OUTGO} immediate_surrenders expenses investment_expenses trading_costs",
        "premiums unit_premiums",
    ),
    Value.DISCRETIONARY: (_BENEFITS, "guaranteed_benefits annuity_advances_guaranteed"),
    Value.TAX: ("tax", ""),
    Value.SHAREHOLDERS: ("dividends", ""),
    Value.UNIT_LINKED: (_UNIT_OUTGO, "unit_premiums"),
}
SIGNS = np.array(  # [Value, line]
    [
        [(name in plus.split()) - (name in minus.split()) for name in NAMES]
        for plus, minus in _VALUES.values()
    ],
    dtype=np.float64,
)


@cache
def _lines_without(prefixes: tuple[str, ...]) -> Ints:
    return np.array([line for line, name in enumerate(NAMES) if not name.startswith(prefixes)])


class Ledger(Lines):
    """Each step books a movement on two lines. Own funds move only by the result and dividends, so a
    movement booked once would show in `imbalance`.
    """

    def __init__(self, rules: AccountingRules, horizon: int, size: int, unused: tuple[str, ...] = ()) -> None:
        """Lines whose names start with one of `unused` stay at zero, and cost nothing."""
        self._padded = state_rows(len(NAMES), size)
        super().__init__(self._padded[:, :size])
        self._used = _lines_without(unused)
        self.rules = rules
        self.size = size
        self.policyholder_share = state_array(size)  # θ
        self.technical_result = state_array(size)
        self.imbalance = state_array(size)  # the widest gap so far between the two sides
        self.values = state_array(len(Value), size)
        self.sums = np.zeros((horizon + 1, len(NAMES)))  # over scenarios, by date
        self.deflated_sums = np.zeros_like(self.sums)
        self.payouts = np.zeros((len(Payout), size))

    def book_assets(self) -> Floats:
        return self.bonds_book + self.holdings_book + self.hedge_book + self.cash

    def market_assets(self) -> Floats:
        return self.bonds_market + self.holdings_market + self.hedge_market + self.cash

    def owed(self) -> Floats:
        """A scheme's PMT, or else the reserves with the profit-sharing reserve."""
        return np.where(
            self.scheme_point_value > 0, self.scheme_liability, self.reserves + self.profit_sharing_reserve
        )

    def start(self, own_funds: float) -> None:
        """Call this once the assets and liabilities have entered their opening balances."""
        self.own_funds[:] = own_funds
        self.sums[0] = self.deflated_sums[0] = self.rows.sum(axis=1)

    def fix_policyholder_share(self) -> None:
        steps.policyholder_share(
            self.reserves,
            self.profit_sharing_reserve,
            self.bonds_book,
            self.holdings_book,
            self.hedge_book,
            self.cash,
            self.policyholder_share,
        )

    def strike_result(self, dividend_share: float) -> None:
        steps.strike_result(
            self.rules.tax_rate,
            self.rules.capitalisation_reserve_net_of_tax,
            dividend_share,
            self.financial_income,
            self.technical_result,
            self.unit_result,
            self.management_loadings,
            self.net_interest,
            self.profit_sharing_released,
            self.profit_sharing_added,
            self.capitalisation_move,
            self.notional_tax,
            self.tax,
            self.result,
            self.dividends,
            self.cash,
            self.own_funds,
        )
        steps.track_imbalance(
            self.bonds_book,
            self.holdings_book,
            self.hedge_book,
            self.cash,
            self.reserves,
            self.profit_sharing_reserve,
            self.liquidity_provision,
            self.capitalisation_reserve,
            self.own_funds,
            self.imbalance,
        )

    def record(self, year: Year) -> None:
        """Add the year to the sums and the present values, and clear its movements."""
        steps.record(
            self._padded,
            self._used,
            AT_OPENING,
            MOVEMENTS,
            SIGNS,
            year.opening_deflator,
            year.deflator,
            self.values,
            self.sums[year.number],
            self.deflated_sums[year.number],
        )

    def recapitalise(self) -> None:
        """Shareholders make up any deficit in own funds and the capitalisation reserve together."""
        deficit = np.maximum(-self.own_funds - self.capitalisation_reserve, 0.0)
        self.cash += deficit
        self.own_funds += deficit

    def wind_up(self, year: Year, guaranteed_reserves: Floats) -> None:
        """Policyholders get their reserves and their part of any net gain; shareholders get the rest."""
        self.fix_policyholder_share()
        gains = np.maximum(self.market_assets() - self.book_assets(), 0.0)
        self.pay_out(year, self.profit_sharing_reserve + self.policyholder_share * gains, guaranteed_reserves)

    def pay_out(self, year: Year, surplus: Floats, guaranteed_reserves: Floats) -> None:
        assets, paid = self.market_assets(), self.reserves + surplus
        self.payouts[:] = self.reserves, surplus, assets - paid, self.unit_reserves
        self.values[Value.BEST_ESTIMATE] += year.deflator * (paid + self.unit_reserves)
        self.values[Value.DISCRETIONARY] += year.deflator * (paid - guaranteed_reserves)
        self.values[Value.SHAREHOLDERS] += year.deflator * (assets - paid)
        self.values[Value.UNIT_LINKED] += year.deflator * self.unit_reserves
