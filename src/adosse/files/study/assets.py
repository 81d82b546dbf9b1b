"""A fund's holdings, counterparties and investment policy, from its tables and keys."""

import math

import numpy as np

from adosse.assets.credit import RATINGS, Issuers
from adosse.assets.inventory import (
    BONDS,
    CASH,
    AssetClass,
    DurationControl,
    Holdings,
    InvestmentPolicy,
    Purchase,
    laddered,
)
from adosse.assets.strategies import Cushion
from adosse.errors import InputError, Problem, Problems, suggest
from adosse.files.schema.study import FundFile
from adosse.files.study.classes import class_names
from adosse.files.study.names import mapped
from adosse.files.tables.table import Table
from adosse.files.text import fold
from adosse.solvency.terms import Counterparty

_DEFAULT_MATURITY = 10
_EEA_CURRENCIES = ("EUR", "BGN", "CHF", "CZK", "DKK", "HRK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK")


def quality_step(rating: str | None) -> float:
    return RATINGS.index(rating) if rating in RATINGS else math.nan


def build_issuers(table: Table, own_currency: str) -> Issuers:
    codes = mapped(
        table.text("currency", own_currency),
        lambda code: {"€": "EUR", "EURO": "EUR"}.get(code.upper(), code.upper()),
    )
    unknown = mapped(codes, lambda code: not (len(code) == 3 and code.isascii() and code.isalpha()), bool)
    Problems(
        table.problems(
            unknown, "currency", "this is not a currency's code", "Write three letters, such as USD."
        )
    ).raise_any()
    kind = table.text("issuer_type")
    return Issuers(
        name=mapped(table.text("issuer"), fold),
        kind=np.where(
            (kind == "eea_government") & ~np.isin(codes, _EEA_CURRENCIES), "government_abroad", kind
        ),
        quality=mapped(table.text("rating"), quality_step, float),
        currency=np.where(codes == own_currency, "", codes),
    )


def build_holdings(
    table: Table, settings: FundFile, classes: dict[str, AssetClass], own_currency: str
) -> Holdings:
    spellings, written = class_names(settings), table.text("asset_class")
    names = mapped(written, lambda text: spellings.get(fold(text), ""))
    if (names == "").any():
        remedy = (
            f"{suggest(written[np.argmax(names == '')], spellings.values())} Or define it in "
            "[assets.classes]."
        )
        raise InputError(*table.problems(names == "", "asset_class", "unknown class", remedy))
    impairment, kinds = table.number("impairment", 0.0), table.text("equity_type")
    return Holdings(
        ids=table.ids(),
        asset_class=names,
        cost=table.number("book_value") + impairment,
        impairment=impairment,
        market_value=table.number("market_value"),
        income_yield=table.number(
            "income_yield", mapped(names, lambda name: classes[name].income_yield, float)
        ),
        equity_type=np.where(kinds == "", mapped(names, lambda name: classes[name].equity_type), kinds),
        equity_status=table.text("equity_status", "ordinary"),
        diversified=table.flag("diversified"),
        issuers=build_issuers(table, own_currency),
    )


def build_counterparties(table: Table, settings: FundFile) -> tuple[Counterparty, ...]:
    """The cash that the table does not place is at one more bank."""
    columns = (
        mapped(table.text("name"), fold),
        table.text("exposure"),
        table.number("value").tolist(),
        mapped(table.text("rating"), quality_step, float).tolist(),
        table.number("solvency_ratio").tolist(),
        *(table.number(name, 0.0).tolist() for name in ("risk_mitigation", "collateral")),
    )
    parties = [Counterparty(*line) for line in zip(*columns, strict=True)]
    cash = max(settings.assets.cash, 0.0)
    rest = cash - sum(party.value for party in parties if party.exposure == "cash_at_bank")
    if rest < -1e-9 * cash:
        remedy = "These lines say where the fund's cash is: make them add up to at most assets.cash."
        raise InputError(Problem(f"the cash at bank exceeds the fund's by {-rest:,.0f}", remedy, table.name))
    rest *= rest > 1e-9 * cash
    return (*parties, Counterparty("", "cash_at_bank", rest, quality_step(settings.assets.cash_bank_rating)))


def build_investment_policy(settings: FundFile, classes: dict[str, AssetClass]) -> InvestmentPolicy:
    given, defaults = settings.policy, settings.assets.default_rates
    purchases = [
        Purchase(
            part.maturity,
            part.share,
            part.spread,
            defaults.get(part.rating or "", 0.0),
            bool(part.rating),
            quality_step(part.rating),
        )
        for part in given.reinvestment
    ]
    return InvestmentPolicy(
        weights={
            name: weight for name, weight in given.allocation.items() if name in (*classes, BONDS, CASH)
        },
        purchases=laddered(
            purchases or [Purchase(given.reinvestment_maturity or _DEFAULT_MATURITY)],
            given.reinvestment_ladder,
        ),
        bands=given.bands,
        trading_costs=given.trading_costs,
        by_cash_flow=given.rebalancing == "cash_flow",
        sells_bonds=given.sell_bonds,
        gain_harvest=given.gain_harvest,
        gain_threshold=math.inf if given.gain_threshold is None else given.gain_threshold,
        max_sales=given.max_sales,
        duration=DurationControl(**dict(given.duration_gap)) if given.duration_gap else None,
        holds=given.rebalancing == "hold",
        cushion=Cushion(**dict(given.cppi)) if given.cppi else None,
    )
