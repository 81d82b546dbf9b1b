"""Results on the terminal."""

from collections.abc import Iterable
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from adosse.analyses.result import Result
from adosse.reports.terminal import plain
from adosse.reports.valuation_view import Row, ValuationView
from adosse.reports.wording import label


def _table(title: str, headings: Iterable[str], rows: list[Row]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column(title, min_width=34)
    for heading in headings:
        table.add_column(heading, justify="right", min_width=6, no_wrap=True)
    for row in rows:
        table.add_row("  " * row.depth + row.label, *row.cells, style="bold" if row.strong else None)
    return table


def show_valuation(result: Result, console: Console) -> None:
    view = ValuationView(result.summary)
    console.print(plain(result.summary["name"], "bold"))
    console.print(view.basis, end="\n\n")
    console.print(_table(f"Balance sheet, in {view.money.unit}", ("", "error"), view.balance_sheet()), "")
    if view.has_scr:
        console.print(
            _table(f"Capital, in {view.money.unit}", ("gross", "net", "error"), view.capital(False)), ""
        )
        ratio, error = view.ratio
        console.print(Text.assemble((f"Solvency ratio {ratio}", "bold"), f" {error}"))
    console.print(f"Left out: {view.left_out}", style="yellow", end="\n\n")
    console.print(view.durations)
    console.print(view.leakage)
    if not view.failed:
        console.print(f"All {len(result.summary['tests'])} validation tests passed", style="green")


def failures(result: Result) -> list[Text]:
    return [Text(f"FAILED: {name}", "bold white on red") for name in ValuationView(result.summary).failed]


def show_check(summary: dict[str, Any], console: Console) -> None:
    console.print(plain(summary["name"], "bold"))
    for item in summary["inputs"]:
        console.print(Text.assemble((f"{label(item['role'])}: ", "bold"), plain(item["source"])))
        for note in item["notes"]:
            console.print(plain(f"    {note}"))
    console.print()
    totals = [Row(label(name), (f"{amount:,.0f}",)) for name, amount in summary["totals"].items()]
    console.print(_table(f"At {summary['valuation_date']}", ("",), totals), "")
    count = len(summary["warnings"])
    remark = f", with {count} warning{'s' * (count > 1)}" if count else ""
    console.print(f"The study is sound{remark}.", style="yellow" if count else "green")
