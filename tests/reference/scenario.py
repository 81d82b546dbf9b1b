"""A fund through one scenario. The methods are the numbered steps of the specification."""

from collections import Counter
from types import SimpleNamespace

from tests.reference.contracts import Contract
from tests.reference.investments import Investments


def markets_of(block, scenario):
    """One scenario of a block, as plain numbers by year."""
    return [
        SimpleNamespace(
            t=year.number,
            opening_deflator=year.opening_deflator[scenario],
            deflator=year.deflator[scenario],
            short_rate=year.short_rate[scenario],
            long_rate=year.long_rate[scenario],
            growth=dict(zip(block.index_names, year.growth[:, scenario], strict=True)),
            prices=year.prices[:, scenario].tolist(),
        )
        for year in block.years
    ]


class Scenario:
    """`years` holds each year's ledger, `values` the present values and `events` the rare cases met."""

    def __init__(self, fund, policy, markets):
        owed = fund.liabilities
        self.rules, self.policy, self.costs = fund.rules, policy, owed.expenses
        self.weights = owed.lapses.expected_rate
        self.assets = Investments(fund.assets, policy.investment)
        self.contracts = [Contract(owed, line) for line in range(len(owed.points.ids))]
        self.ppb = list(owed.profit_sharing_reserve)
        self.rc, self.pre, self.debit = owed.capitalisation_reserve, owed.liquidity_provision, 0.0
        self.own_funds = self.assets.book() - self.pm - sum(self.ppb) - self.rc - self.pre
        self.years, self.values, self.events = [], Counter(), set()
        for market in markets:
            self.market, self.now = market, Counter()
            self.years.append(self.now)
            self.one_year()
        self.wind_up()

    def one_year(self):
        if self.market.t == 1:
            self.mass_lapse()
        if self.policy.collects_premiums:
            self.premiums()
        self.share()
        self.now["cash_interest"], self.now["bond_income"] = self.assets.earn(self.market)
        self.trade()
        self.provide()
        self.contract()
        self.target()
        self.exits()
        self.legal_minimum()
        self.close()

    @property
    def pm(self):
        return sum(line.reserve for line in self.contracts)

    @property
    def income(self):
        now = self.now
        earned = now["cash_interest"] + now["bond_income"] + now["realised_gains"]
        return earned - now["investment_expenses"] - now["provision_charge"]

    def note(self, event, happened):
        if happened:
            self.events.add(event)

    def pay(self, name, amount, contract, at_start=False):
        """Cash that leaves the fund for a contract's sake."""
        self.now[name] += amount
        self.assets.cash -= amount
        contract.value += amount * (self.market.opening_deflator if at_start else self.market.deflator)

    def owe_expenses(self, amount, contract):
        """They are paid at the year end."""
        self.now["expenses"] += amount
        contract.value += amount * self.market.deflator

    def parts(self):
        """Each line's part in what belongs to all."""
        amounts = [line.reserve if self.pm > 0 else line.terms.reserve for line in self.contracts]
        return [(line, amount / sum(amounts)) for line, amount in zip(self.contracts, amounts, strict=True)]

    def realise(self, wanted):
        gains = self.assets.realise(wanted)
        self.now["realised_gains"] += gains
        return gains

    def theta(self):
        book = self.assets.book()
        self.note("no book assets", book <= 0)
        return min((self.pm + sum(self.ppb)) / book, 1.0) if book > 0 else 1.0

    def mass_lapse(self):
        for line in self.contracts:
            leaving = line.mass_lapse * line.reserve
            paid = leaving * (1 - line.penalty)
            self.pay("immediate_surrenders", paid, line, at_start=True)
            self.owe_expenses(self.costs.on_benefits * paid, line)
            self.now["penalties"] += leaving - paid
            line.reserve -= leaving
            line.guaranteed -= leaving
            line.policies *= 1 - line.mass_lapse

    def premiums(self):
        for line in self.contracts:
            premium = line.premium
            loading = premium * line.terms.acquisition_loading
            self.now["premiums"] += premium
            self.now["acquisition_loadings"] += loading
            self.assets.cash += premium
            line.value -= premium * self.market.opening_deflator
            self.owe_expenses(self.costs.on_premiums * premium, line)
            line.reserve += premium - loading
            line.guaranteed += premium - loading

    def share(self):
        self.part = self.theta()
        due = self.costs.on_assets * max(self.assets.book(), 0.0)
        for line, part in self.parts():
            self.pay("investment_expenses", part * due, line, at_start=True)

    def trade(self):
        now, prices = self.now, self.market.prices
        self.realise(self.policy.investment.gain_harvest * self.assets.gains())
        self.note("negative market value", self.assets.market(prices) < 0)
        on_holdings, on_bonds = self.assets.rebalance(prices)
        uncovered = min(self.rc + on_bonds, 0.0)
        self.note("bond loss beyond the RC", uncovered < 0)
        self.note("bond gain", on_bonds > 0)
        now["realised_gains"] += on_holdings + uncovered
        now["capitalisation_move"] = on_bonds - uncovered
        if self.rules.capitalisation_reserve_net_of_tax:
            now["notional_tax"] = self.rules.tax_rate * now["capitalisation_move"]
        self.rc += now["capitalisation_move"] - now["notional_tax"]

    def provide(self):
        if self.rules.impairment:
            rise = self.assets.impair()
            self.note("impairment", rise > 0)
            self.note("impairment reversed", rise < 0)
            self.now["provision_charge"] += rise
        if self.rules.liquidity_provision:
            loss = max(self.assets.holdings_book() - self.assets.holdings_market(), 0.0)
            provision = min(self.pre + loss / 3, loss)
            self.note("liquidity provision", provision > self.pre)
            self.now["provision_charge"] += provision - self.pre
            self.pre = provision

    def contract(self):
        floors = sum(line.floor * line.reserve for line in self.contracts)
        if self.part > 0 and self.part * self.income < floors:
            self.note("gains for the floor", self.realise(floors / self.part - self.income) > 0)
        earned = self.part * self.income / self.pm if self.pm > 0 else 0.0
        for line in self.contracts:
            line.served = max(line.floor, line.terms.profit_share * earned) - line.terms.management_loading

    def target(self):
        market, weights = self.market, self.weights
        self.expected = weights.one_year * market.short_rate + weights.ten_year * market.long_rate
        self.expected += weights.equity * (market.growth["equity"] - 1)
        pm = self.pm
        if pm == 0:
            self.note("PPB with no policyholder", self.ppb[0] > 0)
            self.ppb[:2] = [self.ppb[0] + self.ppb[1]]
            return
        target = self.expected + self.policy.crediting.target_spread
        gaps = [max(target - line.served, 0.0) for line in self.contracts]
        need = sum(gap * line.reserve for gap, line in zip(gaps, self.contracts, strict=True))
        budget = self.now["profit_sharing_released"] = self.release(need)
        passed_on = self.part * sum(line.terms.profit_share * line.reserve for line in self.contracts) / pm
        if budget < need and passed_on > 0:
            gains = self.realise((need - budget) / passed_on)
            self.note("gains for the target", gains > 0)
            budget += gains * passed_on
        self.note("target missed", budget < 0.99 * need)
        self.note("target exceeded", budget > 1.01 * need)
        for gap, line in zip(gaps, self.contracts, strict=True):
            line.served += gap * budget / need if budget < need else gap + (budget - need) / pm

    def release(self, need):
        policy = self.policy.crediting
        wanted = max(need, policy.minimum_release * sum(self.ppb))
        released = self.ppb.pop(0)
        allowed = policy.maximum_release * sum(self.ppb)
        self.note("release at its limit", wanted - released > allowed > 0)
        extra = min(max(wanted - released, 0.0), allowed)
        for age, vintage in enumerate(self.ppb):
            taken = min(vintage, extra)
            self.ppb[age] -= taken
            extra -= taken
            released += taken
        return released

    def exits(self):
        now, costs, levy_rate = self.now, self.costs, self.rules.social_levies
        for line in self.contracts:
            now["net_interest"] += line.served * line.reserve
            now["management_loadings"] += line.terms.management_loading * line.reserve
            self.note("negative rate served", line.served < 0 < line.reserve)
            self.note("lapse rate of 0", line.lapse_rate() == 0)
            self.note("lapse rate of 1", line.lapse_rate() == 1)
            real = line.run_off(line.reserve, line.served, levy_rate)
            bare = line.run_off(line.guaranteed, line.floor - line.terms.management_loading, levy_rate)
            self.pay("social_levies", real.levies, line)
            self.pay("deaths", real.deaths, line)
            self.pay("surrenders", real.surrenders, line)
            now["penalties"] += real.penalties
            now["guaranteed_benefits"] += bare.levies + bare.deaths + bare.surrenders
            upkeep = costs.per_policy * (1 + costs.inflation) ** self.market.t * line.policies
            self.owe_expenses(upkeep + costs.on_benefits * (real.deaths + real.surrenders), line)
            line.reserve, line.guaranteed = real.left, bare.left
            line.close_year(self.expected)
        self.assets.cash -= now["expenses"]

    def legal_minimum(self):
        now = self.now
        self.technical = now["acquisition_loadings"] + now["management_loadings"] + now["penalties"]
        self.technical -= now["expenses"]
        owed = 0.85 * self.part * self.income + (0.9 if self.technical > 0 else 1.0) * self.technical
        self.note("loss carried forward", 0 < self.debit < owed)
        owed -= self.debit
        self.debit = max(-owed, 0.0) if self.rules.carry_forward_losses else 0.0
        credited = now["net_interest"] + now["management_loadings"] - now["profit_sharing_released"]
        now["profit_sharing_added"] = max(max(owed, 0.0) - credited, 0.0)
        self.ppb.append(now["profit_sharing_added"])

    def close(self):
        now, assets, deflator = self.now, self.assets, self.market.deflator
        result = self.income + self.technical - now["net_interest"] - now["management_loadings"]
        result -= now["profit_sharing_added"] - now["profit_sharing_released"]
        taxable = result + (now["capitalisation_move"] if self.rules.capitalisation_reserve_net_of_tax else 0)
        now["tax"] = self.rules.tax_rate * max(taxable, 0.0)
        now["result"] = result - now["tax"] + now["notional_tax"]
        assets.cash -= now["tax"]
        self.own_funds += now["result"]
        self.values["tax"] += deflator * now["tax"]
        benefits = now["deaths"] + now["surrenders"] + now["social_levies"]
        self.values["discretionary"] += deflator * (benefits - now["guaranteed_benefits"])
        now.update(
            financial_income=self.income,
            bonds_book=assets.bonds_book(),
            bonds_market=assets.bonds_market(self.market.prices),
            holdings_book=assets.holdings_book(),
            holdings_market=assets.holdings_market(),
            cash=assets.cash,
            reserves=self.pm,
            profit_sharing_reserve=sum(self.ppb),
            liquidity_provision=self.pre,
            capitalisation_reserve=self.rc,
            own_funds=self.own_funds,
            policies=sum(line.policies for line in self.contracts),
        )

    def wind_up(self):
        deflator, worth = self.market.deflator, self.assets.market(self.market.prices)
        surplus = sum(self.ppb) + self.theta() * max(worth - self.assets.book(), 0.0)
        for line, part in self.parts():
            line.value += deflator * (line.reserve + part * surplus)
        guaranteed = sum(line.guaranteed for line in self.contracts)
        self.values["best_estimate"] = sum(line.value for line in self.contracts)
        self.values["discretionary"] += deflator * (self.pm + surplus - guaranteed)
        self.values["shareholders"] = deflator * (worth - self.pm - surplus)
