"""Models fitted to option quotes."""

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from scipy.integrate import quad

import adosse
from tests.conftest import EXAMPLE
from tests.studies import market_curve, market_study

KNOWN = {"a": 0.6, "b": 0.05, "sigma": 0.012, "eta": 0.009, "rho": -0.7}
QUOTED = {"calibration.swaptions": "quotes.csv", "calibration.quote": "price"}


def reference(**keys):
    return adosse.calibrate(
        adosse.load(EXAMPLE, {f"calibration.{key}": value for key, value in keys.items()})
    )


@pytest.fixture
def curve(tmp_path):
    return market_curve(tmp_path)


def own_prices(curve, model):
    expiry, tenor = (each.ravel() for each in np.meshgrid([1, 2, 5, 10, 20], [1, 2, 5, 10, 20]))
    return pd.DataFrame(
        {"expiry": expiry, "tenor": tenor, "price": adosse.G2Pricer(curve, **model).swaption(expiry, tenor)}
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_reference_surface_is_fitted_from_any_seed(seed):
    assert reference(seed=seed).summary["rms_error"] <= 0.044


@pytest.mark.parametrize("optimiser", ["levenberg_marquardt", "l_bfgs_b", "nelder_mead"])
def test_known_parameters_are_recovered_from_their_own_prices(tmp_path, curve, optimiser):
    keys = QUOTED | {"calibration.optimiser": optimiser, "calibration.starts": 6}
    summary = adosse.calibrate(market_study(tmp_path, keys, quotes=own_prices(curve, KNOWN))).summary
    assert summary["parameters"] == pytest.approx(KNOWN, rel=2e-3)
    assert summary["rms_error"] < 1e-4


def test_hull_white_is_recovered_from_caps_and_receivers_away_from_the_money(tmp_path, curve):
    pricer, rows = adosse.G2Pricer(curve, a=0.07, sigma=0.008), []
    for years in (2, 5, 10):
        rows.append(("cap", 0.5, years, 0.03, 2, float(pricer.cap(0.5, years, 0.03, frequency=2))))
        rows.append(("receiver", years, 5, 0.02, 1, float(pricer.swaption(years, 5, 0.02, payer=False))))
    quotes = pd.DataFrame(rows, columns=["instrument", "expiry", "tenor", "strike", "frequency", "price"])
    study = market_study(tmp_path, QUOTED | {"calibration.model": "hull_white"}, quotes=quotes)
    assert adosse.calibrate(study).summary["parameters"] == pytest.approx(
        {"a": 0.07, "sigma": 0.008}, rel=1e-5
    )


def test_shifted_black_quotes_in_a_matrix_give_the_same_fit(tmp_path, curve):
    quotes = own_prices(curve, KNOWN)
    for row in quotes.itertuples():
        rate = float(curve.swap_rate(row.expiry, row.tenor))
        annuity = float(curve.discount(row.expiry + np.arange(1, row.tenor + 1)).sum())
        deviation = ql.blackFormulaImpliedStdDev(
            ql.Option.Call, rate, rate, row.price, annuity, 0.02, 0.3, 1e-12
        )
        quotes.loc[row.Index, "price"] = deviation / row.expiry**0.5
    matrix = quotes.pivot(index="expiry", columns="tenor", values="price").rename(
        columns=lambda years: f"{12 * years}M"
    )
    keys = QUOTED | {"calibration.quote": "shifted_black", "calibration.shift": 0.02}
    summary = adosse.calibrate(market_study(tmp_path, keys, quotes=matrix.reset_index())).summary
    assert summary["parameters"] == pytest.approx(KNOWN, rel=1e-4)


def test_each_variant_is_best_by_its_own_measure():
    variants = {
        "diagonal": {"sample": "diagonal"},
        "co_terminal": {"sample": "co_terminal", "total_maturity": 10},
        "range": {"sample": "range", "total_maturity": [10, 20]},
        "absolute_error": {"error": "absolute"},
        "absolute_distance": {"distance": "absolute"},
        "bounded": {"bounds": {"rho": [-0.5, 0.5]}},
        "shifted_curve": {"curve": {"volatility_adjustment": 0.01}, "date": "2020-06-30"},
    }
    result = reference(variants=variants, starts=6)
    table, quotes = result.tables["variants"].set_index("name"), result.tables["quotes"]
    total = (quotes["expiry"] + quotes["tenor"])[quotes["variant"] == "base"]
    assert table["quotes"].tolist()[:4] == [180, 12, (total == 10).sum(), total.between(10, 20).sum()]
    assert table.loc["diagonal", "rms_error_out_of_sample"] > table.loc["base", "rms_error"]
    whole = table.loc[["base", "absolute_error", "absolute_distance", "bounded"]]
    assert (whole["rms_error"].idxmin(), whole["mean_abs_error"].idxmin()) == ("base", "absolute_distance")
    squares = ((quotes["model_price"] - quotes["market_price"]) ** 2).groupby(quotes["variant"]).sum()
    assert squares[whole.index].idxmin() == "absolute_error"
    assert table.loc["shifted_curve", "date"] == "2020-06-30"
    assert table.loc["shifted_curve", "sigma"] != table.loc["base", "sigma"]
    assert "calibration of bounded: rho = -0.5 lies on its bound" in result.summary["warnings"]


def test_a_quote_with_no_weight_does_not_count(tmp_path, curve):
    quotes = own_prices(curve, KNOWN)
    weights = quotes.rename(columns={"price": "weight"}).assign(weight=np.arange(25))
    quotes.loc[0, "price"] *= 2
    study = market_study(
        tmp_path, QUOTED | {"calibration.weights": "weights.csv"}, quotes=quotes, weights=weights
    )
    summary = adosse.calibrate(study).summary
    assert summary["parameters"] == pytest.approx(KNOWN, rel=1e-4)
    assert summary["rms_error_out_of_sample"] == pytest.approx(0.5, rel=1e-4)


def test_too_few_quotes_leave_parameters_poorly_determined(tmp_path, curve):
    study = market_study(tmp_path, QUOTED, quotes=own_prices(curve, KNOWN)[:3])
    assert any("poorly determined" in warning for warning in adosse.calibrate(study).summary["warnings"])


def test_an_index_volatility_is_recovered_from_under_that_of_rates(tmp_path):
    def variance(t, maturity):
        own, bond = 0.2 - 0.08 * np.exp(-0.7 * t), 0.015 * -np.expm1(-0.1 * (maturity - t)) / 0.1
        return own**2 + 2 * 0.3 * own * bond + bond**2

    years = np.array([0.5, 1, 2, 5, 10, 20])
    quotes = pd.DataFrame(
        {"maturity": years, "volatility": [(quad(variance, 0, t, (t,))[0] / t) ** 0.5 for t in years]}
    )
    keys = {
        "scenarios.rates": {"model": "hull_white", "a": 0.1, "sigma": 0.015},
        "scenarios.indices.equity": {"calibrate": True, "rate_correlation": 0.3},
        "calibration.indices.equity": "quotes.csv",
    }
    study, known = (
        market_study(tmp_path, keys, quotes=quotes),
        {"initial_volatility": 0.12, "long_volatility": 0.2, "speed": 0.7},
    )
    assert adosse.calibrate(study).summary["indices"]["equity"]["parameters"] == pytest.approx(
        known, rel=1e-5
    )
    verdicts = {test["name"]: test["passed"] for test in adosse.scenarios(study).summary["tests"]}
    assert verdicts["index_options_match_market"]


@pytest.mark.parametrize(
    ("file", "keys", "quotes"),
    [
        ("swaptionATMVols.csv", {"calibration.quote": "normal"}, 900),
        ("ore_EUR_20160205.txt", {}, 154),
        ("ore_EUR_20250210.csv", {}, 280),
    ],
)
def test_public_surfaces_calibrate_as_they_are(tmp_path, public_data, file, keys, quotes):
    path = str(public_data / "market" / file)
    if file.startswith("ore"):
        keys = {"curve": {"file": path, "ufr": 0.033, "credit_risk_adjustment": 0}}
    summary = adosse.calibrate(market_study(tmp_path, keys | {"calibration.swaptions": path})).summary
    assert summary["quotes"] == quotes
    assert summary["rms_error"] < 0.10


def test_a_study_can_ask_for_calibration_and_for_a_refit_under_each_shock():
    keys = {"scenarios.count": 256, "scenarios.rates.calibrate": True}
    fitted = {f"scenarios.rates.{name}": value for name, value in reference().summary["parameters"].items()}
    asked, given, refitted = (
        adosse.value(adosse.load(EXAMPLE, each)).summary
        for each in (keys, fitted | {"scenarios.count": 256}, keys | {"calibration.refit_on_shocks": True})
    )
    assert asked["scr"] == given["scr"]
    assert refitted["balance_sheet"]["best_estimate"] == asked["balance_sheet"]["best_estimate"]
    assert set(refitted["scenarios"]["refitted"]) == {"interest_up", "interest_down"}
    kept, moved = (
        each["scr"]["charges"]["interest_up"]["gross"] or each["scr"]["charges"]["interest_down"]["net"]
        for each in (asked, refitted)
    )
    assert 0 < abs(moved / kept - 1) < 0.05


@pytest.mark.parametrize(
    ("keys", "rows", "message"),
    [
        ({"calibration.quote": "normal"}, [(1, 1, 55)], "read as normal"),
        ({"calibration.quote": "normal_bp"}, [(1, 1, 0.0055)], "read as normal_bp"),
        ({"calibration.quote": "normal_bp"}, [(1, 1, 55), (1, 1, 56)], "quoted twice"),
        ({"calibration.quote": "shifted_black"}, [(1, 1, 0.2)], "need their shift"),
        ({"calibration.total_maturity": 10}, [(1, 2, 0.01)], "takes none"),
        ({"calibration.sample": "diagonal"}, [(1, 2, 0.01)], "no quote with a price"),
        ({"calibration.sample": "co_terminal"}, [(1, 2, 0.01)], "does not suit"),
        ({"calibration.bounds.rho": [-2, 0]}, [(1, 2, 0.01)], "calibration.bounds.rho"),
    ],
)
def test_unsound_quotes_and_choices_are_refused(tmp_path, keys, rows, message):
    with pytest.raises(adosse.InputError, match=message):
        market_study(tmp_path, QUOTED | keys, quotes=pd.DataFrame(rows, columns=["expiry", "tenor", "value"]))
