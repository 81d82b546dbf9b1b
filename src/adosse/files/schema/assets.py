"""The keys of [assets] and [policy]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from adosse.files.fields import (
    Flag,
    Name,
    Section,
    Share,
    SignedAmount,
    Weights,
    adding_up_to_one,
    number,
    rate,
    whole,
    word,
)
from adosse.files.layouts.assets import EQUITY_TYPES
from adosse.files.layouts.common import RATING_WORDS
from adosse.files.tables.source import TableSource

Rating = Annotated[str, word(RATING_WORDS)]
Maturity = Annotated[int, whole(1, 50)]


class AssetClass(Section):
    index: Name | None = None
    income_yield: Annotated[float, rate(0, 0.5, 0.2)] | None = None
    risk: Name | None = None
    equity_type: Annotated[str, word(EQUITY_TYPES)] | None = None


class Assets(Section):
    bonds: TableSource | None = None
    holdings: TableSource | None = None
    cash: SignedAmount = 0.0
    cash_bank_rating: Rating | None = None
    counterparties: TableSource | None = None
    classes: dict[str, AssetClass] = Field(default_factory=dict)
    default_rates: dict[Rating, Annotated[float, rate(0, 0.9, 0.5)]] = Field(default_factory=dict)


class Purchase(Section):
    maturity: Maturity
    share: Share
    rating: Rating | None = None  # none for a government that cannot default
    spread: Annotated[float, rate(-0.05, 0.5, 0.1)] = 0.0


class Release(Section):
    min: Share = 0.0
    max: Share = 1.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise ValueError("min is above max. Swap them.")
        return self


class DurationGap(Section):
    tolerance: Annotated[float, number(0, 100)]
    shortest: Maturity = 6
    longest: Maturity = 20

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.shortest > self.longest:
            raise ValueError("shortest is above longest. Swap them.")
        return self


class Policy(Section):
    allocation: Weights
    bands: dict[str, tuple[Share, Share]] = Field(default_factory=dict)
    rebalancing: Literal["trade", "cash_flow"] = "trade"
    sell_bonds: Flag = True
    trading_costs: dict[str, Annotated[float, rate(0, 0.2, 0.1)]] = Field(default_factory=dict)
    reinvestment_maturity: Maturity | None = None
    reinvestment: tuple[Purchase, ...] = ()
    max_sales: Share | None = None
    duration_gap: DurationGap | None = None
    gain_harvest: Share = 0.0
    gain_threshold: Annotated[float, rate(0, 10, 2)] | None = None
    crediting: Literal["target", "corridor"] = "target"
    corridor_width: Annotated[float, rate(0, 0.2, 0.05)] = 0.005
    target_spread: Annotated[float, rate(-1, 0.5, 0.1)] = 0.0
    reserve_release: Release = Release()
    dividend_share: Share = 0.0

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.reinvestment:
            adding_up_to_one({str(place): part.share for place, part in enumerate(self.reinvestment)})
        if self.reinvestment and self.reinvestment_maturity:
            raise ValueError("both reinvestment and reinvestment_maturity are given. Keep one.")
        for name, (low, high) in self.bands.items():
            if not low <= self.allocation.get(name, 0.0) <= high:
                raise ValueError(f"the target weight of {name} is outside its band. Move one of them.")
        return self
