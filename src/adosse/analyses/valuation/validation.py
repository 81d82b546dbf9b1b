"""The tests that every valuation must pass."""

from functools import partial
from typing import Any

from scipy.special import stdtrit

from adosse.models.economy import Economy
from adosse.projection.runner import chunks
from adosse.projection.workers import Workers
from adosse.scenarios.block import ScenarioSet
from adosse.scenarios.estimates import BatchSums
from adosse.scenarios.martingale import MartingaleTest, martingale_tests, sum_deflated_prices

ROUNDING = 1e-9  # as a share of assets
_LEAKAGE_FALSE_ALARM_RATE = 0.001


def run_martingale_tests(scenarios: ScenarioSet, economy: Economy, workers: Workers) -> list[MartingaleTest]:
    breakeven = economy.breakeven if economy.inflation else None
    index_names = scenarios.index_names + ("indexed_bond_10y",) * (breakeven is not None)
    tasks = [
        partial(sum_deflated_prices, scenarios, batches, breakeven)
        for batches in chunks(scenarios.batch_sizes, 1024)
    ]
    return martingale_tests(BatchSums.joined(list(workers.run("Testing the scenarios", tasks))), index_names)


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
