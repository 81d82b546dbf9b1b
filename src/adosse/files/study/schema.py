"""The keys of a study file, with their limits and defaults."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from adosse.errors import suggest
from adosse.files.curves import CurveSettings
from adosse.files.fields import (
    Amount,
    Correlation,
    Date,
    Flag,
    Name,
    Section,
    Share,
    SignedAmount,
    like,
    number,
    rate,
    read_amount,
    read_as,
    whole,
)
from adosse.files.layouts import CONTRACT_TERMS, LAPSE_RATE, STRUCTURAL_LAPSES
from adosse.files.tables.cells import as_written
from adosse.files.tables.source import TableSource
from adosse.liabilities.contracts import VINTAGES
from adosse.liabilities.lapses import DYNAMIC_LAWS
from adosse.solvency.modules import MODULES
from adosse.solvency.regime import regime_names
from adosse.version import STUDY_FORMAT

Speed = Annotated[float, number(0, 20)]


def _one_of(known: list[str], what: str) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"unknown {what}. {suggest(name, known)}")
        return name

    return AfterValidator(check)


class Rates(Section):
    model: Literal["g2pp"] = "g2pp"
    a: Speed
    b: Speed
    sigma: Annotated[float, rate(0, 0.5, 0.2)]
    eta: Annotated[float, rate(0, 0.5, 0.2)]
    rho: Correlation


class Index(Section):
    model: Literal["term_volatility"] = "term_volatility"
    initial_volatility: Share
    long_volatility: Share
    speed: Speed
    rate_correlation: Correlation = 0.0


class Indices(Section):
    equity: Index | None = None


class Scenarios(Section):
    count: Annotated[int, whole(16, 10_000_000)] = 2048
    seed: Annotated[int, whole(0, 10**15)] = 0
    sampling: Literal["sobol", "plain", "antithetic"] = "sobol"
    rates: Rates
    indices: Indices = Indices()


class Calibration(Section):
    swaptions: TableSource | None = None
    quote: Literal["normal_bp"] = "normal_bp"


class Assets(Section):
    bonds: TableSource | None = None
    holdings: TableSource | None = None
    cash: SignedAmount = 0.0
    cash_bank_rating: Name | None = None


class Mortality(Section):
    """Each is the name of a built-in table, or a file. One name or file alone serves both sexes."""

    male: TableSource
    female: TableSource

    @model_validator(mode="before")
    @classmethod
    def _one_for_both(cls, given: Any) -> Any:
        by_sex = isinstance(given, dict) and ("male" in given or "female" in given)
        return given if by_sex else {"male": given, "female": given}


class Liabilities(Section):
    model_points: TableSource
    mortality: Mortality
    capitalisation_reserve: Amount = 0.0
    liquidity_provision: Amount = 0.0
    profit_sharing_reserve: tuple[Amount, ...] = (0.0,) * VINTAGES

    @field_validator("profit_sharing_reserve", mode="before")
    @classmethod
    def _vintages(cls, given: Any) -> Any:
        if not isinstance(given, list | tuple):
            return [read_amount(given) / VINTAGES] * VINTAGES
        if len(given) != VINTAGES:
            raise ValueError(f"this must be one amount, or {VINTAGES} of them, oldest first.")
        return given


class Contract(Section):
    acquisition_loading: Annotated[float, like(CONTRACT_TERMS["acquisition_loading"])] = 0.0
    management_loading: Annotated[float, like(CONTRACT_TERMS["management_loading"])] | None = None
    surrender_penalty: Annotated[float, like(CONTRACT_TERMS["surrender_penalty"])] = 0.0
    penalty_years: Annotated[float, like(CONTRACT_TERMS["penalty_years"])] = 10.0  # the legal limit, R132-5-3
    premium_decay_years: Annotated[float, like(CONTRACT_TERMS["premium_decay_years"])] = 5.0
    opening_rate_gap: Annotated[float, like(CONTRACT_TERMS["opening_rate_gap"])] = 0.0


class ExpectedRate(Section):
    one_year: Share = 0.0
    ten_year: Share = 0.0
    equity: Share = 0.0


def names_a_table(given: Any) -> bool:
    """Whether structural lapses come from a file, and not from the study's own rates."""
    return "file" in given if isinstance(given, dict) else isinstance(given, str) and not as_written(given)


def _structural(given: Any) -> dict[float, float] | TableSource:
    if names_a_table(given):
        return TableSource.model_validate(given)
    steps = given if isinstance(given, dict) else {0: given}
    rates = {read_as(STRUCTURAL_LAPSES[0])(key): read_as(LAPSE_RATE)(value) for key, value in steps.items()}
    if 0 not in rates or len(rates) < len(steps):
        raise ValueError(
            "each seniority must come once, the first being 0. Write, say, { 0 = 0.03, 8 = 0.07 }."
        )
    return dict(sorted(rates.items()))


class DynamicLaw(Section):
    gaps: tuple[Annotated[float, rate(-1, 1, 0.2)], ...]
    rates: tuple[Annotated[float, rate(-1, 1)], ...]

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        if given not in DYNAMIC_LAWS:
            raise ValueError(f"unknown lapse law. {suggest(given, DYNAMIC_LAWS)}")
        return {"gaps": DYNAMIC_LAWS[given].gaps, "rates": DYNAMIC_LAWS[given].rates}

    @model_validator(mode="after")
    def _is_a_function(self) -> Self:
        if not 0 < len(self.gaps) == len(self.rates) or any(b <= a for a, b in pairwise(self.gaps)):
            raise ValueError("gaps must rise, and each must have one rate.")
        return self


class Lapses(Section):
    structural: Annotated[dict[float, float] | TableSource, BeforeValidator(_structural)]
    dynamic: DynamicLaw
    expected_rate: ExpectedRate


class Expenses(Section):
    per_policy: Amount
    inflation: Annotated[float, rate(-0.1, 0.5, 0.15)] = 0.0
    on_benefits: Annotated[float, rate(0, 0.5, 0.05)] = 0.0
    on_assets: Annotated[float, rate(0, 0.1, 0.02)] = 0.0
    on_premiums: Annotated[float, rate(0, 1, 0.2)] = 0.0


class Allocation(Section):
    bonds: Share = 0.0
    equity: Share = 0.0
    cash: Share = 0.0

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        total = self.bonds + self.equity + self.cash
        if abs(total - 1) > 1e-9:
            raise ValueError(f"the weights add up to {total:.10g}. Make them add up to 1.")
        return self


class Release(Section):
    min: Share = 0.0
    max: Share = 1.0


class Policy(Section):
    allocation: Allocation
    reinvestment_maturity: Annotated[int, whole(1, 50)] = 10
    gain_harvest: Share = 0.0
    target_spread: Annotated[float, rate(-1, 0.5, 0.1)] = 0.0
    reserve_release: Release = Release()


class Accounting(Section):
    tax_rate: Share = 0.25825  # 25%, and the 3.3% surcharge on it
    social_levies: Share = 0.172
    carry_forward_losses: Flag = True
    capitalisation_reserve_net_of_tax: Flag = True
    impairment: Flag = True
    liquidity_provision: Flag = True


class Solvency(Section):
    regime: Annotated[Name, _one_of(regime_names(), "regime")] | None = None
    symmetric_adjustment: Annotated[float, rate(-0.2, 0.2)] | None = None
    leave_out: tuple[Annotated[str, _one_of(list(MODULES), "module")], ...] = ()


class Value(Section):
    add_adverse_leakage: Flag = False


class StudyFile(Section):
    format: int = Field(default=STUDY_FORMAT, strict=True)
    name: Name | None = None
    valuation_date: Date
    horizon: Annotated[int, whole(1, 100)] = 50
    curve: CurveSettings
    scenarios: Scenarios
    calibration: Calibration = Calibration()
    assets: Assets
    liabilities: Liabilities
    contract: Contract = Contract()
    lapses: Lapses
    expenses: Expenses
    policy: Policy
    accounting: Accounting = Accounting()
    solvency: Solvency = Solvency()
    value: Value = Value()

    @field_validator("format")
    @classmethod
    def _known_format(cls, given: int) -> int:
        if given != STUDY_FORMAT:
            raise ValueError(
                f"this release reads study format {STUDY_FORMAT}. Upgrade Adosse for a later one."
            )
        return given
