"""Years worked out on paper, from a fund of 100 of reserves and 125 in cash, so that θ is 0.8."""

import pytest

from adosse.accounts.ledger import Value
from adosse.projection.runner import project as project_fund
from adosse.simulation.certainty_equivalent import CertaintyEquivalent
from tests.studies import small_study

KEYS = {
    "horizon": 2,
    "assets.cash": 125,
    "policy.allocation": {"cash": 1},
    "policy.reserve_release.max": 0.5,
    "accounting": {"tax_rate": 0.25, "capitalisation_reserve_net_of_tax": False},
}


@pytest.fixture
def run(tmp_path):
    """Two years at a flat 4%, with tax at 25% and everything sold for cash at the end of the first."""

    def project(
        keys=None, *, deaths=0.0, lapses=0.0, law="none", target=-0.1, levies=0.0, tables=None, **terms
    ):
        own = {
            "lapses.structural": lapses,
            "lapses.dynamic": law,
            "policy.target_spread": f"{100 * (target - 0.04):.3f}%",
        }
        own |= {"accounting.social_levies": levies, **(keys or {})}
        tables = {"mortality": [{"age": age, "qx": deaths} for age in (50, 51, 52)], **(tables or {})}
        study = small_study(tmp_path, KEYS | own, model_points=[{"reserve": 100} | terms], **tables)
        (managed,) = study.funds
        forwards = CertaintyEquivalent(study.curves.valuation, tuple(study.market.economy.indices), 2)
        return project_fund(managed.fund, forwards, managed.policy)

    return project


def first_year(projection, *lines):
    return pytest.approx([getattr(projection.mean, line)[1] for line in lines], abs=1e-9)


def test_policyholders_get_their_share_of_their_part_of_the_income(run):
    # Income 5, of which 4 is theirs and 3.6 is credited. The other 1.4 is taxed.
    assert first_year(run(), "financial_income", "net_interest", "tax", "result") == [5, 3.6, 0.35, 1.05]


def test_the_legal_minimum_is_set_against_gross_interest(run):
    # Owed: 85% of 4, plus 90% of a loading of 1. Credited: 2, which is 1 after the loading.
    year = run(profit_share=0.5, management_loading=0.01)
    assert first_year(year, "net_interest", "profit_sharing_added") == [1, 4.3 - 2]


@pytest.mark.parametrize(
    ("net", "term", "interest"), [(True, 9, 6), (False, 9, 5), (True, 0, 0), (False, 0, -1)]
)
def test_the_floor_holds_net_or_gross_and_a_net_contract_keeps_its_capital_past_its_term(
    run, net, term, interest
):
    year = run(
        guaranteed_rate=0.06,
        guarantee_net=net,
        guarantee_term=term,
        management_loading=0.01,
        profit_share=0.0,
    )
    assert first_year(year, "net_interest") == [interest]


@pytest.mark.parametrize(("target", "released"), [(0.0, 1), (0.05924, 2), (0.5, 5)])
def test_the_oldest_vintage_is_released_then_more_for_the_target_up_to_the_limit(run, target, released):
    # With 9 of PPB, θ is 109/125 and the contract gives 0.9 × 4.36 = 3.924.
    year = run({"liabilities.profit_sharing_reserve": [1, 4, 4, 0, 0, 0, 0, 0]}, target=target)
    assert first_year(year, "profit_sharing_released", "net_interest") == [released, 3.924 + released]


def test_levies_come_first_then_deaths_then_surrenders_less_the_penalty(run):
    # 103.6 less 0.9 of levies is 102.7; 10.27 dies; a fifth of the other 92.43 leaves, less 5%.
    year = run(levies=0.25, deaths=0.1, lapses=0.2, surrender_penalty=0.05, penalty_years=1.0)
    lines = "social_levies", "deaths", "surrenders", "penalties", "reserves", "policies"
    assert first_year(year, *lines) == [0.9, 10.27, 17.5617, 0.9243, 73.944, 0.72]


@pytest.mark.parametrize(
    ("gap", "rate"), [(-0.08, 0.34), (-0.03, 0.19), (0.0, 0.04), (0.02, 0.015), (0.05, 0.0)]
)
def test_dynamic_lapses_answer_the_previous_years_gap(run, gap, rate):
    assert first_year(run(lapses=0.04, law="acpr_mid", opening_rate_gap=gap), "policies") == [1 - rate]


def test_a_loss_on_bonds_empties_the_capitalisation_reserve_then_hits_income(run):
    # A bond at par pays 1.96 and is then worth 101.96 / 1.04.
    bond = {"maturity": 2, "nominal": 100, "book_value": 100, "coupon_rate": 0.0196}
    year = run({"assets.cash": 25, "liabilities.capitalisation_reserve": 0.5}, tables={"bonds": [bond]})
    loss = 100 - 101.96 / 1.04
    assert first_year(year, "capitalisation_reserve", "financial_income") == [0, 1 + 1.96 - (loss - 0.5)]


def test_a_contract_that_earns_the_discount_rate_is_worth_its_reserve_and_all_of_it_is_guaranteed(run):
    values = run(guaranteed_rate=0.04, profit_share=0.0, deaths=0.1, lapses=0.3, levies=0.172).scenario_values
    assert values[[Value.BEST_ESTIMATE, Value.DISCRETIONARY], 0] == pytest.approx([100, 0], abs=1e-10)


def test_the_capitalisation_reserve_takes_a_gain_net_of_tax_and_the_result_gets_that_tax_back(run):
    # The bond pays 6.08 and is then worth 102. Tax is a quarter of the gain of 2, and of 7.08 less 5.0976.
    bond = {"maturity": 2, "nominal": 100, "book_value": 100, "coupon_rate": 0.0608}
    year = run(
        {"assets.cash": 25, "accounting.capitalisation_reserve_net_of_tax": True}, tables={"bonds": [bond]}
    )
    assert first_year(year, "capitalisation_reserve", "tax", "result") == [1.5, 0.9956, 1.9824 + 0.5 - 0.9956]


def test_the_corridor_sends_what_is_earned_above_it_to_the_reserve(run):
    year = run({"policy.crediting": "corridor"}, target=0.02)
    assert first_year(year, "net_interest", "profit_sharing_added") == [2.5, 1.1]


def test_proportional_lapses_multiply_the_structural_rate(run):
    year = run(lapses=0.05, law={"sensitivity": 70}, opening_rate_gap=-0.01)
    assert first_year(year, "policies") == [1 - 0.05 * 1.7]


def test_a_partial_surrender_leaves_the_policy_and_a_term_ends_it(run):
    year = run({"lapses.partial": 0.25}, term=2)
    assert first_year(year, "surrenders", "policies") == [25.9, 1]
    assert (year.mean.policies[2], year.mean.reserves[2]) == (0, 0)
    assert year.mean.maturities[2] > 77.7


def test_units_pay_their_fee_to_the_insurer_and_no_share_of_it_goes_back(run):
    keys = {"liabilities.unit_funds.money": {"cash": 1}, "contract.unit_fee": 0.01}
    year = run(keys, unit_reserve=50)
    assert first_year(year, "unit_reserves", "unit_fees", "profit_sharing_added") == [51.48, 0.52, 0]


@pytest.mark.parametrize(("level", "paid"), [("none", 0), ("scheduled", 10), ("free", 14)])
def test_premiums_count_as_far_as_the_study_says(run, level, paid):
    year = run({"value.premiums": level}, scheduled_premium=10, base_premium=4, acquisition_loading=0.05)
    assert first_year(year, "premiums", "acquisition_loadings") == [paid, 0.05 * paid]


def test_dividends_are_a_share_of_the_result(run):
    assert first_year(run({"policy.dividend_share": 0.6}), "dividends", "own_funds") == [0.63, 25.42]


@pytest.mark.parametrize(("value", "book", "provision"), [(85, 100, (100 - 88.4) / 3), (50, 52, 0)])
def test_a_deep_loss_is_written_down_and_a_shallow_one_provided_for_by_thirds(run, value, book, provision):
    keys = {
        "assets.cash": 25,
        "policy.allocation": {"equity": 0.7, "cash": 0.3},
        "policy.bands": {"equity": [0, 1]},
    }
    year = run(
        keys, tables={"holdings": [{"asset_class": "equity", "book_value": 100, "market_value": value}]}
    )
    assert first_year(year, "holdings_book", "liquidity_provision") == [book, provision]


@pytest.mark.parametrize(("rate", "threshold", "gains"), [(0.1, 1.0, 2.4), (0.1, 0.2, 8.0)])
def test_gains_are_harvested_by_rate_or_by_threshold_whichever_is_more(run, rate, threshold, gains):
    keys = {"policy.allocation": {"equity": 0.5, "cash": 0.5}, "policy.bands": {"equity": [0, 1]}}
    keys |= {"policy.gain_harvest": rate, "policy.gain_threshold": threshold}
    year = run(keys, tables={"holdings": [{"asset_class": "equity", "book_value": 80, "market_value": 100}]})
    assert first_year(year, "realised_gains") == [gains]


@pytest.mark.parametrize(
    ("keys", "bonds", "equity", "costs"),
    [
        ({}, 52, 104, 0),
        ({"policy.trading_costs": {"equity": 0.01}}, 52, 104, 0.936),
        ({"policy.rebalancing": "cash_flow"}, 104, 52, 0),
        ({"policy.sell_bonds": False}, 104, 104 * 2 / 3, 0),
        ({"policy.bands": {"bonds": [0.2, 0.6]}}, 104, 10.4, 0),
    ],
)
def test_each_way_back_to_the_target_weights(run, keys, bonds, equity, costs):
    # A year on, bonds are worth 104, equity 10.4 and cash 93.6.
    tables = {
        "bonds": [{"maturity": 5, "nominal": 100 * 1.04**5, "book_value": 100, "coupon_rate": 0}],
        "holdings": [{"asset_class": "equity", "book_value": 10, "market_value": 10}],
    }
    weights = {"assets.cash": 90, "policy.allocation": {"bonds": 0.25, "equity": 0.5, "cash": 0.25}}
    year = run(weights | keys, tables=tables)
    assert first_year(year, "bonds_market", "holdings_market", "trading_costs") == [bonds, equity, costs]
