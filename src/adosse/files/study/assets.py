"""The assets of a study, from its tables."""

import numpy as np

from adosse.arrays import Flags, Floats
from adosse.assets.bonds import Bonds
from adosse.assets.inventory import Holdings
from adosse.errors import Problems
from adosse.files.tables.table import Table
from adosse.market.curve import Curve

# A book or market value this many times the nominal, or this many times less, is in another unit.
_UNIT_SLIP = 20


def _numbers(table: Table | None, column: str, default: float = np.nan) -> Floats:
    return np.zeros(0) if table is None else table.number(column, default)


def check_bonds(table: Table) -> None:
    problems, nominal = Problems(), table.number("nominal")
    risky: Flags = np.array(table.text("issuer_type", "eea_government")) != "eea_government"
    problems += table.problems(
        risky & np.isnan(table.number("market_value")),
        "market_value",
        "a bond with credit risk needs its market value",
        "Give it, since the risk-free curve would overvalue the bond.",
    )
    for column in ("book_value", "market_value"):
        ratio = table.number(column) / nominal
        problems += table.problems(
            (ratio > _UNIT_SLIP) | (ratio < 1 / (_UNIT_SLIP * table.number("maturity"))),
            column,
            "this is out of all proportion to the nominal",
            "Give both as amounts for the whole line, in the same unit.",
        )
    problems.raise_any()


def build_bonds(table: Table | None, curve: Curve) -> Bonds:
    nominal = _numbers(table, "nominal")
    bonds = Bonds(
        ids=() if table is None else table.ids(),
        maturity=_numbers(table, "maturity").astype(np.int64),
        nominal=nominal,
        coupon_rate=_numbers(table, "coupon_rate"),
        book_value=_numbers(table, "book_value"),
        flow_scale=np.ones_like(nominal),
    )
    return bonds.tied_to(_numbers(table, "market_value"), curve)


def build_holdings(table: Table | None) -> Holdings:
    impairment = _numbers(table, "impairment", 0.0)
    return Holdings(
        ids=() if table is None else table.ids(),
        asset_class=() if table is None else tuple(table.text("asset_class")),
        cost=_numbers(table, "book_value") + impairment,
        impairment=impairment,
        market_value=_numbers(table, "market_value"),
        # Equity not known to be of type 1 is of type 2 (Regulation 2015/35, art. 168(3)).
        equity_type=_numbers(table, "equity_type", 2).astype(np.int64),
    )
