"""The example `insurer` under each regime, two at once, and a user's own."""

from importlib.resources import files

import pandas as pd
import pytest

import adosse
from tests.studies import problems_of, summary_of
from tools.insurer import tables, write


@pytest.mark.parametrize("regime", ["2015", "2019-proposal", "2027", "qis4"])
def test_the_insurer_gets_its_full_result(insurer, regime):
    result = adosse.value(
        adosse.load(insurer.provenance.file, {"scenarios.count": 64, "solvency.regime": regime})
    )
    scr = result.summary["scr"]
    assert scr["left_out"] == []
    assert all(
        scr["charges"][risk]["gross"] > 0
        for risk in (
            "equity",
            "property",
            "spread",
            "currency",
            "counterparty",
            "longevity",
            "lapse",
            "operational",
        )
    )
    assert 0 < scr["mcr"] < scr["total"] < scr["basic"]
    assert abs(result.summary["checks"]["leakage_deterministic"]) < 1e-9
    assert any("borrows" in warning for warning in result.summary["warnings"]) == (regime == "qis4")


def test_with_every_feature_on_under_a_thousandth_leaks(insurer):
    result = adosse.value(adosse.load(insurer.provenance.file, {"value.premiums": "new_business"}), scr=False)
    assert abs(result.summary["checks"]["leakage"]) < 1e-3
    assert result.passed
    assert set(result.tables["model_points"]["kind"]) == {"savings", "new_business", "annuity"}


def test_the_second_regime_is_what_a_study_under_it_gives(insurer, both_regimes):
    alone = adosse.value(
        adosse.load(insurer.provenance.file, {"scenarios.count": 64, "solvency.regime": "2027"})
    ).summary
    also = both_regimes.summary["also"]
    assert also["curve"] == pytest.approx(alone["curve"])
    assert also["balance_sheet"]["assets"] == pytest.approx(both_regimes.summary["balance_sheet"]["assets"])
    for key in ("total", "ratio", "mcr"):
        assert also["scr"][key] == pytest.approx(alone["scr"][key], rel=2e-5)


def test_the_causes_add_up_to_the_move_in_the_ratio(both_regimes):
    summary = both_regimes.summary
    causes = {step["cause"]: step for step in summary["also"]["causes"]}
    move = summary["also"]["scr"]["ratio"] - summary["scr"]["ratio"]
    assert sum(step["ratio_change"] for step in causes.values()) == pytest.approx(move, abs=1e-12)
    assert causes["risk_margin"]["own_funds_change"] > 0 < causes["interest_shocks"]["scr_change"]
    assert causes["equity_corridor"]["ratio_change"] == 0  # the adjustment lies within both


def test_the_sensitivity_ratio_is_that_of_the_two_durations(tmp_path):
    """A bond of 2 years against units' worth of guaranteed reserve paid at 4."""
    keys = {
        "horizon": 4,
        "solvency.regime": "2027",
        "solvency.volatility_adjustment.risk_corrected_spread": 0.002,
    }
    keys |= {"assets.cash": 0, "policy.reinvestment_maturity": 2}
    bond = {"maturity": 2, "nominal": 1081.6, "book_value": 1000, "market_value": 1000, "coupon_rate": 0}
    line = {"reserve": 1000, "guaranteed_rate": 0.06, "profit_share": 0}
    summary = summary_of(
        tmp_path,
        keys,
        bonds=[bond],
        model_points=[line],
        mortality=[{"age": age, "qx": 0} for age in range(50, 55)],
    )
    ratio = 1000 * (1 - 1.0017**-2) / (1000 * (1.06 / 1.04) ** 4 * (1 - 1.0017**-4))
    assert summary["curve"] == pytest.approx({"sensitivity_ratio": ratio, "volatility_adjustment": 0.0008})


@pytest.mark.parametrize(("day", "regime"), [("2027-01-29", "2015"), ("2027-01-30", "2027")])
def test_the_default_regime_follows_the_valuation_date(tmp_path, day, regime):
    assert summary_of(tmp_path, {"valuation_date": day})["scr"]["regime"] == regime


def test_a_users_own_regime_changes_what_it_names_and_is_checked(tmp_path):
    building = [{"asset_class": "property", "book_value": 100, "market_value": 100}]
    (tmp_path / "mine.toml").write_text('extends = "2015"\n[property]\nfall = 0.15\n')
    scr = summary_of(tmp_path, {"solvency.regime": "mine.toml"}, holdings=building)["scr"]
    assert (scr["regime"], scr["charges"]["property"]["gross"]) == ("mine.toml", pytest.approx(15))
    (tmp_path / "mine.toml").write_text('extends = "2015"\n[property]\nfal = 0.15\n[life]\nlongevity = 20\n')
    found = problems_of(tmp_path, {"solvency.regime": "mine.toml"})
    assert "Did you mean fall" in found
    assert "key life.longevity" in found


def test_the_best_estimate_adds_up_by_fund_and_by_any_column(both_regimes):
    summary, by = both_regimes.summary, both_regimes.tables["best_estimate_by"]
    total = pytest.approx(summary["balance_sheet"]["best_estimate"], rel=1e-12)
    assert sum(fund["best_estimate"] for fund in summary["funds"].values()) == total
    assert by.groupby("column")["best_estimate"].sum().to_dict() == {"product": total, "network": total}
    points = pd.read_csv(both_regimes.study.provenance.file.parent / "savings_points.csv")
    assert by.set_index("value").loc["Legacy", "reserve"] == pytest.approx(
        points.query("product == 'Legacy'")["reserve"].sum()
    )


def test_the_example_is_what_its_seeds_give(tmp_path):
    write(tables(), tmp_path)
    for made in tmp_path.iterdir():
        shipped = pd.read_csv(files("adosse") / "examples" / "insurer" / made.name)
        pd.testing.assert_frame_equal(pd.read_csv(made), shipped, rtol=1e-6)
