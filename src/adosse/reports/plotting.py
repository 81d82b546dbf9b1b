"""Charts as Plotly specifications."""

from typing import Any, NamedTuple

import numpy as np

Trace = dict[str, Any]

BLUE, ORANGE, GREEN, GREY, SKY, RED, PLUM = (
    "#1f5a8a", "#e08a1e", "#2e8b6e", "#98a2ad", "#8dbbdd", "#c2452d", "#8a5fa0",
)  # fmt: skip


class Chart(NamedTuple):
    title: str
    caption: str
    figure: dict[str, Any]


def figure_of(traces: list[Trace], x: str, y: str, **layout: Any) -> dict[str, Any]:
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


def bars(name: str, x: Any, y: Any, colour: str, **more: Any) -> Trace:
    return {"type": "bar", "name": name, "x": _list(x), "y": _list(y), "marker": {"color": colour}} | more


def line(name: str, x: Any, y: Any, colour: str, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "dash": dash, "width": 2}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": _list(x),
        "y": _list(y),
        "line": style,
    } | more


def _list(values: Any) -> Any:
    return np.asarray(values).tolist()
