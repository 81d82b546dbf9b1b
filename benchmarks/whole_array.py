"""The same model in NumPy alone, each formula on whole [line, scenario] arrays: the benchmark's yardstick.

It is meant to be a fair rival. It shares the engine's bond ladders and schedules, sums by matrix products,
and keeps only each scenario's present values, where the engine also keeps a ledger and each line's value.
It covers what the example uses: no premiums, no stress on lapses, no asset provisions.
"""

import numpy as np

from adosse.arrays import Floats
from adosse.projection.fund import Fund, Policy
from adosse.scenarios.block import Block, Year


def _spread(values: Floats, size: int) -> Floats:
    return np.repeat(values[:, None], size, axis=1)


def _ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    return np.divide(top, bottom, out=np.full(len(bottom), float(otherwise)), where=bottom > 0)


class _Assets:
    """Bonds, cash and one class of holdings."""

    def __init__(self, fund: Fund, block: Block, policy: Policy) -> None:
        assets, size = fund.assets, block.size
        self.policy = policy.investment
        dates = max(assets.bonds.longest, len(block.years) + self.policy.reinvestment_maturity) + 1
        self.flows, self.book = (_spread(np.pad(a, (0, dates - len(a))), size) for a in assets.bond_ladders)
        self.market = _spread(assets.holdings.market_value, size)
        self.cost = _spread(assets.holdings.cost, size)
        self.cash = np.full(size, assets.cash)

    def book_value(self, t: int) -> Floats:
        return self.book[t] + self.cost.sum(axis=0) + self.cash

    def realise(self, wanted: Floats) -> Floats:
        gains = np.maximum(self.market - self.cost, 0)
        available = gains.sum(axis=0)
        taken = np.minimum(wanted, available)
        self.cost += gains * _ratio(taken, available)
        return taken

    def earn_and_trade(self, year: Year, growth: Floats) -> tuple[Floats, Floats]:
        """The income, and the gain on bond sales."""
        t, policy, prices = year.number, self.policy, year.prices
        interest = self.cash * year.short_rate
        self.cash += interest + self.flows[t]
        self.market *= growth
        harvest = policy.gain_harvest * np.maximum(self.market - self.cost, 0)
        self.cost += harvest
        income = interest + self.flows[t] + self.book[t] - self.book[t - 1] + harvest.sum(axis=0)

        ahead = slice(t + 1, t + 1 + len(prices))
        bonds, held = np.einsum("ds,ds->s", self.flows[ahead], prices), self.market.sum(axis=0)
        self.worth = bonds + held + self.cash
        total = np.maximum(self.worth, 0)
        wanted, wanted_bonds = policy.class_weights["equity"] * total, policy.bond_weight * total
        self.cash += held - wanted + bonds - wanted_bonds

        market = np.where(held > 0, self.market * _ratio(wanted, held), wanted / len(self.market))
        gains = np.maximum(1 - _ratio(wanted, held, 1), 0) * (self.market - self.cost)
        self.cost += market - self.market + gains
        self.market = market

        kept, bought = np.minimum(_ratio(wanted_bonds, bonds, 1), 1), np.maximum(wanted_bonds - bonds, 0)
        on_bonds, term = (1 - kept) * (bonds - self.book[t]), policy.reinvestment_maturity
        self.flows[ahead] *= kept
        self.book[t : ahead.stop] *= kept
        self.flows[t + 1 : t + term + 1] += bought * (1 - prices[term - 1]) / prices[:term].sum(axis=0)
        self.flows[t + term] += bought
        self.book[t : t + term] += bought
        return income + gains.sum(axis=0), on_bonds


def _release(vintages: Floats, need: Floats, policy: Policy) -> tuple[Floats, Floats]:
    """What is released, and the seven vintages left."""
    limits, total = policy.crediting, vintages.sum(axis=0)
    wanted = np.maximum(need, limits.minimum_release * total) - vintages[0]
    extra = np.clip(wanted, 0, limits.maximum_release * (total - vintages[0]))
    return vintages[0] + extra, np.clip(vintages[1:].cumsum(axis=0) - extra, 0, vintages[1:])


def project_whole_array(fund: Fund, block: Block, policy: Policy) -> Floats:
    """The present values of each scenario, in the order of `adosse.accounts.ledger.Value`."""
    owed, rules, size = fund.liabilities, fund.rules, block.size
    points, schedule, costs, law = owed.points, owed.schedule, owed.expenses, owed.lapses.dynamic
    weights, loading = owed.lapses.expected_rate, points.management_loading
    assets = _Assets(fund, block, policy)
    reserve, guaranteed, policies, gap, vintages = (
        _spread(opening, size)
        for opening in (
            points.reserve,
            points.reserve,
            points.policies,
            points.opening_rate_gap,
            owed.profit_sharing_reserve,
        )
    )
    rc, total = np.full(size, owed.capitalisation_reserve), reserve.sum(axis=0)
    best_estimate, discretionary, tax_value = np.zeros((3, size))

    for row, year in enumerate(block.years):
        floor, penalty, q = schedule.floor[row], schedule.penalty[row], points.death_rates[row]
        growth = year.growth[block.index_names.index("equity")]
        book = assets.book_value(row)
        theta = np.minimum(_ratio(total + vintages.sum(axis=0), book, 1), 1)
        fees = costs.on_assets * np.maximum(book, 0)
        assets.cash -= fees
        income, on_bonds = assets.earn_and_trade(year, growth)
        income += np.minimum(rc + on_bonds, 0) - fees
        rc = np.maximum(rc + on_bonds, 0)

        income += assets.realise(np.maximum(_ratio(floor @ reserve, theta) - income, 0))
        earned = points.profit_share[:, None] * _ratio(theta * income, total)
        served = np.maximum(floor[:, None], earned) - loading[:, None]
        expected = weights.one_year * year.short_rate + weights.ten_year * year.long_rate
        expected += weights.equity * (growth - 1)
        short = np.maximum(expected + policy.crediting.target_spread - served, 0)
        need = np.einsum("ls,ls->s", short, reserve)
        released, vintages = _release(vintages, need, policy)
        passed_on = theta * _ratio(points.profit_share @ reserve, total)
        gains = assets.realise(_ratio(np.maximum(need - released, 0), passed_on))
        income += gains
        budget = released + gains * passed_on
        served += short * np.minimum(_ratio(budget, need, 1), 1) + _ratio(np.maximum(budget - need, 0), total)

        lapses = np.clip(schedule.structural_lapses[row, :, None] + np.interp(gap, law.gaps, law.rates), 0, 1)
        gap, loadings, interest = served - expected, loading @ reserve, served * reserve
        levies = rules.social_levies * np.maximum(interest, 0)
        reserve += interest - levies
        staying = (1 - q[:, None]) * (1 - lapses)
        penalties = (penalty * (1 - q)) @ (lapses * reserve)
        before = reserve.sum(axis=0)
        reserve *= staying
        total = reserve.sum(axis=0)
        benefits, levied = before - total - penalties, levies.sum(axis=0)
        expenses = costs.per_policy * (1 + costs.inflation) ** year.number * policies.sum(axis=0)
        expenses += costs.on_benefits * benefits
        policies *= staying

        rate = floor - loading
        bare = (1 + rate) @ guaranteed
        guaranteed *= (1 + rate - rules.social_levies * np.maximum(rate, 0))[:, None]
        bare -= (penalty * (1 - q)) @ (lapses * guaranteed)
        guaranteed *= staying
        bare -= guaranteed.sum(axis=0)

        technical = loadings + penalties - expenses
        due = np.maximum(0.85 * theta * income + np.minimum(0.9 * technical, technical), 0)
        credited = interest.sum(axis=0) + loadings - released
        added = np.maximum(due - credited, 0)
        vintages = np.vstack([vintages, added])
        tax = rules.tax_rate * np.maximum(income + technical - credited - added, 0)
        paid = benefits + levied + expenses
        assets.cash -= paid + tax
        best_estimate += year.opening_deflator * fees + year.deflator * paid
        discretionary += year.deflator * (benefits + levied - bare)
        tax_value += year.deflator * tax

    worth, book = assets.worth - paid - tax, assets.book_value(len(block.years))
    final = total + vintages.sum(axis=0)
    final += np.minimum(_ratio(final, book, 1), 1) * np.maximum(worth - book, 0)
    best_estimate += year.deflator * final
    discretionary += year.deflator * (final - guaranteed.sum(axis=0))
    return np.array([best_estimate, discretionary, tax_value, year.deflator * (worth - final)])
