"""Results on the terminal."""

from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from adosse.analyses.result import Result
from adosse.reports.blocks import Block, Row
from adosse.reports.terminal import plain
from adosse.reports.valuation_view import ValuationView
from adosse.reports.views import VIEWS
from adosse.reports.wording import failed, label


def _table(block: Block) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column(plain(block.title), min_width=35 if len(block.headings) < 5 else 8)
    for heading in block.headings:
        table.add_column(plain(heading), justify="right", min_width=6, no_wrap=True)
    for row in block.rows:
        table.add_row(
            plain("  " * row.depth + row.label), *map(plain, row.cells), style="bold" if row.strong else None
        )
    return table


def _show_valuation(result: Result, console: Console) -> None:
    view = ValuationView(result.summary)
    console.print(plain(view.basis), end="\n\n")
    capital = [view.capital(every_shock=False), view.cover()] if view.has_scr else []
    for block in (view.balance_sheet(), *view.funds(), *capital, *view.second_regime()):
        console.print(_table(block), "")
    if view.has_scr:
        ratio, error = view.ratio_of(result.summary["scr"])
        console.print(Text.assemble((f"Solvency ratio {ratio}", "bold"), f" {error}"))
    if view.left_out:
        console.print(f"Left out: {view.left_out}", style="yellow")
    console.print("", view.durations, view.engine, view.leakage, sep="\n")


def show(result: Result, console: Console) -> None:
    command = result.summary["command"]
    console.print(plain(result.summary["name"], "bold"))
    if command == "value":
        _show_valuation(result, console)
    else:
        view = VIEWS[command]
        console.print(plain(view.basis(result)), end="\n\n")
        for block in view.blocks(result):
            console.print(_table(block), "")
    if result.summary["tests"] and result.passed:
        count = len(result.summary["tests"])
        console.print(
            f"{f'All {count} validation tests' if count > 1 else 'The validation test'} passed", style="green"
        )


def failures(result: Result) -> list[Text]:
    return [plain(f"FAILED: {name}", "bold white on red") for name in failed(result.summary)]


def show_check(summary: dict[str, Any], console: Console) -> None:
    console.print(plain(summary["name"], "bold"))
    for item in summary["inputs"]:
        console.print(Text.assemble((f"{label(item['role'])}: ", "bold"), plain(item["source"])))
        for note in item["notes"]:
            console.print(plain(f"    {note}"))
    console.print()
    totals = [Row(label(name), (f"{amount:,.0f}",)) for name, amount in summary["totals"].items()]
    if totals:
        console.print(_table(Block(f"At {summary['valuation_date']}", ("",), totals)), "")
    count = len(summary["warnings"])
    remark = f", with {count} warning{'s' * (count > 1)}" if count else ""
    console.print(f"The study is sound{remark}.", style="yellow" if count else "green")
