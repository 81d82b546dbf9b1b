"""The keys of [scenarios] and [calibration]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from adosse.files.fields import Correlation, Section, Share, number, rate, whole
from adosse.files.tables.source import TableSource

Speed = Annotated[float, number(0, 20)]


class Rates(Section):
    model: Literal["g2pp"] = "g2pp"
    a: Speed
    b: Speed
    sigma: Annotated[float, rate(0, 0.5, 0.2)]
    eta: Annotated[float, rate(0, 0.5, 0.2)]
    rho: Correlation


class Index(Section):
    model: Literal["term_volatility", "black_scholes"] = "term_volatility"
    volatility: Share | None = None
    initial_volatility: Share | None = None
    long_volatility: Share | None = None
    speed: Speed | None = None
    rate_correlation: Correlation = 0.0
    correlations: dict[str, Correlation] = Field(default_factory=dict)  # with other indices

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        term = ["initial_volatility", "long_volatility", "speed"]
        wanted = term if self.model == "term_volatility" else ["volatility"]
        if [name for name in ("volatility", *term) if getattr(self, name) is not None] != wanted:
            raise ValueError(
                f"these are not the parameters of {self.model}. Give {', '.join(wanted)}, or change model."
            )
        return self


class Inflation(Section):
    breakeven: Annotated[float, rate(-0.05, 0.3, 0.1)]
    rate_sensitivity: Annotated[float, number(0, 2)] = 0.0
    volatility: Annotated[float, rate(0, 0.2, 0.1)] = 0.0


class Scenarios(Section):
    count: Annotated[int, whole(16, 10_000_000)] = 2048
    seed: Annotated[int, whole(0, 10**15)] = 0
    sampling: Literal["sobol", "plain", "antithetic"] = "sobol"
    rates: Rates
    indices: dict[str, Index] = Field(default_factory=dict)
    inflation: Inflation | None = None


class Calibration(Section):
    swaptions: TableSource | None = None
    quote: Literal["normal_bp"] = "normal_bp"
