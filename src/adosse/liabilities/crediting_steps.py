"""Compiled steps that set the rate served. Arrays are [scenario] unless marked.

`reserve` and `served` are [group, scenario]; `floor`, `profit_share` and `loading` are [group].
"""

from adosse.arrays import Floats
from adosse.compiled import step

# Reserves under this amount count as no policyholders at all, so that no rate overflows.
EMPTY = 1e-100
# The legal minimum (Code des assurances, A132-11).
_FINANCIAL_SHARE = 0.85
_TECHNICAL_SHARE = 0.90


@step
def weigh_terms(
    terms: Floats,  # [3, group]
    reserve: Floats,
    floors: Floats,  # out: these three are the sums of each term times the reserve
    shared: Floats,
    loadings: Floats,
) -> None:
    for s in range(len(floors)):
        floors[s] = shared[s] = loadings[s] = 0.0
    for group in range(len(reserve)):
        least, share, charge = terms[:, group]
        for s in range(len(floors)):
            floors[s] += least * reserve[group, s]
            shared[s] += share * reserve[group, s]
            loadings[s] += charge * reserve[group, s]


@step
def gains_for_floor(floors: Floats, policyholder_share: Floats, income: Floats, wanted: Floats) -> None:
    """The gains that would bring the policyholders' income up to `floors`."""
    for s in range(len(wanted)):
        theta = policyholder_share[s]
        wanted[s] = max(floors[s] / theta - income[s], 0.0) if theta > 0 else 0.0


@step
def policyholder_yield(policyholder_share: Floats, income: Floats, reserves: Floats, earned: Floats) -> None:
    for s in range(len(earned)):
        earned[s] = policyholder_share[s] * income[s] / reserves[s] if reserves[s] > EMPTY else 0.0


@step
def expected_rate(
    short_weight: float,
    long_weight: float,
    equity_weight: float,
    short_rate: Floats,
    long_rate: Floats,
    equity_growth: Floats,
    expected: Floats,
) -> None:
    for s in range(len(expected)):
        bonds = short_weight * short_rate[s] + long_weight * long_rate[s]
        expected[s] = bonds + equity_weight * (equity_growth[s] - 1.0)


@step
def need_for_target(
    reserve: Floats,
    floor: Floats,
    profit_share: Floats,
    loading: Floats,
    earned: Floats,
    target: Floats,
    need: Floats,
) -> None:
    for s in range(len(need)):
        need[s] = 0.0
    for group in range(len(reserve)):
        least, share, charge = floor[group], profit_share[group], loading[group]
        for s in range(len(need)):
            need[s] += max(target[s] - max(least, share * earned[s]) + charge, 0.0) * reserve[group, s]


@step
def release_reserve(
    minimum: float,
    maximum: float,
    need: Floats,
    reserves: Floats,
    sharing_reserve: Floats,
    vintages: Floats,  # [vintage, scenario], oldest first; each moves up one, and the last is left to fill
    released: Floats,
    rest: Floats,  # scratch
) -> None:
    """With no policyholder left to credit, the oldest vintage joins the next instead."""
    oldest, second = vintages[0], vintages[1]
    for s in range(len(need)):
        wanted = max(need[s], minimum * sharing_reserve[s])
        extra = max(min(wanted - oldest[s], maximum * (sharing_reserve[s] - oldest[s])), 0.0)
        anyone = reserves[s] > EMPTY
        released[s] = oldest[s] + extra if anyone else 0.0
        rest[s] = extra if anyone else 0.0
        second[s] += 0.0 if anyone else oldest[s]
    for age in range(1, len(vintages)):
        source, target = vintages[age], vintages[age - 1]
        for s in range(len(need)):
            taken = min(rest[s], source[s])
            rest[s] -= taken
            target[s] = source[s] - taken


@step
def gains_for_target(
    need: Floats,
    released: Floats,
    policyholder_share: Floats,
    shared_reserves: Floats,
    reserves: Floats,
    passed_on: Floats,  # out: the part of a realised gain that policyholders get
    wanted: Floats,  # out
) -> None:
    for s in range(len(need)):
        part = policyholder_share[s] * shared_reserves[s] / reserves[s] if reserves[s] > EMPTY else 0.0
        passed_on[s] = part
        wanted[s] = max(need[s] - released[s], 0.0) / part if part > 0 else 0.0


@step
def split_budget(
    need: Floats,
    released: Floats,
    gains: Floats,
    passed_on: Floats,
    reserves: Floats,
    met: Floats,  # out: the share of each line's need that is met
    bonus: Floats,  # out: the rate that the excess adds to every line
) -> None:
    for s in range(len(need)):
        budget = released[s] + gains[s] * passed_on[s]
        met[s] = budget / need[s] if budget < need[s] else 1.0
        bonus[s] = max(budget - need[s], 0.0) / reserves[s] if reserves[s] > EMPTY else 0.0


@step
def serve(
    reserve: Floats,
    floor: Floats,
    profit_share: Floats,
    loading: Floats,
    earned: Floats,
    target: Floats,
    met: Floats,
    bonus: Floats,
    served: Floats,
    net_interest: Floats,
) -> None:
    for group in range(len(reserve)):
        least, share, charge = floor[group], profit_share[group], loading[group]
        for s in range(len(target)):
            rate = max(least, share * earned[s]) - charge
            rate += met[s] * max(target[s] - rate, 0.0) + bonus[s]
            served[group, s] = rate
            net_interest[s] += rate * reserve[group, s]


@step
def withhold(
    reserve: Floats,
    floor: Floats,
    profit_share: Floats,
    loading: Floats,
    earned: Floats,
    target: Floats,
    corridor: float,
    served: Floats,
    net_interest: Floats,
    withheld: Floats,
) -> None:
    """Take back what the contract gives above both its floor and the top of the corridor."""
    for group in range(len(reserve)):
        least, share, charge = floor[group], profit_share[group], loading[group]
        for s in range(len(target)):
            excess = max(share * earned[s] - max(least, target[s] + corridor + charge), 0.0)
            served[group, s] -= excess
            net_interest[s] -= excess * reserve[group, s]
            withheld[s] += excess * reserve[group, s]


@step
def share_legal_minimum(
    carry_forward: bool,
    policyholder_share: Floats,
    income: Floats,
    acquisition_loadings: Floats,
    management_loadings: Floats,
    penalties: Floats,
    annuity_result: Floats,
    expenses: Floats,
    net_interest: Floats,
    released: Floats,
    technical: Floats,  # out
    debit: Floats,
    added: Floats,  # in: what the corridor withheld
) -> None:
    """What the law owes policyholders is set against what they got gross of the management loading."""
    for s in range(len(added)):
        result = (
            acquisition_loadings[s] + management_loadings[s] + penalties[s] + annuity_result[s] - expenses[s]
        )
        owed = _FINANCIAL_SHARE * policyholder_share[s] * income[s]
        owed += min(_TECHNICAL_SHARE * result, result) - debit[s]
        technical[s] = result
        debit[s] = max(-owed, 0.0) if carry_forward else 0.0
        credited = net_interest[s] + management_loadings[s] - released[s]
        added[s] = max(max(owed, 0.0) - credited, added[s])


@step
def add_vintage(added: Floats, vintages: Floats, sharing_reserve: Floats) -> None:
    newest = vintages[len(vintages) - 1]
    for s in range(len(added)):
        newest[s] = added[s]
        sharing_reserve[s] = added[s]
    for age in range(len(vintages) - 1):
        vintage = vintages[age]
        for s in range(len(added)):
            sharing_reserve[s] += vintage[s]
