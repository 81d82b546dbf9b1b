"""The bonds of a block of scenarios: those of the valuation date, and those bought since."""

from dataclasses import replace

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats, state_array
from adosse.assets import bond_steps as steps
from adosse.assets import duration_steps
from adosse.assets.inventory import InvestmentPolicy, Purchase
from adosse.assets.ladders import Ladder, Ladders
from adosse.simulation.block import Year


def terms_needed(ladders: Ladders, bought: int, horizon: int) -> list[int]:
    """For each year, the longest zero-coupon bond whose price the bonds need at its end."""
    held = [ladder for ladder in (ladders.fixed, ladders.variable, ladders.indexed) if ladder]
    return [
        max([bought, *(each.last - t + max(each.per_rate, default=1) - 1 for each in held if each.last > t)])
        for t in range(1, horizon + 1)
    ]


class _Bought:
    """All that is bought from issuers of one spread and one default rate."""

    def __init__(self, purchases: list[Purchase], longest: int, horizon: int, size: int) -> None:
        terms = [purchase.maturity - 1 for purchase in purchases]
        self.shares = np.bincount(terms, [purchase.share for purchase in purchases], longest).astype(
            np.float64
        )
        self.spread_discount = np.exp(-purchases[0].spread * np.arange(1, len(self.shares) + 1))
        self.default_rate = purchases[0].default_rate
        self.flows, self.book = (state_array(horizon + len(self.shares) + 1, size) for _ in range(2))


class BondPortfolio:
    def __init__(self, ladders: Ladders, policy: InvestmentPolicy, horizon: int, ledger: Ledger) -> None:
        self._ladders, self._policy, self._ledger, self._limits = (
            ladders,
            policy,
            ledger,
            policy.maturity_limits,
        )
        by_credit: dict[tuple[float, float], list[Purchase]] = {}
        for purchase in policy.purchases:
            by_credit.setdefault((purchase.spread, purchase.default_rate), []).append(purchase)
        self._bought = [
            _Bought(alike, policy.longest_purchase, horizon, ledger.size) for alike in by_credit.values()
        ]
        self._held, self._next_coupon, self._variable_gains = (state_array(ledger.size) for _ in range(3))
        self._received, self._book, self._kept, self._spent = (state_array(ledger.size) for _ in range(4))
        self._scratch = state_array(ledger.size), state_array(ledger.size)
        self._variable_value, self._maturity = state_array(ledger.size), state_array(ledger.size)
        self._held[:] = 1.0
        for ladder in (ladders.fixed, ladders.variable, ladders.indexed):
            if ladder:
                ledger.bonds_book += ladder.book[0]
                ledger.bonds_market += ladder.opening_value
        if ladders.variable:
            self._next_coupon[:] = ladders.variable.first_payment - ladders.variable.known.paid[1]

    def earn(self, year: Year) -> None:
        """Collect coupons and redemptions, and move to the year end's prices."""
        ledger, ladders, t = self._ledger, self._ladders, year.number
        sums = (self._received, self._book, ledger.bonds_market)
        ledger.bonds_market.fill(0.0)
        if ladders.variable:  # first, while the sums hold nothing else
            self._collect_variable(ladders.variable, year)
        if ladders.fixed:
            self._collect(ladders.fixed, t, self._held, year.prices)
        if ladders.indexed:
            self._collect(ladders.indexed, t, self._held * year.price_level, year.real_prices)
        for bought in self._bought:
            if bought.default_rate:
                for amounts in (bought.flows, bought.book):
                    amounts[t : t + len(bought.shares)] *= 1 - bought.default_rate
            steps.collect_bought(t, bought.spread_discount, year.prices, bought.flows, bought.book, *sums)
        steps.book_income(
            self._received,
            self._book,
            ledger.bonds_book,
            ledger.cash,
            ledger.bond_income,
            ledger.financial_income,
        )

    def _collect(self, ladder: Ladder, t: int, held: Floats, prices: Floats) -> None:
        if t <= ladder.last:
            known, sums = ladder.known, (self._received, self._book, self._ledger.bonds_market)
            steps.collect(known.paid[t], ladder.book[t], known.owed[t, t + 1 :], held, prices, *sums)

    def _collect_variable(self, ladder: Ladder, year: Year) -> None:
        t, market = year.number, self._ledger.bonds_market
        self._collect(ladder, t, self._held, year.prices)
        self._received += self._held * self._next_coupon
        self._next_coupon.fill(0.0)
        for tenor, leg in ladder.per_rate.items() if t < ladder.last else ():
            steps.value_variable_coupons(
                tenor,
                leg.paid[t + 1],
                leg.owed[t, t + 1 :],
                self._held,
                year.prices,
                self._next_coupon,
                market,
            )
        self._variable_value[:] = market
        np.subtract(market, self._book, out=self._variable_gains)

    def _timed_value(self, year: Year) -> Floats:
        """Each flow's value times its term, added up. A variable-rate bond counts as due in a year."""
        t, ladders, timed = year.number, self._ladders, self._variable_value.copy()
        for ladder, held, prices in (
            (ladders.fixed, self._held, year.prices),
            (ladders.indexed, self._held * year.price_level, year.real_prices),
        ):
            if ladder and t < ladder.last:
                duration_steps.add_timed_ladder(ladder.known.owed[t, t + 1 :], held, prices, timed)
        for bought in self._bought:
            duration_steps.add_timed_bought(t, bought.spread_discount, bought.flows, year.prices, timed)
        return timed

    def _steer(self, year: Year, timed: Floats) -> None:
        """Choose the maturity of new bonds, if the policy does, and record the duration that they bring."""
        ledger, control = self._ledger, self._policy.duration
        durations = np.zeros((self._policy.longest_purchase, ledger.size))
        for bought in self._bought:
            duration_steps.par_durations(bought.spread_discount, year.prices, bought.shares.sum(), durations)
        if self._limits is None:  # the usual mix stands as the one choice
            durations = sum(bought.shares for bought in self._bought) @ durations[None]
        duration_steps.choose_maturity(
            self._limits or (1, 1, 1),
            float(control.tolerance or 0.0) if control else 0.0,
            durations,
            timed * self._kept,
            self._spent,
            ledger.bonds_market,
            ledger.duration_of_liabilities,
            self._maturity,
            ledger.duration_of_bonds,
        )

    def traded(self, s: int) -> tuple[float, float, list[Purchase]]:
        """In one scenario: the share of the opening bonds still held, and the year's spending and its mix."""
        mix = [
            replace(part, maturity=int(self._maturity[s])) if self._limits else part
            for part in self._policy.purchases
        ]
        return float(self._held[s]), float(self._spent[s]), mix

    def trade(self, year: Year, wanted: Floats) -> None:
        """Sell the same share of every bond, or buy new ones, to be worth `wanted`."""
        ledger, timed = self._ledger, self._timed_value(year) if self._policy.duration else None
        steps.trade(
            wanted,
            self._variable_gains,
            ledger.rules.tax_rate if ledger.rules.capitalisation_reserve_net_of_tax else 0.0,
            self._kept,
            self._spent,
            self._held,
            ledger.bonds_market,
            ledger.bonds_book,
            ledger.cash,
            ledger.capitalisation_reserve,
            ledger.capitalisation_move,
            ledger.notional_tax,
            ledger.realised_gains,
            ledger.financial_income,
        )
        if timed is not None:
            self._steer(year, timed)
        for bought in self._bought:
            terms = (bought.spread_discount, self._kept, self._spent, year.prices, bought.flows, bought.book)
            if self._limits:
                duration_steps.buy_chosen(year.number, bought.shares.sum(), self._maturity, *terms)
            else:
                steps.buy_at_par(year.number, bought.shares, *terms, *self._scratch)
