"""How each analysis other than a valuation is shown."""

from typing import Protocol

from adosse.analyses.result import Result
from adosse.reports import (
    allocation_view,
    calibration_view,
    comparison_view,
    cva_view,
    nested_view,
    orsa_view,
    risk_view,
    scenarios_view,
    search_view,
)
from adosse.reports.blocks import Block
from adosse.reports.plotting import Chart


class View(Protocol):
    def basis(self, result: Result) -> str: ...

    def blocks(self, result: Result) -> list[Block]: ...

    def charts(self, result: Result) -> dict[str, list[Chart]]:
        """By the title of their section."""


VIEWS: dict[str, View] = {
    "calibrate": calibration_view,
    "scenarios": scenarios_view,
    "compare": comparison_view,
    "orsa": orsa_view,
    "optimise": search_view,
    "risk": risk_view,
    "nested": nested_view,
    "allocate": allocation_view,
    "cva": cva_view,
}
