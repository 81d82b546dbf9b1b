"""A valuation's summary as rows of text, for the console and the report to lay out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from adosse.reports.wording import Money, label, listed, percent
from adosse.solvency.modules import SHOCKS_OF

_MODULES = {
    "market": ("interest", "equity"),
    "life": ("lapse", "expense", "mortality", "longevity", "catastrophe"),
}


class Row(NamedTuple):
    label: str
    cells: tuple[str, ...]
    depth: int = 0
    strong: bool = False


@dataclass(frozen=True)
class ValuationView:
    summary: dict[str, Any]

    @cached_property
    def money(self) -> Money:
        return Money.suited_to(self.summary["balance_sheet"]["assets"])

    @property
    def has_scr(self) -> bool:
        return self.summary["scr"]["total"] is not None

    @property
    def basis(self) -> str:
        summary, scenarios = self.summary, self.summary["scenarios"]
        return (
            f"Valued at {summary['valuation_date']} under regime {summary['scr']['regime']}, over "
            f"{summary['horizon']} years, on {scenarios['count']:,} scenarios "
            f"({scenarios['sampling']}, seed {scenarios['seed']})"
        )

    @property
    def ratio(self) -> tuple[str, str]:
        scr = self.summary["scr"]
        error = "" if scr["ratio_error"] is None else f"± {100 * scr['ratio_error']:.1f} points"
        return percent(scr["ratio"]), error

    @property
    def left_out(self) -> str:
        left_out = self.summary["scr"]["left_out"]
        return listed(
            left_out
            if self.has_scr
            else [name for name in left_out if name in ("deferred_tax", "risk_margin")]
        )

    @property
    def failed(self) -> list[str]:
        return [label(test["name"]) for test in self.summary["tests"] if not test["passed"]]

    def balance_sheet(self) -> list[Row]:
        figures = self.summary["balance_sheet"]

        def row(text: str, key: str, depth: int = 0, strong: bool = False) -> Row:
            return Row(
                text, (self.money(figures[key]), self.money.error(figures.get(f"{key}_error"))), depth, strong
            )

        return [
            row("Assets at market value", "assets"),
            row("Best estimate", "best_estimate"),
            row("deterministic", "best_estimate_deterministic", 1),
            row("options and guarantees (TVOG)", "tvog", 1),
            row("of which discretionary benefits", "discretionary_benefits", 1),
            row("Risk margin", "risk_margin"),
            row("Own funds", "own_funds", strong=True),
        ]

    def capital(self, every_shock: bool) -> list[Row]:
        """Cells are the gross charge, the net one, and the error of the last figure."""
        scr, money = self.summary["scr"], self.money

        def row(text: str, charge: dict[str, Any], depth: int) -> Row:
            return Row(
                text, (money(charge["gross"]), money(charge["net"]), money.error(charge["net_error"])), depth
            )

        rows = []
        for module, risks in _MODULES.items():
            rows.append(row(label(module), scr["modules"][module], 0))
            for risk in (risk for risk in risks if risk not in scr["left_out"]):
                kept = scr["retained"].get(risk)
                text = label(risk) + (f" ({label(kept).lower()})" if kept else "")
                rows.append(row(text, scr["charges"][risk], 1))
                shocks = SHOCKS_OF[risk] if every_shock and len(SHOCKS_OF[risk]) > 1 else ()
                rows += [row(label(shock), scr["charges"][shock], 2) for shock in shocks]
        return [
            *rows,
            Row(
                "Basic SCR",
                (money(scr["basic"]), money(scr["basic_net"]), money.error(scr["basic_net_error"])),
            ),
            Row("Absorbed by technical provisions", (money(-scr["absorbed_by_provisions"]), "", "")),
            Row("SCR", ("", money(scr["total"]), money.error(scr["total_error"])), strong=True),
        ]

    @property
    def leakage(self) -> str:
        checks = self.summary["checks"]
        return (
            f"Leakage {percent(checks['leakage'], 3)} ± {percent(checks['leakage_error'], 3)} of assets; "
            f"deterministic {checks['leakage_deterministic']:.0e}"
        )

    @property
    def durations(self) -> str:
        named = (
            f"{name} {years:.1f}" for name, years in self.summary["durations"].items() if years is not None
        )
        return f"Durations in years: {', '.join(named)}"
