"""Years worked out on paper, from a fund of 100 of reserves and 125 in cash, so that θ is 0.8."""

from dataclasses import replace

import numpy as np
import pytest

from adosse.accounts.ledger import Value
from adosse.accounts.rules import AccountingRules
from adosse.assets.bonds import Bonds
from adosse.assets.inventory import Assets, Holdings, InvestmentPolicy
from adosse.liabilities.contracts import CreditingPolicy, Expenses, LapseStress, Liabilities, ModelPoints
from adosse.liabilities.lapses import DYNAMIC_LAWS, ExpectedRate, Lapses, StructuralLapses
from adosse.projection.fund import Fund, Policy
from adosse.projection.runner import project
from adosse.scenarios.certainty_equivalent import CertaintyEquivalent
from tests.reference.generated import flat_curve

NONE = np.zeros(0)
CASH = Assets(
    Bonds((), NONE.astype(int), *[NONE] * 4), Holdings((), (), *[NONE] * 3, NONE.astype(int)), 125.0
)
TERMS = {
    "seniority": 0.0,
    "policies": 1.0,
    "reserve": 100.0,
    "guaranteed_rate": 0.0,
    "guarantee_term": np.inf,
    "guarantee_net": False,
    "profit_share": 0.9,
    "management_loading": 0.0,
    "acquisition_loading": 0.0,
    "surrender_penalty": 0.0,
    "penalty_years": 0.0,
    "base_premium": 0.0,
    "premium_decay_years": np.inf,
    "opening_rate_gap": 0.0,
}


def run(
    *, assets=CASH, ppb=(0,) * 8, rc=0.0, deaths=0.0, lapses=0.0, law="none", target=-1.0, levies=0.0, **terms
):
    """Two years at a flat 4%, with tax at 25% and everything sold for cash at the end of the first."""
    columns = {name: np.array([value]) for name, value in (TERMS | terms).items()}
    liabilities = Liabilities(
        ModelPoints(("1",), **columns, death_rates=np.full((2, 1), deaths)),
        Lapses(StructuralLapses(np.zeros(1), np.array([lapses])), DYNAMIC_LAWS[law], ExpectedRate(0, 0, 0)),
        LapseStress.none(1),
        Expenses(0.0, 0.0, 0.0, 0.0, 0.0),
        np.array(ppb, float),
        rc,
        0.0,
    )
    fund = Fund(assets, liabilities, AccountingRules(0.25, levies, False, False, False, False))
    policy = Policy(InvestmentPolicy(0.0, {}, 1, 0.0), CreditingPolicy(target, 0.0, 0.5))
    return project(fund, CertaintyEquivalent(flat_curve(0.04), ("equity",), 2), policy)


def first_year(projection, *lines):
    return pytest.approx([getattr(projection.mean, line)[1] for line in lines], abs=1e-12)


def test_policyholders_get_their_share_of_their_part_of_the_income():
    # Income 5, of which 4 is theirs and 3.6 is credited. The other 1.4 is taxed.
    assert first_year(run(), "financial_income", "net_interest", "tax", "result") == [5, 3.6, 0.35, 1.05]


def test_the_legal_minimum_is_set_against_gross_interest():
    # Owed: 85% of 4, plus 90% of a loading of 1. Credited: 2, which is 1 after the loading.
    year = run(profit_share=0.5, management_loading=0.01)
    assert first_year(year, "net_interest", "profit_sharing_added") == [1, 4.3 - 2]


@pytest.mark.parametrize(
    ("net", "term", "interest"), [(True, 9, 6), (False, 9, 5), (True, 0, 0), (False, 0, -1)]
)
def test_the_floor_holds_net_or_gross_and_a_net_contract_keeps_its_capital_past_its_term(net, term, interest):
    year = run(
        guaranteed_rate=0.06,
        guarantee_net=net,
        guarantee_term=term,
        management_loading=0.01,
        profit_share=0.0,
    )
    assert first_year(year, "net_interest") == [interest]


@pytest.mark.parametrize(("target", "released"), [(0.0, 1), (0.05924, 2), (0.5, 5)])
def test_the_oldest_vintage_is_released_then_more_for_the_target_up_to_the_limit(target, released):
    # With 9 of PPB, θ is 109/125 and the contract gives 0.9 × 4.36 = 3.924.
    year = run(ppb=(1, 4, 4, 0, 0, 0, 0, 0), target=target)
    assert first_year(year, "profit_sharing_released", "net_interest") == [released, 3.924 + released]


def test_levies_come_first_then_deaths_then_surrenders_less_the_penalty():
    # 103.6 less 0.9 of levies is 102.7; 10.27 dies; a fifth of the other 92.43 leaves, less 5%.
    year = run(levies=0.25, deaths=0.1, lapses=0.2, surrender_penalty=0.05, penalty_years=1.0)
    lines = "social_levies", "deaths", "surrenders", "penalties", "reserves", "policies"
    assert first_year(year, *lines) == [0.9, 10.27, 17.5617, 0.9243, 73.944, 0.72]


@pytest.mark.parametrize(
    ("gap", "rate"), [(-0.08, 0.34), (-0.03, 0.19), (0.0, 0.04), (0.02, 0.015), (0.05, 0.0)]
)
def test_dynamic_lapses_answer_the_previous_years_gap(gap, rate):
    assert first_year(run(lapses=0.04, law="acpr_mid", opening_rate_gap=gap), "policies") == [1 - rate]


def test_a_loss_on_bonds_empties_the_capitalisation_reserve_then_hits_income():
    # A bond at par pays 1.96 and is then worth 101.96 / 1.04.
    one = np.ones(1)
    bonds = Bonds(("1",), np.array([2]), 100 * one, 0.0196 * one, 100 * one, one)
    year = run(assets=replace(CASH, bonds=bonds, cash=25.0), rc=0.5)
    loss = 100 - 101.96 / 1.04
    assert first_year(year, "capitalisation_reserve", "financial_income") == [0, 1 + 1.96 - (loss - 0.5)]


def test_a_contract_that_earns_the_discount_rate_is_worth_its_reserve_and_all_of_it_is_guaranteed():
    values = run(guaranteed_rate=0.04, profit_share=0.0, deaths=0.1, lapses=0.3, levies=0.172).scenario_values
    assert values[[Value.BEST_ESTIMATE, Value.DISCRETIONARY], 0] == pytest.approx([100, 0], abs=1e-10)
