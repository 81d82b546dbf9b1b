"""Compiled steps on the ledger. Arrays are [scenario] unless marked."""

from adosse.arrays import Floats
from adosse.compiled import step, summing_step


@step
def policyholder_share(
    reserves: Floats, sharing_reserve: Floats, bonds: Floats, holdings: Floats, cash: Floats, share: Floats
) -> None:
    for s in range(len(share)):
        assets = bonds[s] + holdings[s] + cash[s]
        share[s] = min((reserves[s] + sharing_reserve[s]) / assets, 1.0) if assets > 0 else 1.0


@step
def strike_result(
    financial_income: Floats,
    technical_result: Floats,
    management_loadings: Floats,
    net_interest: Floats,
    released: Floats,
    added: Floats,
    result: Floats,
) -> None:
    """The result before tax. The technical result counts the loadings, so interest is taken gross."""
    for s in range(len(result)):
        credited = net_interest[s] + management_loadings[s] - released[s] + added[s]
        result[s] = financial_income[s] + technical_result[s] - credited


@step
def pay_tax(
    rate: float,
    reserve_is_taxed: bool,
    capitalisation_move: Floats,
    notional_tax: Floats,
    tax: Floats,
    result: Floats,
    cash: Floats,
    own_funds: Floats,
) -> None:
    for s in range(len(result)):
        taxable = result[s] + (capitalisation_move[s] if reserve_is_taxed else 0.0)
        due = rate * max(taxable, 0.0)
        net = result[s] + notional_tax[s] - due
        tax[s] = due
        result[s] = net
        cash[s] -= due
        own_funds[s] += net


@step
def track_imbalance(
    bonds: Floats,
    holdings: Floats,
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
        worst[s] = max(worst[s], abs(bonds[s] + holdings[s] + cash[s] - provisions - own_funds[s]))


@step
def deflate_flows(
    opening_deflator: Floats,
    deflator: Floats,
    premiums: Floats,
    immediate_surrenders: Floats,
    investment_expenses: Floats,
    deaths: Floats,
    surrenders: Floats,
    levies: Floats,
    expenses: Floats,
    tax: Floats,
    guaranteed_benefits: Floats,
    best_estimate: Floats,
    discretionary: Floats,
    tax_value: Floats,
) -> None:
    for s in range(len(deflator)):
        early = immediate_surrenders[s] + investment_expenses[s] - premiums[s]
        benefits = deaths[s] + surrenders[s] + levies[s]
        best_estimate[s] += opening_deflator[s] * early + deflator[s] * (benefits + expenses[s])
        discretionary[s] += deflator[s] * (benefits - guaranteed_benefits[s])
        tax_value[s] += deflator[s] * tax[s]


@summing_step
def sum_lines(
    rows: Floats,  # [line, scenario]
    at_opening: int,
    opening_deflator: Floats,
    deflator: Floats,
    sums: Floats,  # [line]
    deflated_sums: Floats,  # [line]
) -> None:
    for line in range(len(rows)):
        row = rows[line]
        weights = opening_deflator if line < at_opening else deflator
        plain = deflated = 0.0
        for s in range(len(row)):
            plain += row[s]
            deflated += row[s] * weights[s]
        sums[line] = plain
        deflated_sums[line] = deflated
