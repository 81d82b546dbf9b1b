"""How each analysis is shown."""

from typing import Protocol

from adosse.analyses.result import Result
from adosse.reports import (
    allocation_view,
    calibration_view,
    comparison_view,
    cva_view,
    explanation_view,
    nested_view,
    orsa_view,
    risk_view,
    scenarios_view,
    search_view,
    valuation_view,
)
from adosse.reports.blocks import Block, Card
from adosse.reports.plotting import Chart


class View(Protocol):
    def basis(self, result: Result) -> str: ...

    def cards(self, result: Result) -> list[Card]: ...

    def blocks(self, result: Result) -> list[Block]: ...


class Illustrated(View, Protocol):
    def charts(self, result: Result) -> dict[str, list[Chart]]:
        """By the title of their section."""


ILLUSTRATED: dict[str, Illustrated] = {
    "calibrate": calibration_view,
    "scenarios": scenarios_view,
    "compare": comparison_view,
    "orsa": orsa_view,
    "optimise": search_view,
    "risk": risk_view,
    "nested": nested_view,
    "allocate": allocation_view,
    "cva": cva_view,
    "explain": explanation_view,
}
VIEWS: dict[str, View] = {"value": valuation_view, **ILLUSTRATED}  # the first has a page of its own
