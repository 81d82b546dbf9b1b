"""A comparison of strategies as tables of text and charts."""

from itertools import cycle
from typing import Any

import pandas as pd

from adosse.analyses.result import Result
from adosse.reports.blocks import Block, Card, Own, Row
from adosse.reports.plotting import BLUE, SERIES, Chart, bars, figure_of, heat_map, line, text
from adosse.reports.wording import Money, drawn, points, share

_MOST_MAPS = 8  # of one grid


def _money(result: Result) -> Money:
    base = result.summary["strategies"][0]
    return Money.suited_to(abs(base["best_estimate"] or 20 * base.get("var", 0.0)))


def _has_ratio(result: Result) -> bool:
    return result.summary["strategies"][0]["ratio"] is not None


def _at_risk(title: str, rows: list[dict[str, Any]], money: Money) -> Block:
    lines = [
        Row(
            Own(row["name"]),
            tuple(
                cell
                for key in ("var", "tail_var")
                for cell in (
                    money(row[key]),
                    money(row[f"{key}_change"]),
                    money.error(row[f"{key}_change_error"]),
                )
            ),
        )
        for row in rows
    ]
    return Block(title, ("mean VaR", "change", "error", "Tail VaR", "change", "error"), lines)


def _others(rows: list[dict[str, Any]], money: Money) -> Block:
    lines = [
        Row(
            Own(row["name"]),
            (
                money(row["best_estimate_change"]),
                *(money(row[key]) for key in ("tvog", "mcr", "solvency_1_required")),
                share(row["solvency_1_cover"], 0),
            ),
        )
        for row in rows
    ]
    return Block("Also", ("best est. change", "TVOG", "MCR", "Solvency I", "its cover"), lines)


def _list(title: str, rows: list[dict[str, Any]], result: Result) -> Block:
    money = _money(result)
    if "value" not in result.summary["analyses"]:
        return _at_risk(title, rows, money)
    if not _has_ratio(result):
        cells = [
            (
                money(row["best_estimate"]),
                money(row["own_funds"]),
                money(row["own_funds_change"]),
                money.error(row["own_funds_change_error"]),
            )
            for row in rows
        ]
        headings: tuple[str, ...] = ("best estimate", "own funds", "change", "error")
        return Block(
            title, headings, [Row(Own(row["name"]), each) for row, each in zip(rows, cells, strict=True)]
        )
    lines = [
        Row(
            Own(row["name"]),
            (
                *(money(row[key]) for key in ("best_estimate", "own_funds", "scr")),
                share(row["ratio"], 0),
                *points(row["ratio_change"], row["ratio_change_error"]),
            ),
        )
        for row in rows
    ]
    return Block(title, ("best est.", "own funds", "SCR", "ratio", "points", "error"), lines)


def _short(key: str) -> str:
    return key.rpartition(".")[2].replace("_", " ")


def _crossed(cells: list[dict[str, Any]], key: str) -> pd.DataFrame:
    """The last axis goes across, and the one before it down."""
    found: dict[str, dict[str, float | None]] = {}
    for cell in cells:
        found.setdefault(str(cell["at"][-1]), {})[str(cell["at"][-2])] = cell[key]
    return pd.DataFrame(found, dtype=float)


def _grid(name: str, grid: dict[str, Any], result: Result) -> Block:
    if len(grid["axes"]) != 2 or not _has_ratio(result):
        return _list(f"By {', '.join(map(_short, grid['axes']))}", grid["cells"], result)
    ratios = _crossed(grid["cells"], "ratio")
    rows = [Row(Own(at), tuple(share(ratio, 0) for ratio in row)) for at, row in ratios.iterrows()]
    return Block(
        f"{name}: ratio by {' and '.join(map(_short, grid['axes']))}", tuple(map(Own, ratios.columns)), rows
    )


def basis(result: Result) -> str:
    summary = result.summary
    return (
        f"At {summary['valuation_date']}, all on the same {drawn(summary['scenarios'])}. "
        f"Amounts are in {_money(result).unit}; changes are from the base, with their paired standard errors"
    )


def cards(result: Result) -> list[Card]:
    rows, money = result.summary["strategies"], _money(result)
    name, key, sense = "Own funds", "own_funds", 1
    if _has_ratio(result):
        name, key = "Solvency ratio", "ratio"
    elif "value" not in result.summary["analyses"]:
        name, key, sense = "Mean VaR", "var", -1
    ranked = sorted((row for row in rows if row[key] is not None), key=lambda row: sense * row[key])
    return [
        Card(title, share(row[key], 0) if key == "ratio" else money(row[key]), Own(row["name"]))
        for title, row in ((name, rows[0]), ("The best", ranked[-1]), ("The worst", ranked[0]))
    ]


def blocks(result: Result) -> list[Block]:
    grids = result.summary["grids"]
    named = result.summary["strategies"][
        : len(result.summary["strategies"]) - sum(len(grid["cells"]) for grid in grids.values())
    ]
    more = [_others(named, _money(result))] if _has_ratio(result) else []
    more += (
        [_at_risk("Capital need", named, _money(result))] if len(set(result.summary["analyses"])) > 1 else []
    )
    return [
        _list("Strategy", named, result),
        *more,
        *(_grid(name, grid, result) for name, grid in grids.items()),
    ]


def _grid_charts(name: str, grid: dict[str, Any], key: str, scale: float, unit: str) -> list[Chart]:
    cells, axes, title = (
        grid["cells"],
        [text(_short(axis)) for axis in grid["axes"]],
        f"{name}: change in {unit}",
    )
    if len(axes) == 1:
        trace = bars(
            "", [text(cell["at"][0]) for cell in cells], [(cell[key] or 0.0) * scale for cell in cells], BLUE
        )
        return [Chart(title, "", figure_of([trace], axes[0], "", xaxis={"type": "category"}))]
    slices: dict[str, list[dict[str, Any]]] = {}
    for cell in cells:
        slices.setdefault(", ".join(map(str, cell["at"][:-2])), []).append(cell)
    return [
        Chart(
            title,
            at and f"At {at}.",
            heat_map(
                _crossed(some, key) * scale,
                axes[-1],
                axes[-2],
                "+.1f",
                low_is_red=key != "var_change",
                labelled=True,
            ),
        )
        for at, some in list(slices.items())[:_MOST_MAPS]
    ]


def _by_year(title: str, caption: str, table: pd.DataFrame, column: str, scale: float, unit: str) -> Chart:
    strategies = zip(table.groupby("strategy", sort=False), cycle(SERIES))
    traces = [
        line(text(name), own["year"], own[column] / scale, colour) for (name, own), colour in strategies
    ]
    return Chart(title, caption, figure_of(traces, "year", unit))


def _why(result: Result) -> list[Chart]:
    money, years = _money(result), result.tables["years"]
    why = [
        _by_year(title, caption, years, f"{column}_change", money.scale, money.unit)
        for title, caption, column in (
            (
                "Deflated liability flows, less the base's",
                "They add up to the change in the best estimate.",
                "deflated_liability_flow",
            ),
            ("Financial income, less the base's", "Means over the scenarios.", "financial_income"),
            ("Reserves, less the base's", "Means over the scenarios.", "reserves"),
        )
    ]
    funds = result.tables["durations"].groupby("fund", sort=False)
    caption = "That of the guaranteed liabilities, less that of the bonds."
    why += [
        _by_year("Duration gap" + f" of {name}" * (len(funds) > 1), caption, own, "gap", 1, "years")
        for name, own in funds
    ]
    return why if years["strategy"].nunique() > 1 else []


def charts(result: Result) -> dict[str, list[Chart]]:
    money, tables = _money(result), result.tables
    shown = ("own_funds_change", 1 / money.scale, f"own funds, in {money.unit}")
    if _has_ratio(result):
        shown = ("ratio_change", 100, "the ratio, in points")
    elif "years" not in tables:
        shown = ("var_change", 1 / money.scale, f"the mean VaR, in {money.unit}")
    titles = (
        {"var": "VaR of the capital need", "var_change": "The same, less the base's"}
        if "risk" in tables
        else {}
    )
    return {
        "Grids": [
            chart
            for name, grid in result.summary["grids"].items()
            for chart in _grid_charts(name, grid, *shown)
        ],
        "Capital at risk": [
            _by_year(title, "", tables["risk"], key, money.scale, money.unit) for key, title in titles.items()
        ],
        "Why the strategies differ": _why(result) if "years" in tables else [],
    }
