"""What an analysis returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from adosse.analyses.study import Study
from adosse.version import RUN_FORMAT


def heading(study: Study, command: str) -> dict[str, Any]:
    """The keys that start every summary."""
    return {
        "format": RUN_FORMAT,
        "command": command,
        "name": study.name,
        "valuation_date": study.valuation_date.isoformat(),
        "horizon": study.horizon,
    }


@dataclass(frozen=True, eq=False)
class Result:
    """`summary` is the content of `summary.json`, and `tables` maps names to DataFrames."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    study: Study = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether every validation test passed."""
        return all(test["passed"] for test in self.summary["tests"])
