"""What an analysis returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from adosse.analyses.provenance import Provenance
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
        "currency": study.terms.currency,
    }


@dataclass(frozen=True, eq=False)
class Result:
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    study: Study | None = field(repr=False)
    _saved: Provenance | None = field(default=None, repr=False)  # in place of the study's

    @property
    def provenance(self) -> Provenance:
        found = self.study.provenance if self.study else self._saved
        assert found
        return found

    @property
    def passed(self) -> bool:
        """Whether every validation test passed."""
        return all(test["passed"] for test in self.summary["tests"])
