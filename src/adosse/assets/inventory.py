"""What a fund owns at the valuation date, and how it means to invest."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from adosse.arrays import Floats, Frozen, Ints
from adosse.assets.bonds import Bonds
from adosse.market.curve import Curve


@dataclass(frozen=True, eq=False)
class Holdings(Frozen):
    """Assets that follow the index of their class. One entry per line."""

    ids: tuple[str, ...]
    asset_class: tuple[str, ...]
    cost: Floats  # the book value before impairment
    impairment: Floats
    market_value: Floats
    equity_type: Ints  # 1 or 2 in the standard formula


@dataclass(frozen=True, eq=False)
class Assets:
    bonds: Bonds
    holdings: Holdings
    cash: float

    def market_value(self, curve: Curve) -> float:
        return float(self.bonds.market_values(curve).sum() + self.holdings.market_value.sum() + self.cash)

    def book_value(self) -> float:
        holdings = self.holdings.cost.sum() - self.holdings.impairment.sum()
        return float(self.bonds.book_value.sum() + holdings + self.cash)

    @cached_property
    def bond_ladders(self) -> tuple[Floats, Floats]:
        return self.bonds.ladders()


@dataclass(frozen=True)
class InvestmentPolicy:
    """Target weights at market value; cash takes what they leave."""

    bond_weight: float
    class_weights: Mapping[str, float]  # a class that is held but not named here is sold
    reinvestment_maturity: int
    gain_harvest: float  # the share of unrealised gains on holdings that is realised each year
