"""The report: one HTML file that opens offline."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from adosse.analyses.result import Result
from adosse.reports import calibration_view, capital_charts, charts, market_charts, scenarios_view
from adosse.reports.flatten import flatten
from adosse.reports.valuation_view import ValuationView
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


def _calibration(result: Result) -> dict[str, Any]:
    return {
        "basis": calibration_view.basis(result),
        "blocks": calibration_view.blocks(result),
        "charts": market_charts.fits(result),
    }


def _scenarios(result: Result) -> dict[str, Any]:
    return {
        "basis": scenarios_view.basis(result),
        "blocks": scenarios_view.blocks(result),
        "fans": market_charts.fans(result),
        "martingales": market_charts.martingales(result),
        "repricing": market_charts.repricing(result),
        "convergence": market_charts.convergence(result),
    }


_PAGES = {"value": _valuation, "calibrate": _calibration, "scenarios": _scenarios}


def write_report(result: Result, path: Path) -> None:
    command = result.summary["command"]
    pages = Environment(loader=PackageLoader("adosse.reports"), autoescape=True, undefined=StrictUndefined)
    page = pages.get_template(f"{command}.html").render(
        **_PAGES[command](result),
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
