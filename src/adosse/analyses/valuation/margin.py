"""The margin on book values: that of Solvency I, which pension funds (FRPS) keep."""

from collections.abc import Sequence
from typing import Any

from adosse.market.curve import Curve
from adosse.solvency.regime import MarginRules
from adosse.solvency.requirements import solvency_1
from adosse.solvency.terms import ManagedFund, SolvencyTerms


def statutory_net_assets(funds: Sequence[ManagedFund], terms: SolvencyTerms) -> float:
    """With the capitalisation reserve, and after subordinated debt."""
    each = (
        managed.fund.opening_own_funds
        + managed.fund.liabilities.capitalisation_reserve
        + managed.other_assets()
        for managed in funds
    )
    return sum(each) - sum(terms.subordinated)


def margin(
    funds: Sequence[ManagedFund], terms: SolvencyTerms, curve: Curve, rules: MarginRules
) -> dict[str, Any]:
    """A scheme's unrealised gains are its members'."""
    euros = units = gains = 0.0
    for fund in (managed.fund for managed in funds):
        scheme = fund.liabilities.scheme
        euros += fund.margin_base(curve)
        units += float(fund.liabilities.unit_reserves().sum())
        own = 1 - scheme.balances.share_of_gains if scheme else 1.0
        gains += own * (fund.assets.market_value(curve) - fund.assets.book_value())
    net_assets = statutory_net_assets(funds, terms) - terms.foreseeable_dividends
    found = solvency_1(euros, units, net_assets, sum(terms.subordinated), gains, rules)
    return found._asdict() | {
        "cover": found.available / found.required if found.required else None,
        "cover_with_gains": (found.available + found.unrealised_gains) / found.required
        if found.required
        else None,
    }
