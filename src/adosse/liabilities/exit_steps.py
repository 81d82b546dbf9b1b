"""Compiled steps for what comes into and goes out of savings. Arrays are [scenario] unless marked.

`reserve`, `guaranteed`, `staying`, `served` and `lapses` are [group, scenario]. `staying` is the share of
policies that have not lapsed. `values` is [kind, group], with the kinds that `merging_steps` names.
"""

from adosse.arrays import Floats
from adosse.compiled import step, summing_step
from adosse.liabilities.merging_steps import CHARGES, CREDITED, LEAVING, PER_POLICY, PER_PREMIUM


@summing_step
def collect_premiums(
    gross: Floats,  # [group]
    invested: Floats,  # [group]
    staying: Floats,
    worth: Floats,  # of a premium of 1 and its costs
    reserve: Floats,
    guaranteed: Floats,
    premiums: Floats,
    loadings: Floats,
    values: Floats,
) -> None:
    for group in range(len(gross)):
        paid, kept, value = gross[group], invested[group], 0.0
        if paid:
            for s in range(len(worth)):
                share = staying[group, s]
                reserve[group, s] += kept * share
                guaranteed[group, s] += kept * share
                premiums[s] += paid * share
                loadings[s] += (paid - kept) * share
                value += worth[s] * share
            values[PER_PREMIUM, group] = value


@step
def lapse_rates(
    served: Floats,
    expected: Floats,
    structural: Floats,  # [group]
    sensitivity: Floats,  # [group]
    first_rate: float,
    ramps: tuple[tuple[float, float, float], ...],  # with `first_rate`, the dynamic law
    factor: Floats,  # [group]
    largest_fall: float,
    lapses: Floats,
) -> None:
    for group in range(len(served)):
        base, scale, stress = structural[group], sensitivity[group], factor[group]
        for s in range(len(expected)):
            gap, extra = served[group, s] - expected[s], first_rate
            for ramp in range(len(ramps)):
                start, end, slope = ramps[ramp]
                extra += slope * (min(max(gap, start), end) - start)
            rate = min(max(base + scale * extra, 0.0), 1.0)
            lapses[group, s] = min(max(rate * stress, rate - largest_fall), 1.0)


@summing_step
def pay_exits(
    terms: Floats,  # [6, group], in the order in which they are unpacked below
    levy_rate: float,
    served: Floats,
    lapses: Floats,
    deflator: Floats,
    overhead: Floats,  # the deflated expenses of the whole fund, per unit of reserve
    cost_value: Floats,  # the deflated index of costs per policy
    reserve: Floats,
    guaranteed: Floats,
    staying: Floats,
    levies: Floats,
    deaths: Floats,
    maturities: Floats,
    surrenders: Floats,
    penalties: Floats,
    total_reserves: Floats,
    guaranteed_benefits: Floats,
    values: Floats,
) -> None:
    """Credit the interest and take the levies; then deaths, terms, and surrenders among those left.

    The guaranteed reserve meets the same exits, at its own rate.
    """
    for group in range(len(reserve)):
        dying, maturing, left, partial, penalty, least = terms[:, group]
        least_levy = levy_rate * max(least, 0.0)
        growth = 1.0 + least - least_levy
        certain, bare_left = least_levy + growth * (1.0 - left), growth * left
        charges = credited_value = leaving_value = per_policy = 0.0
        for s in range(len(deflator)):
            amount, lapse, bare = reserve[group, s], lapses[group, s], guaranteed[group, s]
            interest = served[group, s] * amount
            levy = levy_rate * max(interest, 0.0)
            credited = amount + interest - levy
            remaining = (1.0 - lapse) * (1.0 - partial)
            leaving = (1.0 - remaining) * credited
            reserve[group, s] = left * remaining * credited
            guaranteed[group, s] = bare_left * remaining * bare
            levies[s] += levy
            deaths[s] += dying * credited
            surrenders[s] += left * (1.0 - penalty) * leaving
            total_reserves[s] += left * remaining * credited
            guaranteed_benefits[s] += bare * (certain + bare_left * (1.0 - penalty) * (1.0 - remaining))
            if maturing or penalty:
                maturities[s] += maturing * credited
                penalties[s] += left * penalty * leaving
            charges += deflator[s] * levy + overhead[s] * amount
            credited_value += deflator[s] * credited
            leaving_value += deflator[s] * leaving
            per_policy += cost_value[s] * staying[group, s]
            staying[group, s] *= 1.0 - lapse
        values[CHARGES, group], values[PER_POLICY, group] = charges, per_policy
        values[CREDITED, group], values[LEAVING, group] = credited_value, leaving_value


@step
def settle(
    on_benefits: float,
    upkeep: Floats,
    cost_index: Floats,
    levies: Floats,
    deaths: Floats,
    maturities: Floats,
    surrenders: Floats,
    expenses: Floats,
    cash: Floats,
) -> None:
    """Complete the year's expenses, and pay them with the benefits."""
    for s in range(len(cash)):
        benefits = deaths[s] + maturities[s] + surrenders[s]
        expenses[s] += cost_index[s] * upkeep[s] + on_benefits * benefits
        cash[s] -= levies[s] + benefits + expenses[s]
