"""Adosse, an asset-liability engine for life insurers and pension funds.

The names listed here are the public API. Everything else is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from adosse.api import (
    allocate,
    calibrate,
    compare,
    curve,
    cva,
    export_scenarios,
    import_simbel,
    init,
    load,
    nested,
    optimise,
    orsa,
    risk,
    save,
    scenarios,
    value,
)
from adosse.errors import InputError, Problem
from adosse.version import __version__

if TYPE_CHECKING:
    from adosse.analyses.result import Result
    from adosse.analyses.study import Study
    from adosse.market.curve import Curve
    from adosse.models.pricing import G2Pricer
    from adosse.projection.rules import Rules, State
    from adosse.simulation.quantiles import RiskMeasure, historical_var, monte_carlo_var, parametric_var

__all__ = [
    "Curve",
    "G2Pricer",
    "InputError",
    "Problem",
    "Result",
    "RiskMeasure",
    "Rules",
    "State",
    "Study",
    "__version__",
    "allocate",
    "calibrate",
    "compare",
    "curve",
    "cva",
    "export_scenarios",
    "historical_var",
    "import_simbel",
    "init",
    "load",
    "monte_carlo_var",
    "nested",
    "optimise",
    "orsa",
    "parametric_var",
    "risk",
    "save",
    "scenarios",
    "value",
]

# These bring in the numerical libraries, so they wait until they are asked for.
_LAZY = {
    "Curve": "market.curve",
    "G2Pricer": "models.pricing",
    "Result": "analyses.result",
    "Rules": "projection.rules",
    "State": "projection.rules",
    "Study": "analyses.study",
    **dict.fromkeys(
        ("RiskMeasure", "historical_var", "monte_carlo_var", "parametric_var"), "simulation.quantiles"
    ),
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'adosse' has no attribute '{name}'")
    return getattr(import_module(f"adosse.{_LAZY[name]}"), name)
