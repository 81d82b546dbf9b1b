"""Compiled steps on the portfolio as a whole. Arrays are [scenario] unless marked.

`held`, `weights` and `wanted` are [class, scenario]: the classes of holdings, then bonds, then cash.
"""

import numpy as np

from adosse.arrays import Floats
from adosse.compiled import step


@step
def open_year(
    expense_rate: float,
    short_rate: Floats,
    bonds: Floats,
    holdings: Floats,
    hedges: Floats,
    cash: Floats,
    expenses: Floats,
    interest: Floats,
    income: Floats,
) -> None:
    """Pay the investment expenses, and lend or borrow what cash is left for the year."""
    for s in range(len(cash)):
        expenses[s] = expense_rate * max(bonds[s] + holdings[s] + hedges[s] + cash[s], 0.0)
        interest[s] = (cash[s] - expenses[s]) * short_rate[s]
        income[s] += interest[s] - expenses[s]
        cash[s] += interest[s] - expenses[s]


@step
def add_up(bonds: Floats, cash: Floats, held: Floats, total: Floats) -> None:
    """The market value to allocate. A fund worth less than nothing sells all, and never goes short."""
    classes = len(held) - 2
    for s in range(len(total)):
        held[classes, s] = bonds[s]
        held[classes + 1, s] = cash[s]
        total[s] = bonds[s] + cash[s]
    for kind in range(classes):
        for s in range(len(total)):
            total[s] += held[kind, s]
    for s in range(len(total)):
        total[s] = max(total[s], 0.0)


@step
def aim(total: Floats, weights: Floats, wanted: Floats) -> None:
    for kind in range(len(weights)):
        for s in range(len(total)):
            wanted[kind, s] = weights[kind, s] * total[s]


@step
def keep_bonds(total: Floats, held: Floats, wanted: Floats) -> None:
    """Where bonds are over their target, the others share what is left."""
    bonds = len(held) - 2
    for s in range(len(total)):
        if held[bonds, s] > wanted[bonds, s]:
            room = max(total[s] - held[bonds, s], 0.0)
            shrink = room / (total[s] - wanted[bonds, s]) if room > 0 else 0.0
            for kind in range(len(held)):
                wanted[kind, s] *= shrink
            wanted[bonds, s] = held[bonds, s]


@step
def limit_to_cash_flow(held: Floats, wanted: Floats) -> None:
    """Spare cash goes to the classes under their target, or what cash lacks comes from those over it."""
    size = held.shape[1]
    under, over = np.zeros(size), np.zeros(size)
    for kind in range(len(held) - 1):
        for s in range(size):
            under[s] += max(wanted[kind, s] - held[kind, s], 0.0)
            over[s] += max(held[kind, s] - wanted[kind, s], 0.0)
    for kind in range(len(held) - 1):
        for s in range(size):
            gap = wanted[kind, s] - held[kind, s]
            same, opposite = (under[s], over[s]) if gap > 0 else (over[s], under[s])
            wanted[kind, s] -= gap * opposite / same if same > opposite else gap


@step
def rest_within_bands(bands: Floats, total: Floats, held: Floats, wanted: Floats) -> None:
    """`bands` is [class, 2]. Nothing is traded where every class is within its own."""
    within = total > 0
    for kind in range(len(held)):
        low, high = bands[kind, 0], bands[kind, 1]
        for s in range(len(total)):
            within[s] &= (held[kind, s] >= low * total[s]) & (held[kind, s] <= high * total[s])
    for kind in range(len(held)):
        for s in range(len(total)):
            wanted[kind, s] = held[kind, s] if within[s] else wanted[kind, s]


@step
def limit_sales(limit: float, total: Floats, held: Floats, wanted: Floats) -> None:
    """Sales are cut back to a share of the portfolio, or to any overdraft. Purchases lose as much."""
    size, cash = len(total), len(held) - 1
    sold, bought = np.zeros(size), np.zeros(size)
    for kind in range(cash):
        for s in range(size):
            sold[s] += max(held[kind, s] - wanted[kind, s], 0.0)
            bought[s] += max(wanted[kind, s] - held[kind, s], 0.0)
    for kind in range(cash):
        for s in range(size):
            excess = max(sold[s] - max(limit * total[s], -held[cash, s]), 0.0)
            gap = wanted[kind, s] - held[kind, s]
            same = bought[s] if gap > 0 else sold[s]
            wanted[kind, s] -= gap * excess / same if same > excess else gap


@step
def pay_trading_costs(
    rates: Floats, held: Floats, wanted: Floats, cash: Floats, costs: Floats, income: Floats
) -> None:
    for kind in range(len(rates)):
        for s in range(len(cash)):
            cost = rates[kind] * abs(wanted[kind, s] - held[kind, s])
            costs[s] += cost
            cash[s] -= cost
            income[s] -= cost
