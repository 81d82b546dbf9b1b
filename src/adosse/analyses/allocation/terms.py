"""What a study asks of `allocate`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from adosse.assets.inventory import Purchase

LIABILITIES = "liabilities"  # their name among the moments
Weights = Mapping[str, float]
Bounds = Mapping[str, tuple[float, float]]


class Shortfall(NamedTuple):
    """A return may be under `threshold` with at most this probability."""

    threshold: float
    probability: float


@dataclass(frozen=True)
class Optimiser:
    method: Literal["markowitz", "sharpe_tint", "leibowitz", "cash_flow_matching", "immunisation"]
    least_return: float | None
    shortfall: Shortfall | None  # of the surplus
    asset_shortfall: Shortfall | None
    risky: str
    longest: int
    bonds: float | None
    convexity: bool


@dataclass(frozen=True)
class GivenMoments:
    returns: Weights
    volatilities: Weights
    correlations: Mapping[str, Weights]


@dataclass(frozen=True)
class Candidate:
    name: str
    source: str  # current, listed, strategy, optimiser, search or maturity
    weights: Weights | None = None  # None, for the fund's or the strategy's own
    purchases: tuple[Purchase, ...] | None = None
    strategy: str | None = None


@dataclass(frozen=True)
class AllocationTerms:
    fund: int
    world: str | None  # the strategy whose real-world scenarios are used
    years: int
    count: int
    level: float
    candidates: tuple[Candidate, ...]
    bounds: Bounds
    search: int
    limits: Mapping[str, float]
    finalists: int
    valuation_scenarios: int
    maturities: tuple[int, ...]
    ladder: int
    optimisers: Mapping[str, Optimiser]
    moments: GivenMoments | None
