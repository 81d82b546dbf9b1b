"""The move between two studies as tables of text and charts."""

from typing import Any

from adosse.analyses.result import Result
from adosse.reports.blocks import Block, Card, Own, Row
from adosse.reports.plotting import Chart, waterfall
from adosse.reports.wording import Money, label, percent, points

_MOST_KEYS = 30
_LONGEST_VALUE = 24


def _money(result: Result) -> Money:
    return Money.suited_to(abs(result.summary["best_estimate"]))


def basis(result: Result) -> str:
    summary, old = result.summary, result.summary["old"]
    return (
        f'From "{old["name"]}", at {old["valuation_date"]} under regime {old["regime"]}, to '
        f"{summary['valuation_date']} under regime {summary['regime']}. Each cause is measured with those "
        f"above it in place. Amounts are in {_money(result).unit}"
    )


def cards(result: Result) -> list[Card]:
    summary, money = result.summary, _money(result)
    return [
        Card(name, shown(summary[key]), f"from {shown(summary['old'][key])}")
        for name, key, shown in (
            ("Solvency ratio", "ratio", percent),
            ("Own funds", "own_funds", money),
            ("SCR", "scr", money),
        )
    ]


def _level(name: str, row: dict[str, Any], money: Money) -> Row:
    amounts = (money(row[key]) for key in ("best_estimate", "own_funds", "scr"))
    return Row(name, (*amounts, percent(row["ratio"], 1), points(None, row["ratio_error"])[1]), strong=True)


def _short(value: str) -> Own:
    return Own(value if len(value) <= _LONGEST_VALUE else "…" + value[1 - _LONGEST_VALUE :])


def blocks(result: Result) -> list[Block]:
    summary, money, keys = result.summary, _money(result), result.tables["changed_keys"]
    steps = [
        Row(
            label(step["cause"]),
            (
                *(
                    "" if step[key] is None else money(step[f"{key}_change"])
                    for key in ("best_estimate", "own_funds", "scr")
                ),
                *points(step["ratio_change"], step["ratio_change_error"]),
            ),
            1,
        )
        for step in summary["steps"]
    ]
    rows = [_level("Old study", summary["old"], money), *steps, _level("New study", summary, money)]
    changed = [
        Row(Own(key), (_short(old), _short(new)))
        for key, old, new in keys[:_MOST_KEYS].itertuples(index=False)
    ]
    title = "Keys that changed" + f": the first {_MOST_KEYS} of {len(keys):,}" * (len(keys) > _MOST_KEYS)
    walk = Block("Change, by cause", ("best est.", "own funds", "SCR", "ratio, points", "error"), rows)
    return [walk, *[Block(title, ("old", "new"), changed)] * bool(changed)]


def charts(result: Result) -> dict[str, list[Chart]]:
    summary, money, found = result.summary, _money(result), []
    for key, title, scale, unit in (
        ("ratio", "Solvency ratio", 0.01, "solvency ratio, %"),
        ("own_funds", "Own funds", money.scale, money.unit),
        ("scr", "SCR", money.scale, money.unit),
    ):
        moves = [
            (label(step["cause"]), step[f"{key}_change"], "relative")
            for step in summary["steps"]
            if step["own_funds"] is not None
        ]
        steps = [
            ("Old study", summary["old"][key], "absolute"),
            *moves,
            ("New study", summary[key], "absolute"),
        ]
        if all(amount is not None for _, amount, _ in steps):
            scaled = [(name, amount / scale, measure) for name, amount, measure in steps]
            found.append(
                Chart(title, "", waterfall(scaled, unit, "decreasing" if key == "scr" else "increasing"))
            )
    return {"From one study to the other": found}
