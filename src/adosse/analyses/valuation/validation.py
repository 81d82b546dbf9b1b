"""The tests that every valuation must pass."""

from typing import Any

from scipy.special import stdtrit

from adosse.simulation.martingale import MartingaleTest

ROUNDING = 1e-9  # as a share of assets
_LEAKAGE_FALSE_ALARM_RATE = 0.001


def verdicts(checks: dict[str, Any], martingales: list[MartingaleTest], batches: int) -> list[dict[str, Any]]:
    """`checks` is the summary's section of that name."""
    sampling = stdtrit(batches - 1, 1 - _LEAKAGE_FALSE_ALARM_RATE / 2) * checks["leakage_error"]
    passed = {
        "balance_sheet_closes": checks["imbalance"] < ROUNDING,
        "leakage_deterministic": abs(checks["leakage_deterministic"]) < ROUNDING,
        "leakage": abs(checks["leakage"]) < sampling + ROUNDING,
        **{f"martingale_{test.name}": test.passed for test in martingales},
    }
    return [{"name": name, "passed": bool(verdict)} for name, verdict in passed.items()]
