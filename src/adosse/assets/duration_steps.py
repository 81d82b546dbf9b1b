"""Compiled steps that steer the duration of bonds. Arrays are [scenario] unless marked."""

import numpy as np

from adosse.arrays import Floats
from adosse.compiled import step


@step
def add_timed_ladder(owed: Floats, held: Floats, prices: Floats, timed: Floats) -> None:
    """Add each flow's value times its term."""
    for term in range(len(owed)):
        amount = (term + 1) * owed[term]
        for s in range(len(timed)):
            timed[s] += amount * held[s] * prices[term, s]


@step
def add_timed_bought(t: int, spread_discount: Floats, flows: Floats, prices: Floats, timed: Floats) -> None:
    for term in range(len(spread_discount) - 1):
        factor = (term + 1) * spread_discount[term]
        for s in range(len(timed)):
            timed[s] += factor * flows[t + 1 + term, s] * prices[term, s]


@step
def par_durations(spread_discount: Floats, prices: Floats, share: float, durations: Floats) -> None:
    """Add `share` of that of a bond bought at par, for each maturity: [term, scenario]."""
    size = durations.shape[1]
    annuity, timed = np.zeros(size), np.zeros(size)
    for term in range(len(durations)):
        factor = spread_discount[term]
        for s in range(size):
            price = factor * prices[term, s]
            annuity[s] += price
            timed[s] += (term + 1) * price
            durations[term, s] += share * ((1.0 - price) / annuity[s] * timed[s] + (term + 1) * price)


@step
def choose_maturity(
    limits: tuple[int, int, int],  # the shortest, the usual and the longest
    tolerance: float,
    durations: Floats,  # [term, scenario], of new bonds
    timed: Floats,  # of the bonds that are kept
    spent: Floats,
    market: Floats,  # after the purchase
    owed: Floats,  # the duration of the liabilities
    maturity: Floats,  # out
    reached: Floats,  # out: the duration of all bonds
) -> None:
    """Go from the usual maturity toward the liabilities, until the gap is within the tolerance or past it."""
    shortest, usual, longest = limits
    for s in range(len(spent)):
        term, kept = usual, market[s] - spent[s]
        side = 1 if kept <= 0 or owed[s] * kept >= timed[s] else -1
        duration = (timed[s] + spent[s] * durations[term - 1, s]) / market[s] if market[s] > 0 else 0.0
        if kept <= 0 and duration > owed[s]:
            side = -1
        while spent[s] > 0 and side * (owed[s] - duration) > tolerance and shortest <= term + side <= longest:
            term += side
            duration = (timed[s] + spent[s] * durations[term - 1, s]) / market[s]
        maturity[s], reached[s] = term, duration


@step
def buy_chosen(
    t: int,
    share: float,
    maturity: Floats,
    spread_discount: Floats,  # [term]
    kept: Floats,
    spent: Floats,
    prices: Floats,
    flows: Floats,
    book: Floats,
) -> None:
    """As `bond_steps.buy_at_par`, with one maturity in each scenario."""
    size = len(kept)
    annuity, last = np.zeros(size), np.zeros(size)
    for term in range(len(spread_discount)):
        factor = spread_discount[term]
        for s in range(size):
            annuity[s] += factor * prices[term, s] if term < maturity[s] else 0.0
            last[s] += factor * prices[term, s] if term + 1 == maturity[s] else 0.0
    coupon = (1.0 - last) / annuity
    for term in range(len(spread_discount)):
        for s in range(size):
            amount = share * spent[s] if term < maturity[s] else 0.0
            due = coupon[s] + (1.0 if term + 1 == maturity[s] else 0.0)
            flows[t + 1 + term, s] = kept[s] * flows[t + 1 + term, s] + amount * due
            book[t + term, s] = kept[s] * book[t + term, s] + amount
