"""How a study was read, with the totals to reconcile with the accounts."""

from typing import Any

from adosse.analyses.result import heading
from adosse.analyses.study import Study


def describe(study: Study) -> dict[str, Any]:
    assets, owed = study.fund.assets, study.fund.liabilities
    return {
        **heading(study, "check"),
        "inputs": study.provenance.inputs(),
        "totals": {
            "assets_at_market_value": assets.market_value(study.curves.valuation),
            "assets_at_book_value": assets.book_value(),
            "reserves": float(owed.points.reserve.sum()),
            "profit_sharing_reserve": float(owed.profit_sharing_reserve.sum()),
            "capitalisation_reserve": owed.capitalisation_reserve,
            "liquidity_provision": owed.liquidity_provision,
            "statutory_own_funds": study.fund.opening_own_funds,
        },
        "warnings": list(study.warnings),
    }
