"""Bonds and holdings, each kept as an object of its own."""

from dataclasses import dataclass

from scipy.optimize import brentq


@dataclass
class Bond:
    flows: list  # due in 1, 2, ... years
    book: float
    purchase_yield: float

    @classmethod
    def held(cls, years, nominal, coupon_rate, book):
        flows = [nominal * coupon_rate] * years
        flows[-1] += nominal

        def excess(rate):
            return sum(flow / (1 + rate) ** (k + 1) for k, flow in enumerate(flows)) - book

        return cls(flows, book, brentq(excess, -0.9, 9, xtol=1e-15, rtol=1e-15))

    @classmethod
    def at_par(cls, years, amount, prices):
        rate = (1 - prices[years - 1]) / sum(prices[:years])
        return cls([amount * rate] * (years - 1) + [amount * (1 + rate)], amount, rate)

    def value(self, prices):
        return sum(flow * prices[k] for k, flow in enumerate(self.flows))

    def age(self):
        """Let a year pass. Returns the cash received and the income."""
        received, income = self.flows.pop(0), self.book * self.purchase_yield
        self.book += income - received
        return received, income

    def sell(self, share, prices):
        """Returns the gain."""
        gain = share * (self.value(prices) - self.book)
        self.flows = [flow * (1 - share) for flow in self.flows]
        self.book *= 1 - share
        return gain


@dataclass
class Holding:
    asset_class: str
    market: float = 0.0
    cost: float = 0.0
    impairment: float = 0.0

    @property
    def gain(self):
        return max(self.market - self.cost, 0.0)


class Investments:
    def __init__(self, assets, policy):
        bonds, held = assets.bonds, assets.holdings
        self.policy = policy
        self.cash = assets.cash
        self.bonds = [
            Bond.held(int(years), nominal * scale, coupon, book)
            for years, nominal, scale, coupon, book in zip(
                bonds.maturity,
                bonds.nominal,
                bonds.flow_scale,
                bonds.coupon_rate,
                bonds.book_value,
                strict=True,
            )
        ]
        self.holdings = [
            Holding(*line)
            for line in zip(held.asset_class, held.market_value, held.cost, held.impairment, strict=True)
        ]
        self.holdings += [Holding(name) for name in policy.class_weights if name not in held.asset_class]

    def bonds_book(self):
        return sum(bond.book for bond in self.bonds)

    def bonds_market(self, prices):
        return sum(bond.value(prices) for bond in self.bonds)

    def holdings_book(self):
        return sum(line.cost - line.impairment for line in self.holdings)

    def holdings_market(self):
        return sum(line.market for line in self.holdings)

    def book(self):
        return self.bonds_book() + self.holdings_book() + self.cash

    def market(self, prices):
        return self.bonds_market(prices) + self.holdings_market() + self.cash

    def gains(self):
        return sum(line.gain for line in self.holdings)

    def earn(self, market):
        """Returns the interest on cash and the income from bonds."""
        interest, income = self.cash * market.short_rate, 0.0
        self.cash += interest
        for bond in self.bonds:
            received, accrued = bond.age()
            self.cash += received
            income += accrued
        self.bonds = [bond for bond in self.bonds if bond.flows]
        for line in self.holdings:
            line.market *= market.growth[line.asset_class]
        return interest, income

    def realise(self, wanted):
        """Returns the gains that there were to realise."""
        available = self.gains()
        if wanted <= 0 or available == 0:
            return 0.0
        share = min(wanted / available, 1.0)
        for line in self.holdings:
            line.cost += share * line.gain
        return share * available

    def rebalance(self, prices):
        """Returns the gains on holdings and on bonds."""
        total = max(self.market(prices), 0.0)
        classes = sorted({line.asset_class for line in self.holdings})
        on_holdings = sum(
            self._bring_class_to(name, total * self.policy.class_weights.get(name, 0.0)) for name in classes
        )
        return on_holdings, self._bring_bonds_to(total * self.policy.bond_weight, prices)

    def _bring_class_to(self, name, target):
        lines = [line for line in self.holdings if line.asset_class == name]
        held, gain = sum(line.market for line in lines), 0.0
        self.cash -= target - held
        for line in lines:
            if target < held:
                sold = 1 - target / held
                gain += sold * (line.market - line.cost)
                line.market *= 1 - sold
                line.cost *= 1 - sold
            else:
                bought = (target - held) * (line.market / held if held > 0 else 1 / len(lines))
                line.market += bought
                line.cost += bought
        return gain

    def _bring_bonds_to(self, target, prices):
        held = self.bonds_market(prices)
        self.cash -= target - held
        if target < held:
            return sum(bond.sell(1 - target / held, prices) for bond in self.bonds)
        self.bonds.append(Bond.at_par(self.policy.reinvestment_maturity, target - held, prices))
        return 0.0

    def impair(self):
        """Returns the rise in the write-downs."""
        before = sum(line.impairment for line in self.holdings)
        for line in self.holdings:
            line.impairment = line.cost - line.market if line.market < 0.8 * line.cost else 0.0
        return sum(line.impairment for line in self.holdings) - before
