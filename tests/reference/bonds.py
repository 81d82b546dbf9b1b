"""One bond, with each of its payments."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq


def swap_rate(prices, start, tenor):
    """`prices` are those of 1, 2, ... years."""
    prices = [1.0, *prices]
    return (prices[start] - prices[start + tenor]) / sum(prices[start + 1 : start + tenor + 1])


def solve(excess):
    return brentq(excess, -5, 20, xtol=1e-15, rtol=1e-15)


@dataclass
class Payment:
    time: float
    running: float  # with the coupon as it now stands
    expected: float  # on today's curve
    per_rate: float = 0.0  # what a surprise in the rate is multiplied by

    @property
    def year(self):
        return max(math.ceil(self.time - 1e-9), 1)


def payments_of(bonds, line, curve):
    nominal, tenor, share = bonds.nominal[line], int(bonds.tenor[line]), bonds.participation[line]
    coupons, payments = bonds.coupons, []
    for k in (k for k, owner in enumerate(coupons.line) if owner == line):
        start, end, accrual = coupons.start[k], coupons.end[k], coupons.accrual[k]
        running = nominal * accrual * bonds.coupon_rate[line]
        if tenor == 0 or start <= 0:
            payments.append(Payment(end, running, running))
            continue
        if tenor == 1:
            rate = (curve.discount(start) / curve.discount(end) - 1) / accrual
        else:
            prices = [curve.discount(start + term) / curve.discount(start) for term in range(1, tenor + 1)]
            below, above = bonds.convexity[tenor][0, int(start) : int(start) + 2]
            rate = swap_rate(prices, 0, tenor) + below + start % 1 * (above - below)
        expected = nominal * accrual * (share * rate + bonds.margin[line])
        payments.append(Payment(end, running, expected, nominal * accrual * share))
    payments[-1].running += nominal
    payments[-1].expected += nominal
    return payments


class HeldBond:
    """One that the fund has at the valuation date."""

    def __init__(self, bonds, line, curve, measure):
        self.payments, self.curve, self.t = payments_of(bonds, line, curve), curve, 0
        self.tenor, self.indexed = int(bonds.tenor[line]), bonds.indexed[line]
        self.variable = self.tenor > 0
        self.convexity = bonds.convexity.get(self.tenor) if measure != "certain" else None
        self.growth = 1 + bonds.breakeven if self.indexed else 1.0
        self.held, self.spread, self.default_rate = bonds.flow_scale[line], 0.0, 0.0
        if measure == "real_world":
            worth = self.held * self.value_today(0.0)
            self.spread = solve(lambda spread: self.value_today(spread) - worth)
            self.held, self.default_rate = 1.0, bonds.default_rate[line]
        accrued = sum(
            part
            for part, owner in zip(bonds.coupons.accrued, bonds.coupons.line, strict=True)
            if owner == line
        )
        self.book = bonds.book_value[line] + accrued * bonds.nominal[line] * bonds.coupon_rate[line]
        self.purchase_yield = solve(lambda rate: self.held * self.running_value(rate) - self.book)
        self.rate = self.rate_today(0) if self.variable else 0.0

    def price(self, time, spread):
        return float(self.curve.discount(time)) * self.growth**time * math.exp(-spread * time)

    def value_today(self, spread):
        return sum(payment.expected * self.price(payment.time, spread) for payment in self.payments)

    def running_value(self, rate):
        return sum(payment.running * math.exp(-rate * (payment.time - self.t)) for payment in self.payments)

    def adjustment(self, date, fixing):
        return 0.0 if self.convexity is None else self.convexity[date, fixing]

    def rate_today(self, fixing):
        prices = self.curve.discount(range(1, fixing + self.tenor + 1))
        return swap_rate(prices, fixing, self.tenor) + self.adjustment(0, fixing)

    def at_year_end(self, payment, rate):
        carried = self.price(payment.time, self.spread) / self.price(payment.year, self.spread)
        surprise = rate - self.rate_today(payment.year - 1) if payment.per_rate else 0.0
        return payment.expected * carried + payment.per_rate * surprise

    def age(self, market):
        """Let a year pass. Returns the cash received."""
        self.t, self.held = market.t, self.held * (1 - self.default_rate)
        level = market.price_level if self.indexed else 1.0
        due = [payment for payment in self.payments if payment.year == self.t]
        self.payments = self.payments[len(due) :]
        received = self.held * level * sum(self.at_year_end(payment, self.rate) for payment in due)
        self.book = self.held * level * self.running_value(self.purchase_yield)
        self.unit_value = 0.0
        for payment in self.payments:
            wait, rate = payment.year - self.t, 0.0
            if self.variable:
                rate = swap_rate(market.prices, wait - 1, self.tenor) + self.adjustment(
                    self.t, payment.year - 1
                )
            price = (market.real_prices if self.indexed else market.prices)[wait - 1]
            self.unit_value += level * self.at_year_end(payment, rate) * price * math.exp(-self.spread * wait)
        if self.variable and self.payments:
            self.rate = swap_rate(market.prices, 0, self.tenor)
        return received

    @property
    def value(self):
        return self.held * self.unit_value


class BoughtBond:
    """One that is bought at par."""

    variable = False

    def __init__(self, amount, purchase, market, measure):
        real = measure == "real_world"
        self.spread, self.default_rate = (purchase.spread, purchase.default_rate) if real else (0.0, 0.0)
        prices = self.risky(market)[: purchase.maturity]
        self.payments = [(1 - prices[-1]) / sum(prices)] * purchase.maturity
        self.payments[-1] += 1
        self.held = self.book = amount
        self.unit_value = 1.0

    def risky(self, market):
        return [price * math.exp(-self.spread * (k + 1)) for k, price in enumerate(market.prices)]

    def age(self, market):
        self.held *= 1 - self.default_rate
        received = self.held * self.payments.pop(0)
        self.book = self.held if self.payments else 0.0
        self.unit_value = sum(
            flow * price for flow, price in zip(self.payments, self.risky(market), strict=False)
        )
        return received

    @property
    def value(self):
        return self.held * self.unit_value
