"""Real-world models estimated on synthetic histories whose laws are known."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import adosse
from tests.studies import market_study

MONTHS = 4800
REAL = {"scenarios.measure": "real_world", "calibration.history": "history.csv"}


def reverting(draws, speed, level, volatility):
    kept = np.exp(-speed / 12)
    return level + lfilter([volatility * np.sqrt((1 - kept**2) / (2 * speed))], [1, -kept], draws)


@pytest.fixture(scope="module")
def history():
    rng = np.random.default_rng(0)
    rate, own, spread, prices, calm = rng.standard_normal((5, MONTHS))
    short, jumps = np.expm1(reverting(rate, 0.8, 0.03, 0.02)), rng.poisson(0.5 / 12, MONTHS)
    sizes = -0.2 * jumps + 0.05 * np.sqrt(jumps) * rng.standard_normal(MONTHS)
    yearly = 0.005 + 0.5 * short[11::12] + 0.004 * prices[::12]
    columns = {
        "date": (np.datetime64("1700-01") + np.arange(MONTHS)).astype("datetime64[D]").astype(str),
        "rate_1": short,
        "equity": np.exp(np.cumsum(0.01 / 12 + 0.2 / 12**0.5 * (0.6 * rate + 0.8 * own))),
        "index_risky": np.exp(np.cumsum(0.11 / 12 + 0.1 / 12**0.5 * calm + sizes)),
        "spread_A": np.exp(reverting(spread, 1.0, np.log(0.01), 0.4)),
        "cpi": np.cumprod(np.repeat(np.append(0.0, yearly[:-1]) + 1, 12) ** (1 / 12)),
    }
    return pd.DataFrame(columns)


def test_each_model_finds_its_parameters(tmp_path, history):
    keys = REAL | {"scenarios.rates": {"model": "vasicek", "calibrate": True}}
    keys |= {"scenarios.indices.risky": {"model": "merton", "calibrate": True}}
    found = adosse.calibrate(market_study(tmp_path, keys, history=history)).summary["history"]
    expected = {
        "rates": {"a": 0.8, "sigma": 0.02, "long_rate": 0.03},
        "indices.equity": {"volatility": 0.2},
        "indices.risky": {
            "volatility": 0.1,
            "jump_intensity": 0.5,
            "jump_mean": -0.2,
            "jump_volatility": 0.05,
        },
        "inflation": {"rate_sensitivity": 0.5, "volatility": 0.004},
        "spreads": {"speed": 1.0, "volatility": 0.4},
    }
    for section, parameters in expected.items():
        assert {name: found[section][name] for name in parameters} == pytest.approx(parameters, rel=0.15)
    assert found["inflation"]["intercept"] == pytest.approx(0.005, abs=0.0013)  # three standard errors
    growth = np.exp(np.diff(np.log(history["equity"]))).mean()
    assert found["indices.equity"]["expected_return"] == pytest.approx(12 * np.log(growth), abs=1e-4)


def test_scenarios_take_the_historys_laws_and_correlations(tmp_path, history):
    keys = REAL | {
        f"scenarios.{name}.calibrate": True for name in ("rates", "indices.equity", "inflation", "spreads")
    }
    result = adosse.scenarios(
        market_study(tmp_path, keys | {"scenarios.rates.model": "vasicek"}, history=history)
    )
    assert result.passed
    measured = result.tables["moments"].set_index("figure")["estimate"]
    assert measured[["equity", "rates and equity"]].tolist() == pytest.approx([0.2, 0.6], rel=0.05)


@pytest.mark.parametrize("model", ["hjm", "translation"])
def test_a_curve_that_moves_in_step_has_one_flat_volatility(tmp_path, history, model):
    level = 0.03 + np.cumsum(np.resize([1, -1], MONTHS)) * 0.01 / 12**0.5
    rates = history[["date"]].assign(**{f"rate_{term}": level for term in (1, 5, 10)})
    keys = REAL | {"scenarios.rates": {"model": model, "calibrate": True}}
    found = adosse.calibrate(market_study(tmp_path, keys, history=rates)).summary["parameters"]
    assert np.array(list(found["volatility"].values())) == pytest.approx(0.01, rel=0.04)


def test_a_history_with_a_gap_or_without_the_series_is_refused(tmp_path, history):
    keys = REAL | {"scenarios.rates": {"model": "vasicek", "calibrate": True}}
    with pytest.raises(adosse.InputError, match="not evenly spaced"):
        market_study(tmp_path, keys, history=history.drop(5))
    with pytest.raises(adosse.InputError, match="nothing to calibrate this on"):
        market_study(tmp_path, keys, history=history.drop(columns="rate_1"))


def test_a_given_return_stands_and_jumps_do_not_dilute_a_correlation(tmp_path, history):
    history = history.assign(index_risky=history["index_risky"] * history["equity"] ** 0.5)
    keys = REAL | {
        "scenarios.rates": {"model": "vasicek", "calibrate": True},
        "scenarios.indices.equity.calibrate": True,
    }
    keys |= {"scenarios.indices.risky": {"model": "merton", "calibrate": True, "expected_return": 0.07}}
    targets = (
        adosse.scenarios(market_study(tmp_path, keys, history=history))
        .tables["moments"]
        .set_index("figure")["target"]
    )
    seen = np.log(history[["equity", "index_risky"]]).diff().corr().iloc[0, 1]
    assert targets[["risky: return", "equity and risky"]].tolist() == pytest.approx([0.07, seen])


def test_a_history_alone_is_enough_to_calibrate(tmp_path, history):
    study = market_study(tmp_path, {"calibration.history": "history.csv"}, history=history)
    assert adosse.calibrate(study).summary["model"] == "vasicek"
    with pytest.raises(adosse.InputError, match="this key is missing"):
        adosse.scenarios(study)
