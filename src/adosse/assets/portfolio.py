"""The assets of a block of scenarios, through the projection."""

import numpy as np

from adosse.accounts.ledger import Ledger
from adosse.arrays import Floats
from adosse.assets import steps
from adosse.assets.inventory import Assets, InvestmentPolicy
from adosse.scenarios.block import Block, Year


def terms_needed(assets: Assets, policy: InvestmentPolicy, horizon: int) -> list[int]:
    """For each year, the longest zero-coupon bond whose price the portfolio needs at its end."""
    return [max(assets.bonds.longest - t, policy.reinvestment_maturity) for t in range(1, horizon + 1)]


class Portfolio:
    def __init__(self, assets: Assets, policy: InvestmentPolicy, block: Block, ledger: Ledger) -> None:
        self._policy = policy
        self._ledger = ledger
        self._open_bonds(assets, block)
        self._open_holdings(assets, block)
        ledger.cash[:] = assets.cash
        self._scratch = np.empty(block.size)
        self._total = np.empty(block.size)

    def _open_bonds(self, assets: Assets, block: Block) -> None:
        flows, book = assets.bond_ladders
        self._last_flow = len(flows) - 1
        dates = max(self._last_flow, len(block.years) + self._policy.reinvestment_maturity) + 1
        self._flows, self._book = np.zeros((2, dates, block.size))
        self._flows[: len(flows)] = flows[:, None]
        self._book[: len(book)] = book[:, None]
        self._ledger.bonds_book[:] = book[0]
        self._ledger.bonds_market[:] = flows @ block.curve.discount(np.arange(len(flows)))

    def _open_holdings(self, assets: Assets, block: Block) -> None:
        holdings, names, weights = assets.holdings, block.index_names, self._policy.class_weights
        # A class that is to be bought, and is not held yet, starts as one empty line.
        unheld = [name for name in weights if weights[name] > 0 and name not in holdings.asset_class]
        self._index_of = np.array([names.index(name) for name in (*holdings.asset_class, *unheld)], np.int64)
        self._weights = np.array([weights.get(name, 0.0) for name in names], np.float64)
        self._lines_in = np.bincount(self._index_of, minlength=len(names)).astype(np.float64)
        self._class_market = np.empty((len(names), block.size))
        self._market, self._cost, self._impairment = (
            np.repeat(np.pad(opening, (0, len(unheld)))[:, None], block.size, axis=1)
            for opening in (holdings.market_value, holdings.cost, holdings.impairment)
        )
        self._sum_holdings()

    def _sum_holdings(self) -> None:
        ledger = self._ledger
        steps.sum_holdings(
            self._market, self._cost, self._impairment, ledger.holdings_market, ledger.holdings_book
        )

    def pay_expenses(self, rate: float) -> None:
        ledger = self._ledger
        steps.pay_expenses(
            rate,
            ledger.bonds_book,
            ledger.holdings_book,
            ledger.cash,
            ledger.investment_expenses,
            ledger.financial_income,
        )

    def earn(self, year: Year) -> None:
        """Collect interest, coupons and redemptions, and move to the year end's prices."""
        ledger = self._ledger
        steps.earn(
            year.number,
            year.short_rate,
            self._flows,
            self._book,
            ledger.cash,
            ledger.cash_interest,
            ledger.bond_income,
            ledger.financial_income,
        )
        steps.mark_to_market(
            year.number,
            self._last_flow,
            year.prices,
            year.growth,
            self._index_of,
            self._flows,
            self._market,
            ledger.bonds_market,
            self._class_market,
        )

    def realise_gains(self, amounts: Floats) -> None:
        """Realise gains on holdings, up to `amounts`, which then holds what was realised."""
        ledger = self._ledger
        steps.realise_gains(
            amounts,
            self._market,
            self._cost,
            ledger.holdings_book,
            ledger.realised_gains,
            ledger.financial_income,
        )

    def trade(self, year: Year) -> None:
        """Harvest gains, then return to the target weights."""
        ledger = self._ledger
        steps.unrealised_gains(self._market, self._cost, self._scratch)
        self._scratch *= self._policy.gain_harvest
        self.realise_gains(self._scratch)
        steps.investable(ledger.bonds_market, self._class_market, ledger.cash, self._total)
        steps.rebalance_holdings(
            self._total,
            self._weights,
            self._lines_in,
            self._index_of,
            self._class_market,
            self._market,
            self._cost,
            ledger.cash,
            ledger.realised_gains,
            ledger.financial_income,
        )
        self._rebalance_bonds(year)

    def _rebalance_bonds(self, year: Year) -> None:
        ledger, maturity, gains = self._ledger, self._policy.reinvestment_maturity, self._scratch
        self._last_flow = max(self._last_flow, year.number + maturity)
        steps.rebalance_bonds(
            year.number,
            self._last_flow,
            maturity,
            self._policy.bond_weight,
            self._total,
            year.prices,
            self._flows,
            self._book,
            ledger.bonds_market,
            ledger.bonds_book,
            ledger.cash,
            gains,
        )
        steps.book_bond_gains(
            gains,
            ledger.rules.tax_rate if ledger.rules.capitalisation_reserve_net_of_tax else 0.0,
            ledger.capitalisation_reserve,
            ledger.capitalisation_move,
            ledger.notional_tax,
            ledger.realised_gains,
            ledger.financial_income,
        )

    def provide_for_losses(self) -> None:
        """Strike the holdings' book value, after impairment and the liquidity provision where they apply."""
        ledger = self._ledger
        charge, income = ledger.provision_charge, ledger.financial_income
        if ledger.rules.impairment:
            steps.impair(self._market, self._cost, self._impairment, charge, income)
        self._sum_holdings()
        if ledger.rules.liquidity_provision:
            steps.provide_for_liquidity(
                ledger.holdings_market, ledger.holdings_book, ledger.liquidity_provision, charge, income
            )
