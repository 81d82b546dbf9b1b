"""Deferred tax, surplus funds, and own funds by tier."""

from typing import NamedTuple

import numpy as np

from adosse.arrays import Floats
from adosse.market.curve import Curve
from adosse.solvency.regime import TierRules
from adosse.solvency.terms import SurplusFunds

_FIRST_PAYOUT = 8  # the year from which the ACPR's formula pays the profit-sharing reserve out


def deferred_tax(rate: float, economic: float, statutory: float, justified_asset: float) -> float:
    """The net liability. An asset, which is negative, counts only as far as it is justified."""
    return max(rate * (economic - statutory), -justified_asset)


def absorbed_by_tax(rate: float, loss: float, liability: float, future_profits: float) -> float:
    """Art. 207: the loss first reverses the deferred tax liability, then needs future profits."""
    return min(rate * loss, max(liability, 0.0) + rate * future_profits)


def surplus_funds(eligible: float, benefits: Floats, curve: Curve, terms: SurplusFunds) -> float:
    """The value of an eligible profit-sharing reserve. `benefits` are not discounted, by year from 0.

    The ACPR's simplified formula, as Anquez (2021, section 3.2.2) gives it, pays the reserve out in step
    with the benefits of the eighth year on.
    """
    if terms.method != "acpr":
        return eligible * terms.ratio if terms.method == "flat" else 0.0
    late = benefits[_FIRST_PAYOUT:]
    if late.sum() <= 0:
        return eligible * float(curve.discount(_FIRST_PAYOUT))
    return eligible * float(late @ curve.discount(_FIRST_PAYOUT + np.arange(len(late))) / late.sum())


class Tiers(NamedTuple):
    tier_1: float  # unrestricted
    restricted_tier_1: float
    tier_2: float
    tier_3: float


def _within_tier_1(available: Tiers, rules: TierRules) -> Tiers:
    """What exceeds the limit on restricted tier 1 drops to tier 2."""
    limit = max(available.tier_1, 0.0) * rules.restricted_tier_1 / (1 - rules.restricted_tier_1)
    kept = min(available.restricted_tier_1, limit)
    return available._replace(
        restricted_tier_1=kept, tier_2=available.tier_2 + available.restricted_tier_1 - kept
    )


def eligible_for_scr(available: Tiers, scr: float, rules: TierRules) -> Tiers:
    tiers = _within_tier_1(available, rules)
    second = min(tiers.tier_2, rules.tiers_2_and_3 * scr)
    third = min(tiers.tier_3, rules.tier_3 * scr, rules.tiers_2_and_3 * scr - second)
    return tiers._replace(tier_2=second, tier_3=third)


def eligible_for_mcr(available: Tiers, mcr: float, rules: TierRules) -> Tiers:
    tiers = _within_tier_1(available, rules)
    return tiers._replace(tier_2=min(tiers.tier_2, rules.tier_2_for_mcr * mcr), tier_3=0.0)
