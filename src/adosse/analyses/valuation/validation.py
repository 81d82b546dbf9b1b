"""The tests that every valuation must pass."""

from typing import Any

from scipy.special import stdtrit

from adosse.analyses.study import Study
from adosse.errors import InputError, Problem
from adosse.models.vasicek import Vasicek
from adosse.simulation.martingale import MartingaleTest

ROUNDING = 1e-9  # as a share of assets
LEAKAGE_FALSE_ALARM_RATE = 0.001


def check_valuable(study: Study) -> None:
    market = study.market
    if not study.funds:
        raise InputError(
            Problem(
                "the study has no fund to value",
                "Add [assets], [liabilities] and the rest.",
                str(study.provenance.file),
            )
        )
    if market.economy.real_world or (market.stored and market.stored.measure == "real_world"):
        message = "real-world scenarios earn risk premia, so their discounted flows are not market values"
        raise InputError(
            Problem(message, "Value on risk-neutral ones.", key="scenarios.measure", value="real_world")
        )
    if isinstance(market.economy.rates, Vasicek) and not market.stored:
        message = "this model has a curve of its own, and a valuation must return the risk-free one"
        raise InputError(Problem(message, "Use hull_white.", key="scenarios.rates.model", value="vasicek"))


def verdicts(checks: dict[str, Any], martingales: list[MartingaleTest], batches: int) -> list[dict[str, Any]]:
    """`checks` is the summary's section of that name."""
    sampling = stdtrit(batches - 1, 1 - LEAKAGE_FALSE_ALARM_RATE / 2) * checks["leakage_error"]
    passed = {
        "balance_sheet_closes": checks["imbalance"] < ROUNDING,
        "leakage_deterministic": abs(checks["leakage_deterministic"]) < ROUNDING,
        "leakage": abs(checks["leakage"]) < sampling + ROUNDING,
        **{f"martingale_{test.name}": test.passed for test in martingales},
    }
    return [{"name": name, "passed": bool(verdict)} for name, verdict in passed.items()]
