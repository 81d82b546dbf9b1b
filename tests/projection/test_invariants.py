"""What must hold of any fund."""

from dataclasses import fields, replace

import numpy as np
import pytest

from adosse.accounts.ledger import Value
from adosse.assets.portfolio import terms_needed
from adosse.liabilities.contracts import LapseStress
from adosse.market.curve import TabulatedCurve
from adosse.projection.runner import project
from adosse.projection.year_loop import project_block
from adosse.scenarios.certainty_equivalent import CertaintyEquivalent
from adosse.scenarios.risk_neutral import RiskNeutralScenarios
from tests.reference.generated import CLASSES, HORIZON, fund_and_policy, markets, names

SEEDS = range(25)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_value_leaks_when_every_asset_earns_the_forward_rate(seed):
    fund, policy = fund_and_policy(seed)
    rates = np.random.default_rng(seed).uniform(-0.01, 0.05, 3)
    curve = TabulatedCurve(np.array([1.0, 8, 20]), rates, 0.033)
    paid = project(fund, CertaintyEquivalent(curve, CLASSES, HORIZON), policy).scenario_values[:, 0]
    total = paid[Value.BEST_ESTIMATE] + paid[Value.TAX] + paid[Value.SHAREHOLDERS]
    assert total == pytest.approx(fund.assets.market_value(curve), rel=1e-11)


@pytest.mark.parametrize("seed", SEEDS)
def test_cutting_each_line_in_two_changes_nothing(seed):
    fund, policy = fund_and_policy(seed)
    owed, block = fund.liabilities, markets(seed, 6)
    twice = {field.name: np.tile(getattr(owed.points, field.name), 2) for field in fields(owed.points)[1:]}
    count = len(owed.points.ids)
    shares = np.repeat([0.3, 0.7], count)
    twice["reserve"], twice["policies"] = twice["reserve"] * shares, twice["policies"] * shares
    stress = owed.lapse_stress
    halves = replace(
        owed,
        points=replace(owed.points, ids=names(2 * count), **twice),
        lapse_stress=LapseStress(
            np.tile(stress.factor, 2), stress.largest_fall, np.tile(stress.immediate, 2)
        ),
    )
    whole, whole_totals = project_block(fund, block, policy)
    cut, cut_totals = project_block(replace(fund, liabilities=halves), block, policy)
    np.testing.assert_allclose(cut, whole, atol=1e-8)
    np.testing.assert_allclose(
        cut_totals.line_values, shares * np.tile(whole_totals.line_values, 2), atol=1e-8
    )


def test_the_size_of_a_block_changes_no_scenario(euro_fund):
    study = euro_fund
    scenarios = RiskNeutralScenarios(study.curves.valuation, study.economy, study.horizon, study.sampling)
    terms = terms_needed(study.fund.assets, study.policy.investment, study.horizon)
    small, large = (
        np.hstack([project_block(study.fund, block, study.policy)[0] for block in blocks])
        for blocks in (scenarios.blocks(range(2), 37, terms), scenarios.blocks(range(2), 4096, terms))
    )
    np.testing.assert_allclose(small, large, rtol=0, atol=1e-3)  # a tenth of a cent, in 600 million


def test_a_movement_booked_once_shows_as_an_imbalance(monkeypatch):
    fund, policy = fund_and_policy(0)
    monkeypatch.setattr("adosse.liabilities.exit_steps.settle", lambda *_: None)
    assert project_block(fund, markets(0, 3), policy)[1].imbalance > 1
