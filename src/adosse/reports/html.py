"""The report: one HTML file that opens offline."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from adosse.analyses.result import Result
from adosse.reports import capital_charts, charts, market_charts
from adosse.reports.flatten import flatten
from adosse.reports.valuation_view import ValuationView
from adosse.reports.views import VIEWS
from adosse.reports.wording import failed, label
from adosse.version import __version__


def _valuation(result: Result) -> dict[str, Any]:
    view = ValuationView(result.summary)
    money = view.money
    return {
        "view": view,
        "balance_chart": charts.balance_sheet(result, money),
        "capital_charts": capital_charts.capital(result.summary, money) if view.has_scr else None,
        "regime_chart": capital_charts.regime_change(result.summary),
        "projection_charts": [
            chart(result, money)
            for chart in (charts.cash_flows, charts.distribution, charts.run_off, charts.yearly_result)
        ],
        "scenario_charts": [charts.curves(result), *market_charts.martingales(result)],
    }


def _page(result: Result) -> tuple[str, dict[str, Any]]:
    command = result.summary["command"]
    if command == "value":
        return "value.html", _valuation(result)
    view = VIEWS[command]
    shown = {"basis": view.basis(result), "blocks": view.blocks(result), "sections": view.charts(result)}
    return "scenarios.html" if command == "scenarios" else "analysis.html", shown


def write_report(result: Result, path: Path) -> None:
    template, shown = _page(result)
    pages = Environment(loader=PackageLoader("adosse.reports"), autoescape=True, undefined=StrictUndefined)
    page = pages.get_template(template).render(
        **shown,
        summary=result.summary,
        failed=failed(result.summary),
        label=label,
        readings=result.study.provenance.readings,
        settings=[
            (key, value)
            for key, value in flatten(result.study.provenance.settings)
            if value not in (None, "")
        ],
        version=__version__,
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
