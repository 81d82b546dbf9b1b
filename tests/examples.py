"""Every command that applies to each example, with keys that make it quick."""

_FEW = {"scenarios.count": 64}
_SHORT = _FEW | {"horizon": 12}
_NESTED = {"nested.outer": 400, "nested.inner": 16, "nested.fitting_points": 400, "nested.checks": 4}
_RISK = {"risk.count": 256, "risk.years": 8}
_ALLOCATE = {
    "allocate.count": 64,
    "allocate.search": 6,
    "allocate.valuation_scenarios": 16,
    "allocate.finalists": 1,
}
_PLANS = {"orsa.years": 5, "orsa.strategies": []}

RUNS = {
    "euro-fund": {
        "value": _FEW,
        "calibrate": {"calibration.starts": 2, "calibration.variants.diagonal.sample": "diagonal"},
        "scenarios": _SHORT,
        "compare": _SHORT,
        "orsa": _SHORT | _PLANS,
        "optimise": _SHORT
        | _PLANS
        | {"optimise.evaluations": 4, "optimise.finalists": 1, "optimise.scenarios": 16},
        "risk": _SHORT | _RISK,
        "nested": _SHORT | _NESTED,
        "allocate": _SHORT | _ALLOCATE | {"allocate.bounds": {"equity": [0, 0.2], "bonds": [0.7, 1]}},
    },
    "insurer": {"value": _SHORT, "scenarios": _SHORT, "risk": _SHORT | _RISK},
    "jump-risk": {"value": _SHORT, "compare": _SHORT, "scenarios": _SHORT | {"scenarios.reduce_to": 21}},
    "lapse-risk": {"risk": _RISK, "compare": _RISK, "scenarios": _SHORT},
    "points-pension": {"value": _FEW, "compare": _SHORT, "orsa": _SHORT, "allocate": _SHORT | _ALLOCATE},
    "swap-book": {
        "cva": _FEW | {"calibration.starts": 2, "cva.trade_dates": False, "cva.step_months": 12},
        "calibrate": {"calibration.starts": 2},
        "scenarios": _SHORT,
    },
}
