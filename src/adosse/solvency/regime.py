"""The figures of a regime, read from its data file."""

import tomllib
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import BaseModel, ConfigDict

from adosse.errors import InputError, Problem, suggest

_FOLDER = files("adosse.solvency") / "regimes"
REVIEW_DATE = date(2027, 1, 30)  # Regulation 2026/269, art. 2


class _Sourced(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    source: str


class RateShock(_Sourced):
    """r becomes r (1 + relative) + absolute. Both are linear between maturities and flat outside."""

    maturities: tuple[float, ...]
    relative: tuple[float, ...]
    absolute_maturities: tuple[float, ...] = (0.0,)
    absolute: tuple[float, ...] = (0.0,)
    minimum_rise: float | None = None
    spares_negative_rates: bool = False


class InterestRules(_Sourced):
    shocks_volatility_adjustment: bool
    up: RateShock
    down: RateShock


class EquityRules(_Sourced):
    type_1: float
    type_2: float
    correlation: float
    symmetric_adjustment_limit: float


class LifeRules(_Sourced):
    mortality: float
    longevity: float
    expense: float
    expense_inflation: float
    lapse_up: float
    lapse_down: float
    lapse_down_limit: float
    lapse_mass: float
    catastrophe: float


class Correlation(_Sourced):
    risks: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]


class Regime(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    title: str
    interest: InterestRules
    equity: EquityRules
    life: LifeRules
    correlations: dict[str, Correlation]


def regime_names() -> list[str]:
    return sorted(
        file.name.removesuffix(".toml") for file in _FOLDER.iterdir() if file.name.endswith(".toml")
    )


def _sections(name: str) -> dict[str, Any]:
    sections = tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    parent = sections.pop("extends", None)
    return sections if parent is None else _sections(parent) | sections


@cache
def load_regime(name: str) -> Regime:
    if name not in regime_names():
        raise InputError(Problem("unknown regime", suggest(name, regime_names()), value=name))
    return Regime(name=name, **_sections(name))


def regime_in_force(day: date | None) -> Regime:
    """The default regime at a date, if the date is known."""
    if day is not None and day >= REVIEW_DATE:
        remedy = f"Name the regime to use all the same: {', '.join(regime_names())}."
        raise InputError(Problem(f"Adosse does not have the rules in force from {REVIEW_DATE}", remedy))
    return load_regime("2015")
