"""The engine equals the line-by-line projection, on generated funds."""

from functools import cache

import numpy as np
import pytest

from adosse.accounts.ledger import Value
from adosse.accounts.lines import NAMES
from adosse.assets.portfolio import terms_needed
from adosse.projection.year_loop import project_block
from adosse.scenarios.risk_neutral import RiskNeutralScenarios
from tests.reference.generated import fund_and_policy, markets
from tests.reference.scenario import Scenario, markets_of

SEEDS = range(80)
RARE_CASES = {
    "no book assets",
    "negative market value",
    "bond gain",
    "bond loss beyond the RC",
    "impairment",
    "impairment reversed",
    "liquidity provision",
    "gains for the floor",
    "gains for the target",
    "target missed",
    "target exceeded",
    "release at its limit",
    "PPB with no policyholder",
    "negative rate served",
    "lapse rate of 0",
    "lapse rate of 1",
    "loss carried forward",
}


@cache
def generated(seed):
    fund, policy = fund_and_policy(seed)
    block = markets(seed, 5)
    return fund, policy, block, [Scenario(fund, policy, markets_of(block, s)) for s in range(block.size)]


def assert_engine_agrees(fund, policy, block, slow):
    values, totals = project_block(fund, block, policy)
    close = {"rtol": 1e-9, "atol": 1e-9 * fund.liabilities.points.reserve.sum()}
    for kind in Value:
        expected = [scenario.values[kind.name.lower()] for scenario in slow]
        np.testing.assert_allclose(values[kind], expected, **close, err_msg=kind.name)
    for name, by_date in zip(NAMES, totals.lines[0], strict=True):
        expected = np.sum([[year[name] for year in scenario.years] for scenario in slow], axis=0)
        np.testing.assert_allclose(by_date[1:], expected, **close, err_msg=name)
    by_line = np.sum([[line.value for line in scenario.contracts] for scenario in slow], axis=0)
    np.testing.assert_allclose(totals.line_values, by_line, **close)
    assert totals.imbalance < close["atol"]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_value_and_every_line_of_the_ledger_agree(seed):
    assert_engine_agrees(*generated(seed))


def test_the_generated_funds_meet_every_rare_case():
    met = set().union(*(scenario.events for seed in SEEDS for scenario in generated(seed)[3]))
    assert met == RARE_CASES


def test_the_example_agrees_on_its_own_scenarios(euro_fund):
    study = euro_fund
    scenarios = RiskNeutralScenarios(study.curves.valuation, study.economy, study.horizon, study.sampling)
    terms = terms_needed(study.fund.assets, study.policy.investment, study.horizon)
    block = next(scenarios.blocks(range(1), 8, terms))
    slow = [Scenario(study.fund, study.policy, markets_of(block, s)) for s in range(block.size)]
    assert_engine_agrees(study.fund, study.policy, block, slow)
