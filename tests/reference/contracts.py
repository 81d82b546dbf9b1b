"""One savings contract line."""

import math
from dataclasses import fields
from itertools import pairwise
from types import SimpleNamespace


def interpolated(xs, ys, x):
    if x <= xs[0]:
        return ys[0]
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
        if x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return ys[-1]


class Contract:
    def __init__(self, liabilities, line):
        points, stress = liabilities.points, liabilities.lapse_stress
        names = [field.name for field in fields(points) if field.name != "death_rates"]
        self.terms = SimpleNamespace(**{name: getattr(points, name)[line] for name in names})
        self.death_rates = list(points.death_rates[:, line])
        self.lapses = liabilities.lapses
        self.factor, self.largest_fall = stress.factor[line], stress.largest_fall
        self.mass_lapse = stress.immediate[line]
        self.reserve = self.guaranteed = self.terms.reserve
        self.policies = self.terms.policies
        self.seniority = self.terms.seniority
        self.gap = self.terms.opening_rate_gap
        self.served = None
        self.value = 0.0

    @property
    def floor(self):
        rate = self.terms.guaranteed_rate if self.seniority < self.terms.guarantee_term else 0.0
        return rate + self.terms.management_loading if self.terms.guarantee_net else rate

    @property
    def penalty(self):
        return self.terms.surrender_penalty if self.seniority < self.terms.penalty_years else 0.0

    @property
    def premium(self):
        decay = math.exp(-self.seniority / self.terms.premium_decay_years)
        return self.policies * self.terms.base_premium * decay

    def lapse_rate(self):
        table, law = self.lapses.structural, self.lapses.dynamic
        reached = [
            rate
            for start, rate in zip(table.seniorities, table.rates, strict=True)
            if start <= self.seniority
        ]
        rate = min(max(reached[-1] + interpolated(law.gaps, law.rates, self.gap), 0.0), 1.0)
        return min(max(rate * self.factor, rate - self.largest_fall), 1.0)

    def run_off(self, amount, rate, levy_rate):
        """What becomes of an amount credited at `rate` over this year."""
        levies = levy_rate * max(amount * rate, 0.0)
        credited = amount * (1 + rate) - levies
        deaths = credited * self.death_rates[0]
        leaving = (credited - deaths) * self.lapse_rate()
        return SimpleNamespace(
            levies=levies,
            deaths=deaths,
            surrenders=leaving * (1 - self.penalty),
            penalties=leaving * self.penalty,
            left=credited - deaths - leaving,
        )

    def close_year(self, expected_rate):
        self.policies *= (1 - self.death_rates.pop(0)) * (1 - self.lapse_rate())
        self.seniority += 1
        self.gap = self.served - expected_rate
