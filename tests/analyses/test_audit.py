"""A trace can be checked by hand, and an explanation puts each change under its own cause."""

import numpy as np
import pandas as pd
import pytest

import adosse
from tests.conftest import EXAMPLE
from tests.studies import small_study

SHORT = {"scenarios.count": 32, "horizon": 8}


def test_a_trace_follows_a_year_worked_by_hand(tmp_path):
    """1,000 of cash earns 4%, and savers hold 900 of it."""
    result = adosse.value(small_study(tmp_path), scr=False, trace=7)
    first = result.tables["trace"].query("year <= 1").set_index("step")
    assert first.loc[["opening", "premiums", "income"], "cash"].tolist() == pytest.approx([1000, 1000, 1040])
    assert first.loc["trading", ["cash", "bonds_book"]].tolist() == pytest.approx([104, 936])
    assert first.loc["crediting", "net_interest"] == pytest.approx(0.9 * 0.9 * 40)
    assert result.tables["trace_years"]["deflator"].tolist() == pytest.approx(1.04 ** -np.arange(1.0, 4))


@pytest.mark.parametrize(("example", "number"), [("euro-fund", 1), ("insurer", 32), ("points-pension", 13)])
def test_a_spreadsheets_sums_on_a_trace_give_its_scenarios_value(example, number):
    result = adosse.value(adosse.load(EXAMPLE.parent / example, SHORT), scr=False, trace=number)
    years = result.tables["trace_years"]
    value = years["opening_deflator"] @ years["paid_at_start"] + years["deflator"] @ (
        years["paid_at_end"] + years["paid_at_horizon"]
    )
    assert value == pytest.approx(result.tables["scenarios"]["best_estimate"][number - 1], rel=1e-12)
    assert {"name": "trace_matches", "passed": True} in result.summary["tests"]


def test_each_groups_reserve_rolls_forward_by_its_own_rates(euro_fund):
    groups = adosse.value(adosse.load(EXAMPLE, SHORT), scr=False, trace=5).tables["trace_groups"]
    interest = groups["rate_served"] - euro_fund.funds[0].fund.rules.social_levies * groups[
        "rate_served"
    ].clip(0)
    left = (
        (1 - groups["death_rate"] - groups["maturity_rate"])
        * (1 - groups["lapse_rate"])
        * (1 - groups["partial_surrender_rate"])
    )
    assert (groups["opening_reserve"] * (1 + interest) * left).tolist() == pytest.approx(
        groups["closing_reserve"].tolist()
    )


@pytest.mark.parametrize("number", [0, 33])
def test_a_scenario_that_is_not_there_cannot_be_traced(number):
    with pytest.raises(adosse.InputError, match="from 1 to 32"):
        adosse.value(adosse.load(EXAMPLE, SHORT), trace=number)


CHANGES = {
    "curve": {"stress.rates": 0.005},
    "volatilities": {"scenarios.rates.sigma": 0.012},
    "assets": {"assets.cash": 35e6},
    "policies": {"contract.management_loading": 0.005},
    "assumptions": {"lapses.structural": 0.02, "liabilities.mortality": "TV88-90"},
    "rules": {"solvency.regime": "2027"},
}


@pytest.mark.parametrize("cause", CHANGES)
def test_one_change_shows_under_its_own_cause_alone(cause):
    old, new = (adosse.load(EXAMPLE, SHORT | keys) for keys in ({}, CHANGES[cause]))
    steps = (
        adosse.explain(old, new, workers=1)
        .tables["steps"]
        .set_index("cause")[["own_funds_change", "scr_change"]]
    )
    assert (steps.loc[cause].abs() > 100).all()
    assert steps.drop(cause).abs().max().max() < 1e-3


def _adds_up(result, old, new):
    first, last = (adosse.value(each).summary for each in (old, new))
    ends = {"own_funds": ("balance_sheet", "own_funds"), "scr": ("scr", "total"), "ratio": ("scr", "ratio")}
    for name, (section, key) in ends.items():
        moved = result.tables["steps"][f"{name}_change"].sum()
        assert moved == pytest.approx(last[section][key] - first[section][key], rel=1e-9)


def test_a_year_on_in_another_folder_leaves_nothing_over(example, tmp_path):
    later = adosse.init("euro-fund", tmp_path / "later").parent
    points = pd.read_csv(later / "model_points.csv")
    points.assign(age=points["age"] + 1, reserve=points["reserve"] * 0.98).to_csv(
        later / "model_points.csv", index=False
    )
    (example / "lapses.csv").write_text("seniority,rate\n0,0.04\n")
    every = {key: value for keys in CHANGES.values() for key, value in keys.items()}
    old = adosse.load(example, SHORT | {"lapses.structural": "lapses.csv"})
    new = adosse.load(later, SHORT | every | {"valuation_date": "2020-12-31", "horizon": 9})
    result = adosse.explain(old, new, workers=1)
    assert result.tables["steps"]["own_funds_change"].notna().all()
    _adds_up(result, old, new)
    (example / "lapses.csv").unlink()
    assert result.changed_inputs() == {str(example / "lapses.csv"): "missing"}


def test_one_funds_own_assumption_is_an_assumption():
    keys = ({}, {"funds.savings.expenses.per_policy": 90})
    old, new = (
        adosse.load(EXAMPLE.parent / "insurer", SHORT | {"horizon": 3, "scenarios.count": 16} | each)
        for each in keys
    )
    steps = adosse.explain(old, new, workers=1).tables["steps"].set_index("cause")["own_funds_change"]
    assert steps["assumptions"] < -1e6
    assert steps.drop("assumptions").abs().max() < 1e-2


def test_a_step_that_cannot_stand_alone_joins_the_next_and_says_so(tmp_path):
    old = small_study(tmp_path / "old")
    held = [{"asset_class": "equity", "book_value": 50, "market_value": 60}]
    new = small_study(tmp_path / "new", {"policy.allocation": {"bonds": 0.9, "equity": 0.1}}, holdings=held)
    result = adosse.explain(old, new, workers=1)
    assert result.summary["steps"][2]["own_funds_change"] is None
    assert any(
        "the effect of the assets is counted with the next" in each for each in result.summary["warnings"]
    )
    _adds_up(result, old, new)
