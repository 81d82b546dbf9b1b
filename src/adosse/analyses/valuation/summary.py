"""The sections of a valuation's `summary.json`."""

from typing import Any

from adosse.analyses.valuation import margin as on_book_values
from adosse.analyses.valuation import schemes
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.figures import Figures
from adosse.analyses.valuation.statements import liability_duration
from adosse.projection.runner import Projection
from adosse.solvency.modules import MODULES, SHOCKS_OF, risk_of
from adosse.solvency.own_funds import Tiers
from adosse.solvency.requirements import Minimum

_ESTIMATED = ("discretionary_benefits", "best_estimate_unit_linked", "surplus_funds", "risk_margin")
_DERIVED = ("technical_provisions", "deferred_tax", "excess_of_assets", "own_funds")


def _with_errors(figures: Figures, *names: str) -> dict[str, Any]:
    return {key: value for name in names for key, value in figures.with_error(name).items()}


def _assets(figures: Figures) -> dict[str, float]:
    funds, curve = [managed.fund for managed in figures.basis.funds], figures.basis.curves.valuation
    return {
        "bonds": sum(float(fund.assets.bonds.market_values(curve).sum()) for fund in funds),
        "holdings": sum(float(fund.assets.holdings.market_value.sum()) for fund in funds),
        "hedges": sum(fund.assets.hedge_value(curve) for fund in funds),
        "cash": sum(fund.assets.cash for fund in funds),
        "units": sum(float(fund.liabilities.unit_reserves().sum()) for fund in funds),
        "other_assets": sum(figures.assessment.facts.other_assets),
    }


def balance_sheet(figures: Figures, deterministic: Balance) -> dict[str, Any]:
    assets, best_estimate = _assets(figures), figures.with_error("best_estimate")
    return {
        "assets": sum(assets.values()),
        **assets,
        **best_estimate,
        "best_estimate_deterministic": deterministic.best_estimate,
        "tvog": best_estimate["best_estimate"] - deterministic.best_estimate,
        "tvog_error": best_estimate["best_estimate_error"],
        **_with_errors(figures, *_ESTIMATED),
        "subordinated_debt": sum(figures.assessment.terms.subordinated),
        **_with_errors(figures, *_DERIVED),
    }


def checks(figures: Figures, deterministic: Balance, projections: list[Projection]) -> dict[str, Any]:
    return {
        **figures.with_error("leakage"),
        "leakage_deterministic": deterministic.leakage / deterministic.assets,
        "imbalance": max(projection.imbalance for projection in projections) / deterministic.assets,
    }


def durations(figures: Figures) -> dict[str, Any]:
    curve, held = (
        figures.basis.curves.valuation,
        [managed.fund.assets.bonds for managed in figures.basis.funds],
    )
    values = [float(each.market_values(curve).sum()) for each in held]
    weighted = sum(value * (each.duration(curve) or 0.0) for value, each in zip(values, held, strict=True))
    bonds, liabilities = (
        weighted / sum(values) if any(values) else None,
        liability_duration(figures.runs.entity.projection),
    )
    return {"bonds": bonds, "liabilities": liabilities, "gap": None if bonds is None else liabilities - bonds}


def _charges(figures: Figures, names: list[str], suffix: str = "") -> dict[str, Any]:
    return {
        name: figures.with_error(f"{name}{suffix}.gross", "gross")
        | figures.with_error(f"{name}{suffix}.net", "net")
        for name in dict.fromkeys(names)
    }


def scr(figures: Figures) -> dict[str, Any]:
    assessment = figures.assessment
    run = {risk: [shock for shock in figures.runs.shocked if risk_of(shock) == risk] for risk in SHOCKS_OF}
    return {
        "regime": figures.basis.regime.name,
        **_with_errors(figures, "total", "ratio", "eligible_own_funds"),
        "left_out": [name for name in MODULES if not assessment.has(name)],
        **_with_errors(
            figures, "basic", "basic_net", "absorbed_by_provisions", "absorbed_by_tax", "mcr", "mcr_ratio"
        ),
        "retained": {risk: assessment.retained.get(risk) for risk in ("interest", "lapse")},
        "modules": _charges(figures, ["market", "counterparty", "life"]),
        "charges": _charges(
            figures, [*(name for risk in run for name in (risk, *SHOCKS_OF[risk], *run[risk])), "operational"]
        ),
        "contributions": _charges(figures, list(SHOCKS_OF), ".share"),
        "mcr_parts": {name: figures.get(f"mcr.{name}") for name in Minimum._fields[:-1]},
    }


def own_funds(figures: Figures) -> dict[str, Any]:
    uses = {"available": "available", "eligible_for_scr": "scr", "eligible_for_mcr": "mcr"}
    return {
        "foreseeable_dividends": figures.assessment.terms.foreseeable_dividends,
        "ring_fencing": figures.get("ring_fencing"),
        **{key: {tier: figures.get(f"{use}.{tier}") for tier in Tiers._fields} for key, use in uses.items()},
    }


def margin(figures: Figures) -> dict[str, Any]:
    basis = figures.basis
    return on_book_values.margin(
        basis.funds, figures.assessment.terms, basis.curves.valuation, basis.regime.solvency_1
    )


def funds(figures: Figures) -> dict[str, Any]:
    assessment = figures.assessment
    return {
        managed.name: {
            "assets": assessment.base[number].assets + managed.other_assets(),
            **figures.with_error(f"best_estimate.{number}", "best_estimate"),
            "discretionary_benefits": assessment.base[number].discretionary_benefits,
            "ring_fenced": managed.ring_fenced,
            **figures.with_error(f"notional_scr.{number}", "notional_scr"),
        }
        for number, managed in enumerate(figures.basis.funds)
    }


def under_regime(figures: Figures, deterministic: Balance) -> dict[str, Any]:
    """The sections that each regime has of its own."""
    basis = figures.basis
    return {
        "curve": {
            "volatility_adjustment": basis.curves.adjustment,
            "sensitivity_ratio": basis.sensitivity_ratio,
        },
        "balance_sheet": balance_sheet(figures, deterministic),
        "scr": scr(figures),
        "own_funds": own_funds(figures),
        "funds": funds(figures),
        "schemes": schemes.positions(figures),
    }
