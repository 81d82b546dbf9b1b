"""Synthetic funds and markets, drawn from a seed. They are far wilder than any real one."""

import numpy as np

from adosse.accounts.rules import AccountingRules
from adosse.assets.bonds import Bonds
from adosse.assets.inventory import Assets, Holdings, InvestmentPolicy
from adosse.liabilities.contracts import CreditingPolicy, Expenses, LapseStress, Liabilities, ModelPoints
from adosse.liabilities.lapses import DYNAMIC_LAWS, DynamicLapses, ExpectedRate, Lapses, StructuralLapses
from adosse.market.curve import TabulatedCurve
from adosse.projection.fund import Fund, Policy
from adosse.scenarios.block import Block, Year

HORIZON = 14
CLASSES = ("equity", "property", "funds")
TERMS = np.arange(1, 31)


def names(count):
    return tuple(str(line) for line in range(count))


def sometimes(rng, values, otherwise=0.0):
    return np.where(rng.random(np.shape(values)) < 0.6, values, otherwise)


def model_points(rng):
    n = rng.integers(1, 7)
    return ModelPoints(
        ids=names(n),
        seniority=rng.integers(0, 24, n) / 2,
        policies=rng.uniform(1, 5, n),
        reserve=rng.uniform(10, 200, n),
        guaranteed_rate=sometimes(rng, rng.uniform(0, 0.045, n)),
        guarantee_term=sometimes(rng, rng.integers(0, 15, n), np.inf),
        guarantee_net=rng.random(n) < 0.5,
        profit_share=sometimes(rng, rng.uniform(0.5, 1, n), rng.choice([0.0, 1.0])),
        management_loading=rng.uniform(0, 0.012, n),
        acquisition_loading=rng.uniform(0, 0.05, n),
        surrender_penalty=sometimes(rng, rng.uniform(0, 0.05, n)),
        penalty_years=rng.integers(0, 12, n).astype(float),
        base_premium=sometimes(rng, rng.uniform(0, 5, n)),
        premium_decay_years=sometimes(rng, rng.uniform(2, 20, n), np.inf),
        opening_rate_gap=rng.uniform(-0.07, 0.05, n),
        death_rates=np.where(
            np.arange(HORIZON)[:, None] < rng.integers(3, 25), rng.uniform(0, 0.08, (HORIZON, n)), 1.0
        ),
    )


def liabilities(rng):
    points = model_points(rng)
    n, total = len(points.ids), points.reserve.sum()
    laws = [*DYNAMIC_LAWS.values(), DynamicLapses((-0.04, 0.0, 0.01), (1.2, 0.02, -0.3))]
    stresses = [
        LapseStress.none(n),
        LapseStress(sometimes(rng, np.full(n, 1.5), 1.0), 1.0, np.zeros(n)),
        LapseStress(sometimes(rng, np.full(n, 0.5), 1.0), 0.05, np.zeros(n)),
        LapseStress(np.ones(n), 1.0, sometimes(rng, np.full(n, 0.4))),
    ]
    return Liabilities(
        points=points,
        lapses=Lapses(
            StructuralLapses(np.array([0.0, 4, 8, 9]), rng.uniform(0, 0.15, 4)),
            laws[rng.integers(len(laws))],
            ExpectedRate(*sometimes(rng, rng.uniform(0, [0.5, 0.9, 0.2]))),
        ),
        lapse_stress=stresses[rng.integers(len(stresses))],
        expenses=Expenses(*rng.uniform(0, [0.2, 0.03, 0.01, 0.004, 0.03])),
        profit_sharing_reserve=sometimes(rng, rng.uniform(0, 0.01 * total, 8)),
        capitalisation_reserve=float(sometimes(rng, rng.uniform(0, 0.02 * total))),
        liquidity_provision=float(sometimes(rng, rng.uniform(0, 0.005 * total))),
    )


def assets(rng, total, impaired):
    n, m = rng.integers(0, 6), rng.integers(0, 5)
    nominal = rng.uniform(0.5, 1.2, n) * total / max(n, 1)
    cost = rng.uniform(0.1, 0.4, m) * total / max(m, 1)
    bonds = Bonds(
        ids=names(n),
        maturity=rng.integers(1, 26, n),
        nominal=nominal,
        coupon_rate=sometimes(rng, rng.uniform(0, 0.06, n)),
        book_value=nominal * rng.uniform(0.85, 1.15, n),
        flow_scale=sometimes(rng, rng.uniform(0.85, 1.05, n), 1.0),
    )
    holdings = Holdings(
        ids=names(m),
        asset_class=tuple(CLASSES[index] for index in rng.integers(0, 3, m)),
        cost=cost,
        impairment=impaired * sometimes(rng, cost * rng.uniform(0, 0.3, m)),
        market_value=cost * sometimes(rng, rng.uniform(0.5, 1.8, m), rng.choice([0.0, 1.0])),
        equity_type=np.ones(m, np.int64),
    )
    return Assets(bonds, holdings, cash=total * (rng.uniform(-0.05, 0.2) if n else rng.uniform(0.3, 1)))


def fund_and_policy(seed):
    rng = np.random.default_rng(seed)
    owed = liabilities(rng)
    rules = AccountingRules(rng.uniform(0, 0.35), rng.uniform(0, 0.2), *(rng.random(4) < 0.6).tolist())
    bonds, *classes, _ = rng.dirichlet([8, 2, 1, 1, 1])
    weights = {name: weight for name, weight in zip(CLASSES, classes, strict=True) if rng.random() < 0.7}
    policy = Policy(
        InvestmentPolicy(bonds, weights, int(rng.integers(1, 16)), float(sometimes(rng, rng.random()))),
        CreditingPolicy(rng.uniform(-0.01, 0.01), rng.uniform(0, 0.4), rng.uniform(0.1, 1)),
        collects_premiums=rng.random() < 0.4,
    )
    return Fund(assets(rng, owed.points.reserve.sum(), rules.impairment), owed, rules), policy


def flat_curve(rate):
    return TabulatedCurve(np.ones(1), np.array([rate]), rate)


def markets(seed, size):
    """Random walks with no theory behind them: the projection must follow any path."""
    rng = np.random.default_rng([seed, 1])
    level, deflator, years = np.full(size, 0.02), np.ones(size), []
    for t in range(1, HORIZON + 1):
        opening = level
        level = level + rng.normal(0, 0.012, size)
        spots = level + rng.normal(0, 0.0005, size) * TERMS[:, None]
        years.append(
            Year(
                number=t,
                opening_deflator=deflator,
                deflator=deflator * np.exp(-(opening + level) / 2),
                short_rate=opening,
                long_rate=opening + rng.normal(0.005, 0.005, size),
                growth=np.exp(rng.normal(0, 0.25, (len(CLASSES), size))),
                prices=(1 + spots) ** -TERMS[:, None].astype(float),
            )
        )
        deflator = years[-1].deflator
    return Block(flat_curve(0.02), CLASSES, tuple(years))
