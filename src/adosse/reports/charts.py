"""The charts of a valuation, as Plotly specifications. None of their text comes from the user."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adosse.analyses.result import Result
from adosse.reports.wording import Money, label

Trace = dict[str, Any]

_BLUE, _ORANGE, _GREEN, _GREY, _SKY, _RED, _PLUM = (
    "#1f5a8a", "#e08a1e", "#2e8b6e", "#98a2ad", "#8dbbdd", "#c2452d", "#8a5fa0",
)  # fmt: skip
_SHOCKS = (
    "interest_up", "interest_down", "equity", "lapse_up", "lapse_down", "lapse_mass",
    "expense", "mortality", "longevity", "catastrophe",
)  # fmt: skip


class Chart(NamedTuple):
    title: str
    caption: str
    figure: dict[str, Any]


def _figure(traces: list[Trace], x: str, y: str, **layout: Any) -> dict[str, Any]:
    axis = {"automargin": True, "gridcolor": "#e8ecf0", "zerolinecolor": "#b6bec7"}
    base = {
        "xaxis": axis | {"title": {"text": x, "standoff": 6}} | layout.pop("xaxis", {}),
        "yaxis": axis | {"title": {"text": y, "standoff": 6}} | layout.pop("yaxis", {}),
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#26313c"},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom", "traceorder": "normal"},
        "barmode": "relative",
    }
    return {"data": traces, "layout": base | layout}


def _bars(name: str, x: Any, y: Any, colour: str, **more: Any) -> Trace:
    return {"type": "bar", "name": name, "x": _list(x), "y": _list(y), "marker": {"color": colour}} | more


def _line(name: str, x: Any, y: Any, colour: str, dash: str = "solid", **more: Any) -> Trace:
    line = {"color": colour, "dash": dash, "width": 2}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": _list(x),
        "y": _list(y),
        "line": line,
    } | more


def _list(values: Any) -> Any:
    return np.asarray(values).tolist()


def balance_sheet(result: Result, money: Money) -> Chart:
    sheet = result.summary["balance_sheet"]
    parts = [
        ("Assets", "Bonds", sheet["bonds"], _BLUE),
        ("Assets", "Holdings", sheet["holdings"], _PLUM),
        ("Assets", "Cash", sheet["cash"], _GREY),
        ("Liabilities", "Guaranteed", sheet["best_estimate"] - sheet["discretionary_benefits"], _SKY),
        ("Liabilities", "Discretionary", sheet["discretionary_benefits"], _ORANGE),
        ("Liabilities", "Own funds", sheet["own_funds"], _GREEN),
    ]
    traces = [_bars(name, [side], [amount / money.scale], colour) for side, name, amount, colour in parts]
    caption = "The best estimate is its guaranteed and discretionary parts together."
    return Chart("Economic balance sheet", caption, _figure(traces, "", money.unit))


def charges(result: Result, money: Money) -> Chart:
    table = result.tables["charges"].set_index("risk").loc[list(_SHOCKS)].dropna()
    names = [label(name) for name in table.index]
    traces = [
        _bars(side.capitalize(), table[side] / money.scale, names, colour, orientation="h")
        for side, colour in (("gross", _SKY), ("net", _BLUE))
    ]
    figure = _figure(traces, money.unit, "", barmode="group", yaxis={"autorange": "reversed"})
    return Chart(
        "Charge for each shock", "The net charge lets future profit sharing take part of the loss.", figure
    )


def cash_flows(result: Result, money: Money) -> Chart:
    table = result.tables["cash_flows"].set_index("year") / money.scale
    table["expenses"] += table["investment_expenses"]
    colours = {
        "surrenders": _BLUE,
        "deaths": _SKY,
        "social_levies": _GREEN,
        "expenses": _ORANGE,
        "paid_at_horizon": _GREY,
    }
    traces = [_bars(label(name), table.index, table[name], colour) for name, colour in colours.items()]
    return Chart(
        "Liability cash flows",
        "Means over the scenarios, not discounted.",
        _figure(traces, "year", money.unit),
    )


def run_off(result: Result, money: Money) -> Chart:
    table = result.tables["statutory_balance_sheet"].set_index("year") / money.scale
    colours = {
        "reserves": _BLUE,
        "profit_sharing_reserve": _ORANGE,
        "capitalisation_reserve": _GREY,
        "own_funds": _GREEN,
    }
    traces = [_line(label(name), table.index, table[name], colour) for name, colour in colours.items()]
    caption = "Means over the scenarios, at book value. Results stay in own funds."
    return Chart("Statutory run-off", caption, _figure(traces, "year", money.unit))


def yearly_result(result: Result, money: Money) -> Chart:
    table = result.tables["income_statement"].set_index("year") / money.scale
    traces = [_bars("Result", table.index, table["result"], _BLUE)]
    return Chart(
        "Statutory result", "After tax; means over the scenarios.", _figure(traces, "year", money.unit)
    )


def distribution(result: Result, money: Money) -> Chart:
    values = result.tables["scenarios"]["best_estimate"].to_numpy() / money.scale
    low, high = np.quantile(values, [0.0, 0.99])
    spread = high - low > 1e-9 * abs(high)
    counts, edges = np.histogram(values, 50, (low, high) if spread else (low - 1, high + 1))
    shares = counts / len(values)
    sheet = result.summary["balance_sheet"]
    marks = (("Mean", "best_estimate", _RED), ("Deterministic", "best_estimate_deterministic", _GREEN))
    traces = [
        _bars("Scenarios", (edges[1:] + edges[:-1]) / 2, shares, _SKY),
        *(
            _line(name, [sheet[key] / money.scale] * 2, [0, shares.max()], colour)
            for name, key, colour in marks
        ),
    ]
    caption = "The gap between the two lines is the TVOG. The costliest 1% of scenarios are off the chart."
    figure = _figure(traces, money.unit, "share of scenarios", bargap=0.05, yaxis={"tickformat": ".0%"})
    return Chart("Value of the liabilities by scenario", caption, figure)


def curves(result: Result) -> Chart:
    table = result.tables["curves"].set_index("maturity").loc[: result.summary["horizon"] + 20]
    styles = {
        "valuation": (_BLUE, "solid"),
        "basic": (_GREY, "dot"),
        "shocked_up": (_RED, "dash"),
        "shocked_down": (_GREEN, "dash"),
    }
    traces = [_line(label(name), table.index, table[name], *style) for name, style in styles.items()]
    figure = _figure(traces, "maturity in years", "spot rate", yaxis={"tickformat": ".1%"})
    return Chart("Risk-free curve", "The valuation curve includes any volatility adjustment.", figure)


def _martingale(name: str, table: pd.DataFrame) -> Chart:
    years = table["year"]
    edge: Trace = {"line": {"width": 0}, "hoverinfo": "skip"}
    traces = [
        _line("", years, 1 - table["band"], _SKY, showlegend=False, **edge),
        _line("95% band", years, 1 + table["band"], _SKY, fill="tonexty", fillcolor="#d5e6f3", **edge),
        _line("Mean", years, table["mean"], _BLUE),
    ]
    return Chart(label(f"martingale_{name}"), "", _figure(traces, "year", "deflated price / price today"))


def martingales(result: Result) -> list[Chart]:
    tests = result.tables["martingale_tests"].groupby("test", sort=False)
    return [_martingale(str(name), table) for name, table in tests]
