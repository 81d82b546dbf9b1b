"""S.25.01, S.26.01, S.26.03 and S.28.01: the SCR, its market and life modules, and the MCR."""

import pandas as pd

from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.figures import Figures
from adosse.analyses.valuation.templates.sheet import Sheet
from adosse.solvency.modules import RISKS_OF

_MARKET = {
    "R0100": ("Interest rate risk", "interest"),
    "R0110": ("Rates down", "interest_down"),
    "R0120": ("Rates up", "interest_up"),
    "R0200": ("Equity risk", "equity"),
    "R0210": ("Type 1 equities", "equity_type_1"),
    "R0250": ("Type 2 equities", "equity_type_2"),
    "R0291": ("Infrastructure corporate equities", "equity_infrastructure_corporate"),
    "R0292": ("Other infrastructure equities", "equity_infrastructure"),
    "R0300": ("Property risk", "property"),
    "R0400": ("Spread risk", "spread"),
    "R0410": ("Bonds and loans", "spread"),
    "R0500": ("Concentration risk", "concentration"),
    "R0600": ("Currency risk", "currency"),
    "R0620": ("Fall in foreign currencies", "currency"),
}
_LIFE = {
    "R0100": ("Mortality risk", "mortality"),
    "R0200": ("Longevity risk", "longevity"),
    "R0300": ("Disability risk", "disability"),
    "R0400": ("Lapse risk", "lapse"),
    "R0410": ("Lapses up", "lapse_up"),
    "R0420": ("Lapses down", "lapse_down"),
    "R0430": ("Mass lapse", "lapse_mass"),
    "R0500": ("Expense risk", "expense"),
    "R0600": ("Revision risk", "revision"),
    "R0700": ("Catastrophe risk", "catastrophe"),
}


def _sides(figures: Figures, name: str) -> tuple[float | None, float | None]:
    return figures.get(f"{name}.net"), figures.get(f"{name}.gross")


def _diversification(figures: Figures, whole: str, parts: tuple[str, ...]) -> list[float]:
    known = figures.estimates
    return [
        known[f"{whole}.{side}"] - sum(known.get(f"{part}.{side}", 0.0) for part in parts)
        for side in ("net", "gross")
    ]


def requirement(figures: Figures) -> pd.DataFrame:
    sheet, known, modules = (
        Sheet("C0030", "C0040", "C0100", "C0130"),
        figures.estimates,
        ("market", "counterparty", "life"),
    )
    for row, module in zip(("R0010", "R0020", "R0030"), modules, strict=True):
        sheet.add(row, f"{module.capitalize()} risk", *_sides(figures, module))
    sheet.add("R0060", "Diversification", *_diversification(figures, "basic", modules))
    sheet.add("R0100", "Basic SCR", *_sides(figures, "basic"))
    sheet.add("R0130", "Operational risk", C0100=figures.get("operational"))
    sheet.add("R0140", "Absorbed by technical provisions", C0100=-known["absorbed_by_provisions"])
    sheet.add("R0200", "SCR before any add-on", C0100=known["total"])
    sheet.add("R0220", "SCR", C0100=known["total"])
    sheet.add(
        "R0460", "Discretionary benefits", C0100=known["discretionary_benefits"] - known["surplus_funds"]
    )
    if "absorbed_by_tax" in known:
        absorbed, reversal = known["absorbed_by_tax"], known["absorbed_by_tax_reversal"]
        sheet.add("R0150", "Absorbed by deferred taxes", C0100=-absorbed)
        sheet.add("R0640", "Absorbed by deferred taxes", C0130=-absorbed)
        sheet.add("R0650", "By the reversal of deferred tax liabilities", C0130=-reversal)
        sheet.add("R0660", "By future taxable profit", C0130=reversal - absorbed)
    return sheet.frame()


def _module(
    figures: Figures, module: str, rows: dict[str, tuple[str, str]], last_rows: tuple[str, str]
) -> pd.DataFrame:
    """The assets and liabilities of each shock are those of all the funds."""
    sheet, assessment = (
        Sheet("C0060", "C0080", "C0020", "C0030", "C0040", "C0050", "C0070"),
        figures.assessment,
    )
    before = assessment.entity
    for row, (label, name) in rows.items():
        around: tuple[float, ...] = ()
        if name in assessment.shocked and name not in assessment.formulas and label != "Spread risk":
            after = Balance.total(assessment.shocked[name])
            fixed = after.best_estimate - after.discretionary_benefits + before.discretionary_benefits
            around = (before.assets, before.best_estimate, after.assets, after.best_estimate, fixed)
        sheet.add(row, label, *_sides(figures, name), *around)
    sheet.add(last_rows[0], "Diversification", *_diversification(figures, module, RISKS_OF[module]))
    sheet.add(last_rows[1], f"Total {module} risk", *_sides(figures, module))
    return sheet.frame()


def market(figures: Figures) -> pd.DataFrame:
    return _module(figures, "market", _MARKET, ("R0700", "R0800"))


def life(figures: Figures) -> pd.DataFrame:
    return _module(figures, "life", _LIFE, ("R0800", "R0900"))


def minimum(figures: Figures) -> pd.DataFrame:
    sheet, known = Sheet("C0040", "C0050", "C0060", "C0070"), figures.estimates
    for row, column, label, name in (
        ("R0200", "C0040", "Linear formula for life", "mcr.linear"),
        ("R0210", "C0050", "With profits: guaranteed benefits", "mcr.guaranteed"),
        ("R0220", "C0050", "With profits: discretionary benefits", "mcr.discretionary"),
        ("R0230", "C0050", "Units", "mcr.units"),
        ("R0250", "C0060", "Capital at risk", "mcr.at_risk"),
        ("R0300", "C0070", "Linear MCR", "mcr.linear"),
        ("R0310", "C0070", "SCR", "total"),
        ("R0320", "C0070", "MCR cap", "mcr.cap"),
        ("R0330", "C0070", "MCR floor", "mcr.floor"),
        ("R0340", "C0070", "Combined MCR", "mcr.combined"),
        ("R0350", "C0070", "Absolute floor", "mcr.absolute_floor"),
        ("R0400", "C0070", "MCR", "mcr"),
    ):
        sheet.add(row, label, **{column: known[name]})
    return sheet.frame()
