"""The sections of a valuation's `summary.json`."""

from typing import Any

from adosse.analyses.study import Study
from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.figures import Figures
from adosse.analyses.valuation.statements import liability_duration
from adosse.projection.runner import Projection
from adosse.solvency.modules import MODULES, SHOCKS_OF, UNAVAILABLE, UNAVAILABLE_CHARGES


def balance_sheet(study: Study, figures: Figures, deterministic: Balance) -> dict[str, Any]:
    assets = study.fund.assets
    return {
        "assets": deterministic.assets,
        "bonds": float(assets.bonds.market_values(study.curves.valuation).sum()),
        "holdings": float(assets.holdings.market_value.sum()),
        "cash": assets.cash,
        **figures.with_error("best_estimate"),
        "best_estimate_deterministic": deterministic.best_estimate,
        "tvog": figures.estimates["best_estimate"] - deterministic.best_estimate,
        "tvog_error": figures.errors["best_estimate"],
        **figures.with_error("discretionary_benefits"),
        "risk_margin": None,
        "deferred_tax": None,
        **figures.with_error("own_funds"),
    }


def checks(figures: Figures, deterministic: Balance, projections: list[Projection]) -> dict[str, Any]:
    return {
        **figures.with_error("leakage"),
        "leakage_deterministic": deterministic.leakage / deterministic.assets,
        "imbalance": max(projection.imbalance for projection in projections) / deterministic.assets,
    }


def durations(study: Study, base: Projection) -> dict[str, Any]:
    bonds, liabilities = study.fund.assets.bonds.duration(study.curves.valuation), liability_duration(base)
    return {"bonds": bonds, "liabilities": liabilities, "gap": None if bonds is None else liabilities - bonds}


def _charges(figures: Figures, names: list[str]) -> dict[str, Any]:
    return {
        name: figures.with_error(f"{name}.gross", "gross") | figures.with_error(f"{name}.net", "net")
        for name in dict.fromkeys(names)
    }


def scr(study: Study, figures: Figures) -> dict[str, Any]:
    computed = "total" in figures.estimates
    risks = [name for risk, shocks in SHOCKS_OF.items() for name in (risk, *shocks)]
    return {
        "regime": study.basis.regime.name,
        **figures.with_error("total"),
        **figures.with_error("ratio"),
        "left_out": [
            name for name in MODULES if not computed or name in UNAVAILABLE or name in study.basis.leave_out
        ],
        **figures.with_error("basic"),
        **figures.with_error("basic_net"),
        **figures.with_error("absorbed_by_provisions"),
        "mcr": None,
        "retained": {risk: figures.retained.get(risk) for risk in ("interest", "lapse")},
        "modules": _charges(figures, ["market", "life"]),
        "charges": _charges(figures, [*risks, *UNAVAILABLE_CHARGES]),
    }
