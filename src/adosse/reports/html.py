"""The report: one HTML file that opens offline."""

from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from adosse.analyses.result import Result
from adosse.reports import capital_charts, charts
from adosse.reports.flatten import flatten
from adosse.reports.valuation_view import ValuationView
from adosse.reports.wording import label
from adosse.version import __version__


def write_report(result: Result, path: Path) -> None:
    view = ValuationView(result.summary)
    money = view.money
    pages = Environment(loader=PackageLoader("adosse.reports"), autoescape=True, undefined=StrictUndefined)
    page = pages.get_template("valuation.html").render(
        summary=result.summary,
        view=view,
        label=label,
        balance_chart=charts.balance_sheet(result, money),
        capital_charts=capital_charts.capital(result.summary, money) if view.has_scr else None,
        regime_chart=capital_charts.regime_change(result.summary),
        projection_charts=[
            chart(result, money)
            for chart in (charts.cash_flows, charts.distribution, charts.run_off, charts.yearly_result)
        ],
        scenario_charts=[charts.curves(result), *charts.martingales(result)],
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
