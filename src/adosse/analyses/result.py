"""What an analysis returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from adosse.analyses.study import Study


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
