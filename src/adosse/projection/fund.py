"""A fund, and the policy that manages it."""

from dataclasses import dataclass

from adosse.accounts.rules import AccountingRules
from adosse.assets.inventory import Assets, InvestmentPolicy
from adosse.liabilities.contracts import CreditingPolicy, Liabilities


@dataclass(frozen=True)
class Fund:
    assets: Assets
    liabilities: Liabilities
    rules: AccountingRules

    @property
    def opening_own_funds(self) -> float:
        """What balances the opening book values."""
        owed = self.liabilities
        provisions = owed.points.reserve.sum() + owed.profit_sharing_reserve.sum() + owed.liquidity_provision
        return float(self.assets.book_value() - provisions - owed.capitalisation_reserve)


@dataclass(frozen=True)
class Policy:
    investment: InvestmentPolicy
    crediting: CreditingPolicy
    collects_premiums: bool = False  # free premiums are outside the Solvency II contract boundary
