"""Compiled steps on the assets. Arrays are [scenario] unless marked.

`flows` and `book` are the bond ladders, [date, scenario]. `market`, `cost` and `impairment` are those of the
holdings, [line, scenario].
"""

import numpy as np

from adosse.arrays import Floats, Ints
from adosse.compiled import step

# An unrealised loss counts as lasting when the line is more than 20% under its cost.
_LASTING_LOSS = 0.8


@step
def pay_expenses(
    rate: float, bonds: Floats, holdings: Floats, cash: Floats, expenses: Floats, income: Floats
) -> None:
    for s in range(len(cash)):
        due = rate * max(bonds[s] + holdings[s] + cash[s], 0.0)
        expenses[s] = due
        income[s] -= due
        cash[s] -= due


@step
def earn(
    t: int,
    short_rate: Floats,
    flows: Floats,
    book: Floats,
    cash: Floats,
    cash_interest: Floats,
    bond_income: Floats,
    income: Floats,
) -> None:
    received, opening, closing = flows[t], book[t - 1], book[t]
    for s in range(len(cash)):
        interest = cash[s] * short_rate[s]
        accrued = received[s] + closing[s] - opening[s]
        cash[s] += interest + received[s]
        cash_interest[s] = interest
        bond_income[s] = accrued
        income[s] += interest + accrued


@step
def mark_to_market(
    t: int,
    last: int,  # the date of the last flow
    prices: Floats,  # [term, scenario]
    growth: Floats,  # [index, scenario]
    index_of: Ints,  # [line]
    flows: Floats,
    market: Floats,
    bonds_market: Floats,
    class_market: Floats,  # [index, scenario]
) -> None:
    bonds_market[:] = 0.0
    for date in range(t + 1, last + 1):
        due, price = flows[date], prices[date - t - 1]
        for s in range(len(due)):
            bonds_market[s] += due[s] * price[s]
    class_market[:] = 0.0
    for line in range(len(market)):
        value, move, total = market[line], growth[index_of[line]], class_market[index_of[line]]
        for s in range(len(value)):
            value[s] *= move[s]
            total[s] += value[s]


@step
def unrealised_gains(market: Floats, cost: Floats, gains: Floats) -> None:
    """The gains of the lines that show one; lines at a loss do not offset them."""
    gains[:] = 0.0
    for line in range(len(market)):
        value, paid = market[line], cost[line]
        for s in range(len(gains)):
            gains[s] += max(value[s] - paid[s], 0.0)


@step
def realise_gains(
    amounts: Floats,  # in: what is wanted; out: what there was to realise
    market: Floats,
    cost: Floats,
    holdings_book: Floats,
    realised: Floats,
    income: Floats,
) -> None:
    """Sell and buy back the same share of each line that shows a gain."""
    share = np.empty_like(amounts)
    unrealised_gains(market, cost, share)
    for s in range(len(amounts)):
        taken = min(amounts[s], share[s])
        share[s] = taken / share[s] if taken > 0 else 0.0
        amounts[s] = taken
        holdings_book[s] += taken
        realised[s] += taken
        income[s] += taken
    for line in range(len(market)):
        value, paid = market[line], cost[line]
        for s in range(len(share)):
            paid[s] += share[s] * max(value[s] - paid[s], 0.0)


@step
def investable(bonds_market: Floats, class_market: Floats, cash: Floats, total: Floats) -> None:
    """The market value to allocate. A fund worth less than nothing sells all, and never goes short."""
    for s in range(len(total)):
        total[s] = bonds_market[s] + cash[s]
    for index in range(len(class_market)):
        value = class_market[index]
        for s in range(len(total)):
            total[s] += value[s]
    for s in range(len(total)):
        total[s] = max(total[s], 0.0)


@step
def rebalance_holdings(
    total: Floats,
    weights: Floats,  # [index]
    lines_in: Floats,  # [index], the number of lines in each class
    index_of: Ints,  # [line]
    class_market: Floats,  # [index, scenario], before trading
    market: Floats,
    cost: Floats,
    cash: Floats,
    realised: Floats,
    income: Floats,
) -> None:
    """Lines are bought and sold pro rata; a class that is worth nothing is bought in equal parts."""
    for line in range(len(market)):
        index = index_of[line]
        value, paid, held = market[line], cost[line], class_market[index]
        weight, equal_part = weights[index], 1.0 / lines_in[index]
        for s in range(len(total)):
            now, target = value[s], weight * total[s]
            ratio = target / held[s]
            wanted = ratio * now if held[s] > 0 else target * equal_part
            sold_share = 1.0 - ratio if target < held[s] else 0.0
            gain = sold_share * (now - paid[s])
            paid[s] += wanted - now + gain
            value[s] = wanted
            cash[s] -= wanted - now
            realised[s] += gain
            income[s] += gain


@step
def rebalance_bonds(
    t: int,
    last: int,  # the date of the last flow, that of the new bond included
    maturity: int,
    weight: float,
    total: Floats,
    prices: Floats,  # [term, scenario]
    flows: Floats,
    book: Floats,
    bonds_market: Floats,
    bonds_book: Floats,
    cash: Floats,
    gains: Floats,
) -> None:
    """Sell the same share of every bond, or buy a new one at par."""
    size = len(total)
    kept, bought, coupon = np.empty(size), np.empty(size), np.zeros(size)
    held = book[t]
    for s in range(size):
        now, wanted = bonds_market[s], weight * total[s]
        keep = wanted / now if wanted < now else 1.0
        kept[s] = keep
        bought[s] = max(wanted - now, 0.0)
        gains[s] = (1.0 - keep) * (now - held[s])
        cash[s] -= wanted - now
        bonds_market[s] = wanted
    for term in range(maturity):
        price = prices[term]
        for s in range(size):
            coupon[s] += price[s]
    price = prices[maturity - 1]
    for s in range(size):
        coupon[s] = bought[s] * (1.0 - price[s]) / coupon[s]
    for date in range(t + 1, last + 1):
        due, before = flows[date], book[date - 1]
        running = 1.0 if date <= t + maturity else 0.0
        redeemed = 1.0 if date == t + maturity else 0.0
        for s in range(size):
            due[s] = due[s] * kept[s] + running * coupon[s] + redeemed * bought[s]
            before[s] = before[s] * kept[s] + running * bought[s]
    for s in range(size):
        bonds_book[s] = held[s]


@step
def book_bond_gains(
    gains: Floats,
    tax_rate: float,  # 0 where the reserve moves gross of tax
    reserve: Floats,
    move: Floats,
    notional_tax: Floats,
    realised: Floats,
    income: Floats,
) -> None:
    """Gains go to the capitalisation reserve; losses come out of it while it lasts, then out of income."""
    for s in range(len(gains)):
        taken = max(gains[s], -reserve[s])
        uncovered = gains[s] - taken
        move[s] = taken
        notional_tax[s] = taken * tax_rate
        reserve[s] += taken * (1.0 - tax_rate)
        realised[s] += uncovered
        income[s] += uncovered


@step
def impair(market: Floats, cost: Floats, impairment: Floats, charge: Floats, income: Floats) -> None:
    for line in range(len(market)):
        value, paid, provided = market[line], cost[line], impairment[line]
        for s in range(len(charge)):
            needed = paid[s] - value[s] if value[s] < _LASTING_LOSS * paid[s] else 0.0
            change = needed - provided[s]
            provided[s] = needed
            charge[s] += change
            income[s] -= change


@step
def sum_holdings(
    market: Floats, cost: Floats, impairment: Floats, holdings_market: Floats, holdings_book: Floats
) -> None:
    holdings_market[:] = 0.0
    holdings_book[:] = 0.0
    for line in range(len(market)):
        value, paid, provided = market[line], cost[line], impairment[line]
        for s in range(len(value)):
            holdings_market[s] += value[s]
            holdings_book[s] += paid[s] - provided[s]


@step
def provide_for_liquidity(
    holdings_market: Floats, holdings_book: Floats, provision: Floats, charge: Floats, income: Floats
) -> None:
    """A third of the net unrealised loss each year, up to that loss (Code des assurances, R343-5)."""
    for s in range(len(provision)):
        loss = max(holdings_book[s] - holdings_market[s], 0.0)
        needed = min(provision[s] + loss / 3.0, loss)
        change = needed - provision[s]
        provision[s] = needed
        charge[s] += change
        income[s] -= change
