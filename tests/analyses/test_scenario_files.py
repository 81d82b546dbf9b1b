"""Scenarios that go out to a file and come back, sound or broken on purpose."""

import numpy as np
import pandas as pd
import pytest

import adosse
from tests.conftest import EXAMPLE
from tests.studies import market_study

SMALL = {"scenarios.count": 64, "horizon": 20}
BASE = {
    "horizon": 10,
    "scenarios.count": 1024,
    "scenarios.terms": 20,
    "scenarios.rates": {"model": "hull_white", "a": 0.1, "sigma": 0.008},
    "scenarios.indices.equity": {"model": "black_scholes", "volatility": 0.2, "rate_correlation": 0.3},
}
QUOTES = {"calibration.swaptions": "quotes.csv", "calibration.indices.equity": "implied.csv"}
TABLES = {
    "quotes": pd.DataFrame({"expiry": [1, 5], "tenor": [5, 5], "value": [62, 52]}),
    "implied": pd.DataFrame({"maturity": [1, 5], "volatility": [0.2, 0.205]}),
}


@pytest.mark.parametrize("name", ["set.csv", "set.parquet"])
@pytest.mark.parametrize("layout", ["long", "wide"])
def test_an_exported_set_gives_the_same_figures_shocks_included(tmp_path, name, layout):
    study = adosse.load(EXAMPLE, SMALL)
    adosse.export_scenarios(adosse.scenarios(study), tmp_path / name, layout)
    again = adosse.load(EXAMPLE, SMALL | {"scenarios.file": tmp_path / name, "scenarios.seed": 1})
    before, after = (adosse.value(each).summary for each in (study, again))
    assert after["balance_sheet"] == pytest.approx(before["balance_sheet"], rel=1e-9)
    assert after["scr"]["total"] == pytest.approx(before["scr"]["total"], rel=1e-9)


def test_so_does_the_insurers_with_its_inflation(tmp_path, insurer):
    adosse.export_scenarios(adosse.scenarios(insurer), tmp_path / "set.parquet")
    again = adosse.load(insurer.provenance.file, {"scenarios.file": tmp_path / "set.parquet"})
    before, after = (
        adosse.value(each, scr=False).summary["balance_sheet"]["best_estimate"] for each in (insurer, again)
    )
    assert after == pytest.approx(before, rel=1e-9)


def test_a_vendors_few_terms_and_no_model_are_enough(example):
    study = adosse.load(example, {"scenarios.count": 512})
    table = adosse.scenarios(study).tables["scenarios"].rename(columns={"index_equity": "Index Equity"})
    table[
        [
            "scenario",
            "year",
            "deflator",
            "Index Equity",
            *(f"rate_{term}" for term in (1, 2, 3, 5, 7, 10, 20, 30)),
        ]
    ].to_parquet(example / "set.parquet")
    text = (example / "study.toml").read_text()
    (example / "study.toml").write_text(
        text[: text.index("[scenarios.rates]")] + 'file = "set.parquet"\n' + text[text.index("[assets]") :]
    )
    before, after = (adosse.value(each, scr=False) for each in (study, adosse.load(example)))
    assert after.passed
    assert after.summary["balance_sheet"]["best_estimate"] == pytest.approx(
        before.summary["balance_sheet"]["best_estimate"], rel=1e-4
    )


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    return {
        measure: adosse.scenarios(market_study(folder, BASE | {"scenarios.measure": measure})).tables[
            "scenarios"
        ]
        for measure in ("risk_neutral", "real_world")
    }


def failures(folder, table, keys=None):
    keys = (
        BASE
        | QUOTES
        | {"scenarios.file": "set.csv", "scenarios.measure": table["measure"].iloc[0]}
        | (keys or {})
    )
    summary = adosse.scenarios(market_study(folder, keys, set=table, **TABLES)).summary
    return {test["name"] for test in summary["tests"] if not test["passed"]}


def drifting(column, rate):
    return lambda table: table.assign(**{column: table[column] * (1 + rate) ** table["year"]})


def raised(column):
    return lambda table: table.assign(**{column: table[column] + 0.001 * (table["year"] > 0)})


def calmed(prefix):
    """Each value goes halfway to its year's mean."""
    return lambda table: table.assign(
        **{
            name: (table[name] + table.groupby("year")[name].transform("mean")) / 2
            for name in table
            if name.startswith(prefix)
        }
    )


def shuffled(table):
    deflated = np.roll((table["index_equity"] * table["deflator"]).to_numpy(), 11 * 300)
    return table.assign(index_equity=deflated / table["deflator"])


@pytest.mark.parametrize("measure", ["risk_neutral", "real_world"])
def test_a_sound_set_fails_nothing(tmp_path, sound, measure):
    assert failures(tmp_path, sound[measure]) == set()


@pytest.mark.parametrize(
    ("measure", "breaking", "tests"),
    [
        ("risk_neutral", drifting("deflator", 0.002), {"martingale_deflator"}),
        ("risk_neutral", drifting("index_equity", 0.02), {"martingale_equity"}),
        *(
            ("risk_neutral", raised(f"rate_{term}"), {f"martingale_zero_coupon_{term}y"})
            for term in (5, 10, 20)
        ),
        ("risk_neutral", calmed("rate"), {"swaptions_match_model", "swaptions_match_market", "volatilities"}),
        ("risk_neutral", calmed("index"), {"index_options_match_model", "index_options_match_market"}),
        ("risk_neutral", shuffled, {"correlations"}),
        ("real_world", drifting("index_equity", 0.01), {"means"}),
        ("real_world", raised("rate_10"), {"means"}),
    ],
)
def test_each_test_fails_on_a_set_broken_on_purpose(tmp_path, sound, measure, breaking, tests):
    assert failures(tmp_path, breaking(sound[measure])) >= tests


def test_the_test_of_indexed_bonds_fails_on_too_much_inflation(tmp_path):
    keys = {"scenarios.inflation": {"breakeven": 0.02, "volatility": 0.005}}
    table = adosse.scenarios(market_study(tmp_path, BASE | keys)).tables["scenarios"]
    assert failures(tmp_path, drifting("price_level", 0.005)(table), keys) == {"martingale_indexed_bond_10y"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(3), "scenario 1 has 0 values"),
        (lambda table: pd.concat([table, table[:1]]), "scenario 1 has 2 values"),
        (lambda table: table.drop(columns="deflator"), "needs the deflator"),
        (lambda table: table.assign(rate_10=table["rate_10"] + 0.01), "from the study's curve"),
        (lambda table: table.assign(rate_10=table["rate_10"] * 100), "rate_10"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, sound, change, message):
    with pytest.raises(adosse.InputError, match=message):
        failures(tmp_path, change(sound["risk_neutral"][:220]))


def test_a_valuation_refuses_real_world_scenarios_drawn_or_read(tmp_path):
    real = adosse.load(EXAMPLE, SMALL | {"scenarios.measure": "real_world"})
    adosse.export_scenarios(adosse.scenarios(real), tmp_path / "set.csv")
    for study in (real, adosse.load(EXAMPLE, SMALL | {"scenarios.file": tmp_path / "set.csv"})):
        with pytest.raises(adosse.InputError, match="earn risk premia"):
            adosse.value(study)


def test_reduced_paths_are_the_means_of_ranked_groups_and_their_error_is_that_of_a_valuation(tmp_path):
    keys = {"scenarios.count": 210, "horizon": 20}
    study = adosse.load(EXAMPLE, keys)
    full, reduced = (adosse.scenarios(study, reduce_to=count) for count in (None, 21))
    last, few = (each.tables["scenarios"].query("year == 20")["index_equity"] for each in (full, reduced))
    assert few.to_numpy() == pytest.approx(np.sort(last).reshape(21, 10).mean(axis=1))
    adosse.export_scenarios(reduced, tmp_path / "few.csv")
    shown = next(row for row in reduced.summary["reduction"] if row["figure"] == "best estimate")
    for name, each in (
        ("full", study),
        ("reduced", adosse.load(EXAMPLE, keys | {"scenarios.file": tmp_path / "few.csv"})),
    ):
        assert shown[name] == pytest.approx(
            adosse.value(each, scr=False).summary["balance_sheet"]["best_estimate"]
        )


def test_matching_leaves_the_best_estimate_within_its_error(valuation):
    matched = adosse.value(adosse.load(EXAMPLE, {"scenarios.moment_matching": True}), scr=False).summary
    before, after = valuation.summary["balance_sheet"], matched["balance_sheet"]
    assert 0 < abs(after["best_estimate"] - before["best_estimate"]) < 3 * before["best_estimate_error"]


def test_real_world_inflation_is_tested_and_the_file_says_its_measure(tmp_path):
    keys = {
        "scenarios.inflation": {"breakeven": 0.02, "volatility": 0.01, "rate_sensitivity": 0.5},
        "scenarios.indices.equity.risk_premium": 0.04,
    }
    table = adosse.scenarios(
        market_study(tmp_path, BASE | keys | {"scenarios.measure": "real_world"})
    ).tables["scenarios"]
    keys |= {"scenarios.measure": "risk_neutral"}
    assert failures(tmp_path, table, keys) == set()
    assert failures(tmp_path, drifting("price_level", 0.005)(table), keys) == {"means"}


def test_quotes_that_the_scenarios_cannot_price_still_meet_the_market():
    keys = SMALL | {"calibration.frequency": 2, "scenarios.rates.sigma": 0.001, "scenarios.rates.eta": 0.001}
    summary = adosse.scenarios(adosse.load(EXAMPLE, keys)).summary
    assert {"name": "swaptions_match_market", "passed": False} in summary["tests"]
    assert any("180 of 180 swaptions" in warning for warning in summary["warnings"])
