"""The validation of a set of scenarios as tables of text and charts."""

import pandas as pd

from adosse.analyses.result import Result
from adosse.reports import market_charts
from adosse.reports.blocks import Block, Card, Own, Row
from adosse.reports.plotting import Chart
from adosse.reports.wording import drawn, label, share


def _martingales(table: pd.DataFrame) -> Block:
    """Each test at the date that comes nearest to failing it."""
    table = table.assign(gap=table["mean"] - 1)
    worst = table.loc[(table["gap"].abs() / table["limit"]).groupby(table["test"], sort=False).idxmax()]
    rows = [
        Row(
            label(name) if name.startswith(("deflator", "zero_coupon", "indexed_bond")) else Own(name),
            (str(year), share(gap, 3), share(limit, 3)),
        )
        for name, year, gap, limit in worst[["test", "year", "gap", "limit"]].itertuples(index=False)
    ]
    return Block("Martingale tests, at their worst", ("year", "gap", "limit"), rows)


def _repricing(result: Result) -> list[Block]:
    rows = []
    for name, error in result.summary["rms_errors"].items():
        if (table := result.tables.get(name)) is not None:
            to_model = ((table["scenario_price"] / table["model_price"] - 1) ** 2).mean() ** 0.5
            rows.append(Row(label(name), (str(len(table)), share(error), share(to_model))))
    return [Block("Repricing, RMS error", ("options", "to market", "to model"), rows)] * bool(rows)


def _moments(table: pd.DataFrame) -> list[Block]:
    columns = ["figure", "estimate", "error", "target"]
    return [
        Block(
            str(test).capitalize(),
            ("measured", "error", "target"),
            [
                Row(name if " " in name else Own(name), (share(value), f"± {share(error)}", share(target)))
                for name, value, error, target in each[columns].itertuples(index=False)
            ],
        )
        for test, each in table.groupby("test", sort=False)
    ]


def basis(result: Result) -> str:
    summary, scenarios = result.summary, result.summary["scenarios"]
    reduced = f", reduced to {scenarios['reduced_to']} after the tests" if scenarios["reduced_to"] else ""
    measure = scenarios["measure"].replace("_", "-").capitalize()
    return (
        f"{measure}, from {summary['valuation_date']} over {summary['horizon']} years: "
        f"{drawn(scenarios)}{reduced}"
    )


def cards(result: Result) -> list[Card]:
    summary = result.summary
    tests, scenarios = summary["tests"], summary["scenarios"]
    return [
        Card("Tests passed", f"{sum(test['passed'] for test in tests)} of {len(tests)}"),
        Card(
            "Scenarios", f"{scenarios['reduced_to'] or scenarios['count']:,}", f"{summary['horizon']} years"
        ),
    ]


def blocks(result: Result) -> list[Block]:
    tables = result.tables
    found = [_martingales(tables["martingale_tests"])] if "martingale_tests" in tables else []
    found += [*_repricing(result), *_moments(tables["moments"])]
    if "correlation_repair" in tables:
        rows = [
            Row(f"{first} and {second}", (f"{given:z.3f}", f"{used:z.3f}"))
            for first, second, given, used in tables["correlation_repair"].itertuples(index=False)
            if abs(given - used) >= 5e-4
        ]
        found.append(Block("Correlations that were repaired", ("given", "used"), rows))
    if reduction := result.summary["reduction"]:
        rows = [
            Row(
                each["figure"],
                (
                    *(f"{each[key]:,.{0 if abs(each['full']) > 1e3 else 4}f}" for key in ("full", "reduced")),
                    share(each["relative_error"]),
                ),
            )
            for each in reduction
        ]
        found.append(Block("What the reduction gets wrong", ("full set", "reduced", "error"), rows))
    return found


def charts(result: Result) -> dict[str, list[Chart]]:
    return {
        "Distributions": market_charts.fans(result),
        "Martingale tests": market_charts.martingales(result),
        "Repricing": market_charts.repricing(result),
        "Convergence": market_charts.convergence(result),
    }
