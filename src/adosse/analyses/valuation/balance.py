"""The economic balance sheet that a projection gives."""

from dataclasses import dataclass

from adosse.accounts.ledger import Value
from adosse.arrays import Floats


@dataclass(frozen=True)
class Balance:
    assets: float
    best_estimate: float
    discretionary_benefits: float
    tax: float
    shareholders: float
    leakage: float  # opening assets less the value of all that is paid to anyone

    @classmethod
    def of(cls, assets: float, values: Floats, add_adverse_leakage: bool) -> "Balance":
        """`values` holds the mean of each `Value`. Adverse leakage is value that reached no one."""
        best_estimate, tax, shareholders = (
            float(values[which]) for which in (Value.BEST_ESTIMATE, Value.TAX, Value.SHAREHOLDERS)
        )
        leakage = assets - best_estimate - tax - shareholders
        if add_adverse_leakage:
            best_estimate += max(leakage, 0.0)
        return cls(assets, best_estimate, float(values[Value.DISCRETIONARY]), tax, shareholders, leakage)

    @property
    def own_funds(self) -> float:
        return self.assets - self.best_estimate
