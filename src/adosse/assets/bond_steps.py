"""Compiled steps on bonds. Arrays are [scenario] unless marked.

`prices` is [term, scenario]. `flows` and `book` are those of the bonds bought since the valuation date,
[date, scenario].
"""

import numpy as np

from adosse.arrays import Floats
from adosse.compiled import step


@step
def collect(
    paid: float,
    book: float,
    owed: Floats,  # [term]
    held: Floats,  # the share still held, times the price level for indexed bonds
    prices: Floats,
    received: Floats,
    total_book: Floats,
    total_market: Floats,
) -> None:
    """Add one ladder's payment, and its values once that is made."""
    for s in range(len(held)):
        received[s] += held[s] * paid
        total_book[s] += held[s] * book
    for term in range(len(owed)):
        amount = owed[term]
        for s in range(len(held)):
            total_market[s] += amount * held[s] * prices[term, s]


@step
def value_variable_coupons(
    tenor: int,
    paid_next: float,
    owed: Floats,  # [term], from 1
    held: Floats,
    prices: Floats,
    next_coupon: Floats,
    market: Floats,
) -> None:
    """Value the coupons at the forward swap rates, and fix the next one."""
    size = len(held)
    annuity, start = np.zeros(size), np.ones(size)
    for term in range(tenor - 1):
        for s in range(size):
            annuity[s] += prices[term, s]
    for term in range(len(owed)):
        amount, fixed = owed[term], paid_next if term == 0 else 0.0
        for s in range(size):
            end = prices[term + tenor - 1, s]
            rate = (start[s] - end) / (annuity[s] + end)
            next_coupon[s] += fixed * rate
            market[s] += amount * held[s] * rate * prices[term, s]
            annuity[s] += end - prices[term, s]
            start[s] = prices[term, s]


@step
def collect_bought(
    t: int,
    spread_discount: Floats,  # [term]
    prices: Floats,
    flows: Floats,
    book: Floats,
    received: Floats,
    total_book: Floats,
    total_market: Floats,
) -> None:
    for s in range(len(received)):
        received[s] += flows[t, s]
        total_book[s] += book[t, s]
    for term in range(len(spread_discount) - 1):
        factor = spread_discount[term]
        for s in range(len(received)):
            total_market[s] += factor * flows[t + 1 + term, s] * prices[term, s]


@step
def book_income(
    received: Floats,
    closing_book: Floats,
    bonds_book: Floats,
    cash: Floats,
    bond_income: Floats,
    income: Floats,
) -> None:
    """Income is what was received, plus the rise in book value. Both are cleared for the next year."""
    for s in range(len(cash)):
        bond_income[s] = received[s] + closing_book[s] - bonds_book[s]
        income[s] += bond_income[s]
        cash[s] += received[s]
        bonds_book[s] = closing_book[s]
        received[s] = closing_book[s] = 0.0


@step
def trade(
    wanted: Floats,
    variable_gains: Floats,  # the unrealised gain on variable-rate bonds
    tax_rate: float,  # 0 where the capitalisation reserve moves gross of tax
    kept: Floats,  # out: the share of each bond that is not sold
    bought: Floats,  # out
    held: Floats,
    market: Floats,
    book: Floats,
    cash: Floats,
    reserve: Floats,
    move: Floats,
    notional_tax: Floats,
    realised: Floats,
    income: Floats,
) -> None:
    """The net gain on bonds other than variable-rate ones goes to the capitalisation reserve.

    A net loss comes out of it while it lasts. All else is income.
    """
    for s in range(len(wanted)):
        keep = wanted[s] / market[s] if wanted[s] < market[s] else 1.0
        kept[s] = keep
        bought[s] = max(wanted[s] - market[s], 0.0)
        gain = (1.0 - keep) * (market[s] - book[s])
        taken = max(gain - (1.0 - keep) * variable_gains[s], -reserve[s])
        held[s] *= keep
        cash[s] -= wanted[s] - market[s]
        market[s] = wanted[s]
        book[s] = keep * book[s] + bought[s]
        move[s] = taken
        notional_tax[s] = taken * tax_rate
        reserve[s] += taken * (1.0 - tax_rate)
        realised[s] += gain - taken
        income[s] += gain - taken


@step
def buy_at_par(
    t: int,
    shares: Floats,  # [term], of what is bought
    spread_discount: Floats,  # [term]
    kept: Floats,
    bought: Floats,
    prices: Floats,
    flows: Floats,
    book: Floats,
    annuity: Floats,  # scratch
    coupons: Floats,  # scratch
) -> None:
    """Take the sales off the earlier bonds, and add the new ones, from the longest down."""
    size = len(kept)
    for s in range(size):
        annuity[s] = coupons[s] = 0.0
    for term in range(len(shares)):
        factor = spread_discount[term]
        for s in range(size):
            annuity[s] += factor * prices[term, s]
    running = 0.0
    for term in range(len(shares) - 1, -1, -1):
        share, factor = shares[term], spread_discount[term]
        running += share
        if share:
            for s in range(size):
                coupons[s] += share * (1.0 - factor * prices[term, s]) / annuity[s]
        for s in range(size):
            annuity[s] -= factor * prices[term, s]
            flows[t + 1 + term, s] = kept[s] * flows[t + 1 + term, s] + bought[s] * (coupons[s] + share)
            book[t + term, s] = kept[s] * book[t + term, s] + bought[s] * running
