"""Policies whose targets move with the market. Weights are [class, scenario]: holdings, bonds, cash."""

from dataclasses import dataclass, replace

import numpy as np

from adosse.arrays import Floats


@dataclass(frozen=True)
class Cushion:
    """CPPI: the holdings are a multiple of what the assets exceed a floor by."""

    multiple: float
    share_of_liabilities: float = 0.0  # the floor is this, plus the guarantee's present value
    guarantee: float = 0.0
    years: float = 0.0
    rate: float = 0.0
    most: float = 1.0  # of the assets

    def a_year_on(self) -> "Cushion":
        return replace(self, years=self.years - 1)

    def floor(self, t: float, owed: Floats) -> Floats:
        due = self.guarantee / (1 + self.rate) ** (self.years - t) if t <= self.years else 0.0
        result: Floats = self.share_of_liabilities * owed + due
        return result

    def at_risk(self, t: float, assets: Floats, owed: Floats) -> Floats:
        return np.minimum(self.multiple * np.maximum(assets - self.floor(t, owed), 0.0), self.most * assets)

    def weights(self, t: int, targets: Floats, assets: Floats, owed: Floats) -> Floats:
        """Within the holdings, and between bonds and cash, the targets give the proportions."""
        risky = np.divide(self.at_risk(t, assets, owed), assets, out=np.zeros_like(assets), where=assets > 0)
        parts = (targets[:-2], risky), (targets[-2:], 1 - risky)
        return np.vstack([np.outer(own / own.sum(), share) for own, share in parts])


def buy_and_hold(cash_target: float, held: Floats, assets: Floats) -> Floats:
    """Spare cash buys bonds, and what cash lacks is raised from every class alike."""
    weights = np.divide(held, assets, out=np.zeros_like(held), where=assets > 0)
    invested, room = weights[:-1].sum(axis=0), 1 - cash_target
    weights[:-1] *= np.divide(room, invested, out=np.ones_like(assets), where=invested > room)
    weights[-2] += np.maximum(room - invested, 0.0)
    weights[-1] = cash_target
    return weights
