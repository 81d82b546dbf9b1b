"""The economic balance sheet that a projection gives."""

from typing import NamedTuple

from adosse.accounts.ledger import Value
from adosse.arrays import Floats


class Balance(NamedTuple):
    assets: float
    best_estimate: float
    discretionary_benefits: float
    unit_linked: float
    leakage: float  # opening assets less the value of all that is paid to anyone

    @classmethod
    def of(cls, assets: float, values: Floats, add_adverse_leakage: bool = False) -> "Balance":
        """`values` holds the mean of each `Value`. Adverse leakage is value that reached no one."""
        best_estimate = float(values[Value.BEST_ESTIMATE])
        leakage = assets - best_estimate - float(values[Value.TAX] + values[Value.SHAREHOLDERS])
        if add_adverse_leakage:
            best_estimate += max(leakage, 0.0)
        return cls(
            assets,
            best_estimate,
            float(values[Value.DISCRETIONARY]),
            float(values[Value.UNIT_LINKED]),
            leakage,
        )

    @classmethod
    def total(cls, balances: list["Balance"]) -> "Balance":
        return cls(*map(sum, zip(*balances, strict=True)))

    @property
    def net_assets(self) -> float:
        return self.assets - self.best_estimate
