"""Compiled steps for deaths and surrenders. Arrays are [scenario] unless marked.

`reserve`, `guaranteed`, `policies`, `served` and `lapses` are [line, scenario].
"""

import numpy as np

from adosse.arrays import Floats
from adosse.compiled import step, summing_step


@step
def lapse_rates(
    served: Floats,
    expected: Floats,
    structural: Floats,  # [line]
    first_rate: float,
    ramps: Floats,  # [ramp, 3], with `first_rate` the dynamic law
    factor: Floats,  # [line]
    largest_fall: float,
    lapses: Floats,
) -> None:
    for line in range(len(served)):
        got, rate = served[line], lapses[line]
        rate[:] = structural[line] + first_rate
        for ramp in range(len(ramps)):
            start, end, slope = ramps[ramp, 0], ramps[ramp, 1], ramps[ramp, 2]
            for s in range(len(rate)):
                rate[s] += slope * (min(max(got[s] - expected[s], start), end) - start)
        stress = factor[line]
        for s in range(len(rate)):
            plain = min(max(rate[s], 0.0), 1.0)
            rate[s] = min(max(plain * stress, plain - largest_fall), 1.0)


@summing_step
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for s in range(len(first)):
        total += first[s] * second[s]
    return total


@step
def pay_exits(
    death_rates: Floats,  # [line]
    penalty: Floats,  # [line]
    levy_rate: float,
    per_policy: float,
    on_benefits: float,
    served: Floats,
    lapses: Floats,
    deflator: Floats,
    overhead: Floats,  # the fund's own expenses per unit of opening reserve, which lines share in their value
    reserve: Floats,
    policies: Floats,
    levies: Floats,
    deaths: Floats,
    surrenders: Floats,
    penalties: Floats,
    expenses: Floats,
    total_reserves: Floats,
    total_policies: Floats,
    line_values: Floats,  # [line], summed over scenarios
) -> None:
    """Credit the interest, take the levies, then deaths, then surrenders among the survivors.

    Each line takes several short loops: one that wrote to all these arrays would not vectorise.
    """
    size = len(deflator)
    outgo, paid = np.empty(size), np.empty(size)
    total_reserves[:] = 0.0
    total_policies[:] = 0.0
    for line in range(len(reserve)):
        amount, count, rate, lapse = reserve[line], policies[line], served[line], lapses[line]
        q, kept_back = death_rates[line], penalty[line]
        for s in range(size):
            interest = rate[s] * amount[s]
            levy = levy_rate * max(interest, 0.0)
            levies[s] += levy
            outgo[s] = levy + overhead[s] * amount[s]
            amount[s] += interest - levy
        for s in range(size):
            died, alive = q * amount[s], (1.0 - q) * amount[s]
            left = lapse[s] * alive
            fee = kept_back * left
            deaths[s] += died
            surrenders[s] += left - fee
            penalties[s] += fee
            paid[s] = died + left - fee
            amount[s] = alive - left
            total_reserves[s] += alive - left
        for s in range(size):
            cost = per_policy * count[s] + on_benefits * paid[s]
            staying = count[s] * (1.0 - q) * (1.0 - lapse[s])
            expenses[s] += cost
            outgo[s] += paid[s] + cost
            count[s] = staying
            total_policies[s] += staying
        line_values[line] += _dot(outgo, deflator)


@step
def run_off_guarantee(
    death_rates: Floats,  # [line]
    penalty: Floats,  # [line]
    floor: Floats,  # [line]
    loading: Floats,  # [line]
    levy_rate: float,
    lapses: Floats,
    guaranteed: Floats,
    benefits: Floats,
) -> None:
    """The guaranteed reserve earns the floor less the loading, and meets the same exits."""
    for line in range(len(guaranteed)):
        amount, lapse = guaranteed[line], lapses[line]
        rate = floor[line] - loading[line]
        levy = levy_rate * max(rate, 0.0)
        growth = 1.0 + rate - levy
        survives = growth * (1.0 - death_rates[line])
        certain, paid_out = levy + growth * death_rates[line], 1.0 - penalty[line]
        for s in range(len(amount)):
            alive = survives * amount[s]
            left = lapse[s] * alive
            benefits[s] += certain * amount[s] + paid_out * left
            amount[s] = alive - left


@step
def settle(levies: Floats, deaths: Floats, surrenders: Floats, expenses: Floats, cash: Floats) -> None:
    for s in range(len(cash)):
        cash[s] -= levies[s] + deaths[s] + surrenders[s] + expenses[s]
