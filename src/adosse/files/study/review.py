"""A second look at a sound study: totals to reconcile, and warnings of the implausible."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adosse.analyses.study import Reading
from adosse.files.study.inputs import Inputs
from adosse.files.study.schema import StudyFile
from adosse.files.tables.table import Table
from adosse.market.curve import Curve
from adosse.projection.fund import Fund

_FAR_FROM_MODEL = 0.3


def _totals(table: Table, role: str, *columns: str) -> Reading:
    totals = (f"{name} {table.number(name, 0.0).sum():,.0f}" for name in columns if name in table.numbers)
    reading = table.reading(role, f"totals: {', '.join(totals)}")
    if "id" in table.texts and (count := len(table) - len(set(table.ids()))):
        reading = replace(
            reading, warnings=(*reading.warnings, f"{table.name}: {count} id(s) come more than once")
        )
    return reading


def readings(inputs: Inputs) -> list[Reading]:
    found = [
        inputs.curve and inputs.curve.reading,
        inputs.bonds and _totals(inputs.bonds, "bonds", "nominal", "book_value", "market_value"),
        inputs.holdings and _totals(inputs.holdings, "holdings", "book_value", "market_value"),
        inputs.model_points and _totals(inputs.model_points, "model_points", "policies", "reserve"),
        *dict.fromkeys(file.reading for file in (inputs.mortality or {}).values()),
        inputs.lapses and inputs.lapses.reading("lapses"),
        inputs.swaptions,
    ]
    return [reading for reading in found if isinstance(reading, Reading)]


def warnings(settings: StudyFile, inputs: Inputs, fund: Fund, curve: Curve) -> Iterator[str]:
    if inputs.curve and inputs.curve.date and inputs.curve.date != settings.valuation_date:
        yield f"the curve is that of {inputs.curve.date}, but the valuation date is {settings.valuation_date}"
    if inputs.model_points and inputs.mortality:
        for sex, file in inputs.mortality.items():
            if file.meant_for not in (None, sex) and (count := inputs.model_points.text("sex").count(sex)):
                yield f"{count} {sex} line(s) use {file.reading.source}, a table of {file.meant_for} lives"
    if inputs.holdings:
        if count := int(np.isnan(inputs.holdings.number("equity_type")).sum()):
            yield f"{count} holding(s) have no equity_type, and are charged as type 2"
        if settings.solvency.symmetric_adjustment is None:
            yield "solvency.symmetric_adjustment is not given, and is taken as 0"
    if inputs.bonds:
        unknown = (np.array(inputs.bonds.text("issuer_type")) == "") & np.isnan(
            inputs.bonds.number("market_value")
        )
        if unknown.any():
            yield f"{unknown.sum()} bond(s) with no issuer_type or market_value are valued as risk-free"
    if count := int((np.abs(fund.assets.bonds.flow_scale - 1) > _FAR_FROM_MODEL).sum()):
        yield f"{count} bond(s) have a market value over {_FAR_FROM_MODEL:.0%} from their risk-free value"
    yield from _balance_warnings(settings, fund, curve)


def _balance_warnings(settings: StudyFile, fund: Fund, curve: Curve) -> Iterator[str]:
    reserves, assets = fund.liabilities.points.reserve.sum(), fund.assets.market_value(curve)
    if fund.opening_own_funds < 0:
        yield f"book assets are {-fund.opening_own_funds:,.0f} short of the provisions"
    if assets > 3 * reserves:
        yield f"assets are {assets / reserves:,.1f} times the reserves: check that both are in the same unit"
    weights = sum(value for _, value in settings.lapses.expected_rate)
    if abs(weights - 1) > 0.01:
        yield f"the weights of lapses.expected_rate add up to {weights:g}, not 1"
