"""Compiled steps on the ledger. Arrays are [scenario] unless marked."""

from adosse.arrays import Floats, Ints
from adosse.compiled import step, summing_step


@step
def policyholder_share(
    reserves: Floats,
    sharing_reserve: Floats,
    bonds: Floats,
    holdings: Floats,
    hedges: Floats,
    cash: Floats,
    share: Floats,
) -> None:
    for s in range(len(share)):
        assets = bonds[s] + holdings[s] + hedges[s] + cash[s]
        share[s] = min((reserves[s] + sharing_reserve[s]) / assets, 1.0) if assets > 0 else 1.0


@step
def strike_result(
    tax_rate: float,
    reserve_is_taxed: bool,
    dividend_share: float,
    financial_income: Floats,
    technical_result: Floats,
    unit_result: Floats,
    management_loadings: Floats,
    net_interest: Floats,
    released: Floats,
    added: Floats,
    capitalisation_move: Floats,
    notional_tax: Floats,
    tax: Floats,
    result: Floats,
    dividends: Floats,
    cash: Floats,
    own_funds: Floats,
) -> None:
    """The technical result counts the loadings, so interest is taken gross of them."""
    for s in range(len(result)):
        credited = net_interest[s] + management_loadings[s] - released[s] + added[s]
        gross = financial_income[s] + technical_result[s] + unit_result[s] - credited
        tax[s] = tax_rate * max(gross + (capitalisation_move[s] if reserve_is_taxed else 0.0), 0.0)
        result[s] = gross + notional_tax[s] - tax[s]
        dividends[s] = max(min(dividend_share * result[s], own_funds[s] + result[s]), 0.0)
        cash[s] -= tax[s] + dividends[s]
        own_funds[s] += result[s] - dividends[s]


@step
def track_imbalance(
    bonds: Floats,
    holdings: Floats,
    hedges: Floats,
    cash: Floats,
    reserves: Floats,
    sharing_reserve: Floats,
    liquidity_provision: Floats,
    capitalisation_reserve: Floats,
    own_funds: Floats,
    worst: Floats,
) -> None:
    for s in range(len(worst)):
        provisions = reserves[s] + sharing_reserve[s] + liquidity_provision[s] + capitalisation_reserve[s]
        worst[s] = max(
            worst[s], abs(bonds[s] + holdings[s] + hedges[s] + cash[s] - provisions - own_funds[s])
        )


@summing_step
def record(
    rows: Floats,  # [line, scenario and padding]
    used: Ints,
    at_opening: int,
    movements: int,
    signs: Floats,  # [value, line]
    opening_deflator: Floats,
    deflator: Floats,
    values: Floats,  # [value, scenario]
    sums: Floats,  # [line]
    deflated_sums: Floats,  # [line]
) -> None:
    """Sum each line over the scenarios, add it to the values that count it, and clear it if a movement."""
    size = len(deflator)
    for line in used:
        plain = deflated = 0.0
        early = line < at_opening
        for s in range(size):
            plain += rows[line, s]
            deflated += rows[line, s] * (opening_deflator[s] if early else deflator[s])
        sums[line] = plain
        deflated_sums[line] = deflated
        for value in range(len(signs)):
            sign = signs[value, line]
            if sign:
                for s in range(size):
                    values[value, s] += sign * rows[line, s] * (opening_deflator[s] if early else deflator[s])
        if line < movements:
            for s in range(size):
                rows[line, s] = 0.0
