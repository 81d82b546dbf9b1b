"""Fixed-rate bonds, and the ladders into which they merge."""

from dataclasses import dataclass, replace

import numpy as np

from adosse.arrays import Floats, Frozen, Ints
from adosse.market.curve import Curve


@dataclass(frozen=True, eq=False)
class Bonds(Frozen):
    """Bonds with yearly coupons, the next due in a year. One entry per line."""

    ids: tuple[str, ...]
    maturity: Ints  # whole years left
    nominal: Floats
    coupon_rate: Floats
    book_value: Floats
    flow_scale: Floats  # 1, or what makes the line's risk-free value equal to its market value

    @property
    def longest(self) -> int:
        return int(self.maturity.max(initial=0))

    def flows(self) -> Floats:
        """Coupons and redemptions, shape [date, line] for dates 0 to `longest`."""
        dates = np.arange(self.longest + 1)[:, None]
        coupons = self.coupon_rate * ((dates > 0) & (dates <= self.maturity))
        result: Floats = self.flow_scale * self.nominal * (coupons + (dates == self.maturity))
        return result

    def market_values(self, curve: Curve) -> Floats:
        return curve.discount(np.arange(self.longest + 1)) @ self.flows()

    def duration(self, curve: Curve) -> float | None:
        """Macaulay's duration of all the lines together."""
        dates = np.arange(self.longest + 1)
        values = curve.discount(dates) * self.flows().sum(axis=1)
        return float(dates @ values / values.sum()) if self.ids else None

    def tied_to(self, market_values: Floats, curve: Curve) -> "Bonds":
        """Risk-neutralise each line that has a market value (not NaN): scale its flows to be worth that."""
        ratio = market_values / self.market_values(curve)
        return replace(self, flow_scale=self.flow_scale * np.where(np.isnan(ratio), 1.0, ratio))

    def purchase_yields(self) -> Floats:
        """The rate at which each line's flows are worth its book value."""
        flows = self.flows()
        dates = np.arange(len(flows))[:, None]
        # The log of the value is convex and falling in the continuous rate, so Newton's method cannot fail.
        rate = np.zeros(len(self.ids))
        for _ in range(100):
            values = flows * np.exp(-rate * np.minimum(dates, self.maturity))
            total = values.sum(axis=0)
            move = np.log(total / self.book_value) * total / (dates * values).sum(axis=0)
            rate += move
            if np.all(np.abs(move) < 1e-14):
                break
        return np.expm1(rate)

    def ladders(self) -> tuple[Floats, Floats]:
        """The flows of all lines by date, and their book value just after each date's flows.

        Sales are pro rata, so these two sums are all that a projection needs of any number of lines.
        """
        flows, growth = self.flows(), 1 + self.purchase_yields()
        book = np.zeros_like(flows)
        for date in range(self.longest, 0, -1):
            book[date - 1] = (book[date] + flows[date]) / growth
        book[0] = self.book_value
        return flows.sum(axis=1), book.sum(axis=1)
