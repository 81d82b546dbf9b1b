"""Compiled walks along each line's own deaths and term: from lines to their groups, and back.

A `part` is one stream of one savings line: its reserve, or one kind of its premiums.
"""

import numpy as np

from adosse.arrays import Floats, Ints
from adosse.compiled import step

# What the parts of a group add up to in a year. The first three are at its start, the last two at its end.
WEIGHT, GROSS, UPKEEP, DYING, MATURING, LEFT, POLICIES = range(7)
# What the projection hands back for a group and a year: deflated amounts, summed over the scenarios.
CHARGES, CREDITED, LEAVING, PER_POLICY, PER_PREMIUM, AT_HORIZON = range(6)
# The same two for annuities, whose flows are those before any profit sharing.
RESERVE, ADVANCES, PAYMENTS, ANNUITY_UPKEEP, ANNUITANTS = range(5)


@step
def _death_rate(younger: float, older: float, fraction: float, factor: float, extra: float) -> float:
    """The rate of 1 that closes a table is no estimate, and is not stressed."""
    rate = younger + fraction * (older - younger)
    return min(rate * factor + extra, 1.0) if rate < 1 else 1.0


@step
def walk_savings(
    paths: Floats,  # these four are those of `Lives`
    younger: Ints,
    older: Ints,
    fraction: Floats,
    death_factor: Floats,  # these five are [line]
    extra_deaths: Floats,
    immediate_lapses: Floats,
    term: Floats,
    entry_year: Ints,
    line_of: Ints,  # these six are [part]
    group_of: Ints,
    weight: Floats,
    gross: Floats,
    policies: Floats,
    upkeep: Floats,
    table: Floats,  # [group, year, 7]: the sums to add to, or else what a unit of each is worth
    values: Floats,  # [line] to add to; empty, to make the sums
) -> None:
    horizon = table.shape[1]
    for part in range(len(line_of)):
        line, group = line_of[part], group_of[part]
        staying, value = 1.0 - immediate_lapses[line], 0.0
        for t in range(max(entry_year[line] - 1, 0), horizon):
            extra = extra_deaths[line] if t == 0 else 0.0
            q = _death_rate(
                paths[younger[line], t], paths[older[line], t], fraction[line], death_factor[line], extra
            )
            amount, row = staying * weight[part], table[group, t]
            maturing = 1.0 - q if t + 1 >= term[line] else 0.0
            if len(values):
                value += amount * (row[WEIGHT] + q * row[DYING] + maturing * row[MATURING])
                value += staying * (gross[part] * row[GROSS] + upkeep[part] * row[UPKEEP])
            else:
                row[WEIGHT] += amount
                row[GROSS] += staying * gross[part]
                row[UPKEEP] += staying * upkeep[part]
                row[DYING] += amount * q
                row[MATURING] += amount * maturing
                row[LEFT] += amount * (1.0 - q - maturing)
                row[POLICIES] += staying * policies[part] * (1.0 - q - maturing)
            staying *= 1.0 - q - maturing
            if staying == 0:
                break
        if len(values):
            values[line] += value


@step
def _annuity_factors(
    alive: Floats,  # [year], the chance of living through each
    rate: float,
    deferral: float,
    advance: float,
    factors: Floats,  # out: [date], the value of what is still to come to a life then alive
) -> None:
    factors[len(alive)] = 0.0
    for t in range(len(alive) - 1, -1, -1):
        due = min(max(t + 1 - deferral, 0.0), 1.0)
        factors[t] = due * advance + alive[t] * (due * (1.0 - advance) + factors[t + 1]) / (1.0 + rate)


@step
def _survival(
    paths: Floats, younger: int, older: int, fraction: float, factor: float, extra: float, alive: Floats
) -> None:
    for t in range(len(alive)):
        alive[t] = 1.0 - _death_rate(
            paths[younger, t], paths[older, t], fraction, factor, extra if t == 0 else 0.0
        )


@step
def walk_annuities(
    paths: Floats,  # these four are those of the `Lives` that are expected, annuitants then spouses
    younger: Ints,
    older: Ints,
    fraction: Floats,
    reserving_paths: Floats,  # and these of the reserve's
    reserving_younger: Ints,
    reserving_older: Ints,
    terms: Floats,  # [12, line], in the order in which they are unpacked below
    group_of: Ints,
    table: Floats,  # [group, date, 5]: the sums to add to, or else what a unit of each is worth
    reserves: Floats,  # out: [line], at the valuation date
    values: Floats,  # out: [line]; empty, to make the sums
) -> None:
    count, years = len(group_of), paths.shape[1]
    alive, reserved, factors = np.empty((2, years)), np.empty((3, years)), np.empty((3, years + 1))
    flows = np.empty(5)
    for line in range(count):
        annuity, policies, upkeep, deferral, advance = terms[:5, line]
        reversion, rate, loading, factor, extra, own, spouse = terms[5:, line]
        for who in range(2):
            life = line + who * count
            _survival(paths, younger[life], older[life], fraction[life], factor, extra, alive[who])
            first, second = reserving_younger[life], reserving_older[life]
            _survival(reserving_paths, first, second, fraction[life], 1.0, 0.0, reserved[who])
        for t in range(years):
            reserved[2, t] = reserved[0, t] * reserved[1, t]
        for who in range(3):
            _annuity_factors(reserved[who], rate, deferral, advance, factors[who])
        value = 0.0
        for t in range(table.shape[1]):
            widowed = spouse * (1.0 - own)
            paid = annuity * (own + reversion * widowed)
            due = own * factors[0, t] + reversion * spouse * (factors[1, t] - own * factors[2, t])
            flows[RESERVE] = annuity * (1.0 + loading) * due
            flows[ADVANCES] = paid * advance * min(max(t + 1 - deferral, 0.0), 1.0)
            flows[PAYMENTS] = paid * (1.0 - advance) * min(max(t - deferral, 0.0), 1.0)
            flows[ANNUITANTS] = policies * (own + (widowed if reversion > 0 else 0.0))
            flows[ANNUITY_UPKEEP] = upkeep * flows[ANNUITANTS]
            if t == 0:
                reserves[line] = flows[RESERVE]
            for kind in range(len(flows)):
                if len(values):
                    value += flows[kind] * table[group_of[line], t, kind]
                else:
                    table[group_of[line], t, kind] += flows[kind]
            own, spouse = own * alive[0, t], spouse * alive[1, t]
        if len(values):
            values[line] = value
