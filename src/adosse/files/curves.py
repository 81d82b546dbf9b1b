"""The risk-free curves, from EIOPA's publication or from a table of quotes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adosse.analyses.provenance import Reading
from adosse.arrays import Floats
from adosse.errors import InputError, Problem, Problems
from adosse.files.eiopa import EiopaWorkbook, PublishedCurve
from adosse.files.layouts.assumptions import CURVE
from adosse.files.market_rates import Published, Quotes, curve_source
from adosse.files.ore import OreQuotes
from adosse.files.schema.curve import CurveSettings
from adosse.files.tables.reader import read_table
from adosse.files.tables.table import Table
from adosse.files.text import Content
from adosse.market.curve import Curve, TabulatedCurve
from adosse.market.risk_free import CurveSource, RiskFreeCurves
from adosse.market.smith_wilson import Extrapolation, FitError, SmithWilsonCurve, par_swaps, zero_coupons
from adosse.solvency.curves import REVIEW_DATE

_COMPLETE = 100  # a table of zero rates that goes this far needs no extrapolation
_LONGEST_LIQUID = 60


@dataclass(frozen=True)
class CurveFile:
    source: CurveSource
    date: date | None
    reading: Reading


def _built(build: Callable[[float], CurveFile], name: str, shift: float = 0.0) -> CurveFile:
    try:
        found = build(shift)
    except FitError as error:
        raise InputError(
            Problem(str(error), "Check the quotes and the extrapolation's terms.", name)
        ) from None
    return replace(
        found, source=replace(found.source, rebuild=lambda move: _built(build, name, shift + move).source)
    )


def read_curves(settings: CurveSettings) -> CurveFile:
    content = Content.read(Path(settings.file))
    if book := EiopaWorkbook.open(content):
        return _built(partial(_from_eiopa, _publication(book, content, settings), settings), content.name)
    ore = OreQuotes.open(content)
    table = ore.table("swaps", settings, CURVE) if ore else read_table(settings, CURVE, content)
    return replace(
        _built(partial(_from_table, table, settings), content.name), date=ore.date if ore else None
    )


def _describe(label: str, curve: Curve) -> str:
    text = (
        f"{label}: " + ", ".join(f"{curve.rate(term):.3%} at {term}" for term in (1, 10, 20, 60)) + " years"
    )
    if isinstance(curve, SmithWilsonCurve):
        text += (
            f"; Smith-Wilson from {curve.dates.max():g} years, UFR {curve.ufr:.2%}, alpha {curve.alpha:.6f}"
        )
    return text


def _notes(curves: RiskFreeCurves, adjustment: float) -> list[str]:
    notes = [_describe("basic curve", curves.basic)]
    if curves.valuation is curves.basic:
        return [*notes, "no volatility adjustment"]
    return [*notes, _describe(f"with a volatility adjustment of {adjustment * 1e4:g} bp", curves.valuation)]


def _as_published(published: PublishedCurve) -> Curve:
    return TabulatedCurve(np.arange(1.0, len(published.rates) + 1), published.rates, published.ufr)


def _differs(given: float | None, published: float) -> bool:
    return given is not None and abs(given - published) > 1e-9


class _Publication(NamedTuple):
    basic: PublishedCurve
    adjusted: PublishedCurve
    day: date | None
    name: str
    sha256: str


def _publication(book: EiopaWorkbook, content: Content, settings: CurveSettings) -> _Publication:
    for key in ("sheet", "columns", "units", "credit_risk_adjustment"):
        if getattr(settings, key):
            raise InputError(
                Problem(
                    "this does not apply to EIOPA's workbook", "Remove it.", content.name, key=f"curve.{key}"
                )
            )
    country, wanted = settings.country or "Euro", settings.volatility_adjustment
    basic = book.curve(country, adjusted=False)
    adjusted = book.curve(country, adjusted=True) if wanted else basic
    return _Publication(basic, adjusted, book.date(), content.name, content.sha256)


def _from_eiopa(publication: _Publication, settings: CurveSettings, shift: float) -> CurveFile:
    """The rates as published, unless the settings contradict the publication's own terms."""
    (basic, adjusted, day, name, sha256), wanted = publication, settings.volatility_adjustment
    adjustment = adjusted.volatility_adjustment if wanted is True else float(wanted)
    changed = [
        f"{key} = {getattr(settings, key):g} (published: {getattr(basic, key):g})"
        for key in ("ufr", "last_liquid_point", "convergence_point", "alpha")
        if _differs(getattr(settings, key), getattr(basic, key))
    ]
    changed += [f"a shift of {shift:g}"] * bool(shift)
    last = settings.last_liquid_point or basic.last_liquid_point
    liquid = np.arange(1.0, np.floor(last) + 1)
    point = settings.convergence_point or (
        basic.convergence_point if last == basic.last_liquid_point else None
    )
    extrapolation = Extrapolation(basic.ufr if settings.ufr is None else settings.ufr, settings.alpha, point)
    published, rates = None, basic.rates[: len(liquid)] + shift
    revised = day is not None and day >= REVIEW_DATE
    if revised if settings.as_published is None else settings.as_published:
        published = Published(
            _as_published(basic),
            _as_published(adjusted),
            adjusted.volatility_adjustment * bool(wanted),
            basic.ufr,
            shift,
        )
    curve = published.basic if published else _as_published(basic)
    if changed or revised:
        curve = extrapolation.fit(zero_coupons(liquid, rates))
    if _differs(adjustment, adjusted.volatility_adjustment):
        changed.append(
            f"volatility_adjustment = {adjustment:g} (published: {adjusted.volatility_adjustment:g})"
        )
    valuation = curve
    if adjustment:
        valuation = (
            extrapolation.adjust(curve, liquid, adjustment) if changed or revised else _as_published(adjusted)
        )
    quotes = Quotes(name, liquid, rates, False, extrapolation.ufr, last)
    source = curve_source(
        curve,
        valuation,
        adjustment,
        partial(extrapolation.adjust, curve, liquid),
        quotes,
        settings,
        published,
    )
    curves = source.given if changed else source.published or source.given
    notes = (f"EIOPA's curve for {basic.country} at {day or 'an unknown date'}", *_notes(curves, adjustment))
    warning = f"{name}: this is not EIOPA's curve, but one rebuilt with {', '.join(changed)}"
    return CurveFile(source, day, Reading("curve", name, sha256, notes, (warning,) if changed else ()))


def _check_table(table: Table, settings: CurveSettings) -> str:
    """The name of the column of quotes."""
    quoted = [name for name in ("rate", "swap_rate") if name in table.numbers]
    if len(quoted) != 1:
        remedy = "Give zero rates under `rate`, or par swap rates under `swap_rate`."
        raise InputError(Problem("a curve needs exactly one column of quotes", remedy, table.name))
    (column,) = quoted
    maturities, problems = table.number("maturity"), Problems()
    problems += table.problems(np.isnan(table.number(column)), column, "this cell is empty", "Fill it in.")
    problems += table.problems(
        table.repeats("maturity"), "maturity", "this maturity comes twice", "Keep one."
    )

    def refuse(key: str, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, table.name, key=f"curve.{key}"))

    if settings.country is not None:
        refuse("country", "only EIOPA's workbook has countries", "Remove the country.")
    if settings.volatility_adjustment is True:
        refuse(
            "volatility_adjustment",
            "a table holds no volatility adjustment",
            "Give its size, such as 0.0007.",
        )
    if column == "swap_rate" and settings.credit_risk_adjustment is None:
        refuse(
            "credit_risk_adjustment",
            "swap rates need a credit risk adjustment",
            "Give it (--cra), even if 0.",
        )
    complete = column == "rate" and maturities.max() >= _COMPLETE
    extrapolates = settings.volatility_adjustment or settings.last_liquid_point or settings.alpha
    if settings.ufr is None and (extrapolates or settings.convergence_point or not complete):
        refuse(
            "ufr", "this curve must be extrapolated", "Give the ultimate forward rate (--ufr), such as 0.033."
        )
    last = settings.last_liquid_point
    if settings.ufr is not None and last is None and maturities.max() > _LONGEST_LIQUID:
        refuse(
            "last_liquid_point",
            "the table goes past any liquid maturity",
            "Give the last liquid one (--llp).",
        )
    if last is not None and last not in maturities:
        refuse(
            "last_liquid_point", f"the table has no quote at {last:g} years", "Name one of its maturities."
        )
    problems.raise_any()
    return column


def _last_forward(maturities: Floats, rates: Floats) -> float:
    """Over the last ten years, where the rounding of rates weighs less than over the last one."""
    last = maturities[-1]
    start, end = TabulatedCurve(maturities, rates, 0.0).discount([last - 10, last])
    return float((start / end) ** 0.1 - 1)


def _from_table(table: Table, settings: CurveSettings, shift: float) -> CurveFile:
    column = _check_table(table, settings)
    order = np.argsort(table.number("maturity"))
    maturities = table.number("maturity")[order]
    rates = table.number(column)[order] + shift - (settings.credit_risk_adjustment or 0.0)
    adjustment, swaps = float(settings.volatility_adjustment), column == "swap_rate"
    liquid = maturities <= (settings.last_liquid_point or np.inf)
    extrapolation = Extrapolation(settings.ufr or 0.0, settings.alpha, settings.convergence_point)
    basic: Curve
    if settings.ufr is None:
        basic = TabulatedCurve(maturities, rates, _last_forward(maturities, rates))
    elif swaps:
        basic = extrapolation.fit(par_swaps(maturities[liquid], rates[liquid], settings.payments_per_year))
    else:
        basic = extrapolation.fit(zero_coupons(maturities[liquid], rates[liquid]))

    def adjusted(move: float) -> Curve:
        if settings.ufr is None:
            return TabulatedCurve(maturities, rates + move, _last_forward(maturities, rates + move))
        return extrapolation.adjust(basic, maturities[liquid], move)

    valuation = adjusted(adjustment) if adjustment else basic
    published = None
    if settings.as_published:
        if swaps or maturities[-1] < _COMPLETE or adjustment:
            remedy = (
                f"Give zero rates to {_COMPLETE} years or more, with no adjustment to add, or remove the key."
            )
            raise InputError(
                Problem("this table cannot stand as it is", remedy, table.name, key="curve.as_published")
            )
        basic = valuation = TabulatedCurve(maturities, rates, _last_forward(maturities, rates))
        published = Published(basic, basic, 0.0, extrapolation.ufr)
    quotes = Quotes(table.name, maturities, rates, swaps, settings.ufr, float(maturities[liquid].max()))
    source = curve_source(basic, valuation, adjustment, adjusted, quotes, settings, published)
    return CurveFile(source, None, table.reading("curve", *_notes(source.given, adjustment)))
