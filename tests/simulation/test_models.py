"""Each model of rates and indices, through `adosse.scenarios`."""

import numpy as np
import pytest
import QuantLib as ql
from scipy.stats import poisson

import adosse
from adosse.models.correlation import nearest_correlation
from tests.studies import market_curve, market_study

RATES = {
    "g2pp": {"a": 0.5, "b": 0.05, "sigma": 0.01, "eta": 0.008, "rho": -0.7},
    "hull_white": {"a": 0.1, "sigma": 0.008},
    "hjm": {"volatility": {"1": 0.008, "20": 0.004}, "second_volatility": {"1": -0.003, "10": 0.002}},
    "translation": {"volatility": {"1": 0.006, "10": 0.004}},
    "vasicek": {"a": 0.2, "sigma": 0.01, "short_rate": 0.01, "long_rate": 0.04},
}
MERTON = {
    "model": "merton",
    "volatility": 0.15,
    "jump_intensity": 0.8,
    "jump_mean": -0.1,
    "jump_volatility": 0.08,
}
OTHERS = {
    "scenarios.indices.equity": MERTON | {"risk_premium": 0.03, "rate_correlation": 0.2},
    "scenarios.indices.property": {
        "model": "black_scholes", "volatility": 0.08, "expected_return": 0.02, "income_yield": 0.03,
        "correlations": {"equity": 0.4},
    },
    "scenarios.inflation": {
        "breakeven": 0.02, "intercept": 0.01, "rate_sensitivity": 0.4, "volatility": 0.005,
    },
    "scenarios.spreads": {
        "initial": {"A": 0.008, "BBB": 0.015}, "long": {"A": 0.01}, "speed": 0.3, "volatility": 0.3,
        "correlations": {"equity": -0.5},
    },
}  # fmt: skip


def generated(folder, model, keys=None, **rates):
    return adosse.scenarios(
        market_study(folder, {"scenarios.rates": {"model": model} | RATES[model] | rates} | (keys or {}))
    )


def in_year(result, year):
    return result.tables["scenarios"].query(f"year == {year}")


@pytest.mark.parametrize(
    ("model", "measure"),
    [
        (model, measure)
        for model in RATES
        for measure in ("risk_neutral", "real_world")
        if model != "translation" or measure == "real_world"
    ],
)
def test_every_model_passes_its_validation(tmp_path, model, measure):
    result = generated(tmp_path, model, OTHERS | {"scenarios.measure": measure})
    names = {test["name"] for test in result.summary["tests"]}
    assert result.passed
    assert names >= {
        "volatilities",
        "correlations",
        "means" if measure == "real_world" else "martingale_equity",
    }


@pytest.mark.parametrize("model", ["g2pp", "hull_white", "hjm", "translation"])
def test_with_no_volatility_a_model_returns_the_curve(tmp_path, model):
    still = {name: 0 for name in RATES[model] if name in ("sigma", "eta") or "volatility" in name}
    result = generated(tmp_path, model, {"scenarios.measure": "real_world", "scenarios.count": 16}, **still)
    curve, later = market_curve(tmp_path), in_year(result, 7)
    forward = (curve.discount(7) / curve.discount(17)) ** 0.1 - 1
    assert in_year(result, 0)["rate_30"].to_numpy() == pytest.approx(curve.rate(30), abs=1e-14)
    assert later["rate_10"].to_numpy() == pytest.approx(
        curve.rate(10) if model == "translation" else forward, abs=1e-14
    )
    if model != "translation":
        assert later["deflator"].to_numpy() == pytest.approx(curve.discount(7), rel=1e-13)


def test_vasicek_has_quantlibs_curve_and_option_prices(tmp_path):
    result, oracle = (
        generated(tmp_path, "vasicek", {"scenarios.count": 8192}),
        ql.Vasicek(0.01, 0.2, 0.04, 0.01, 0.0),
    )
    assert (1 + in_year(result, 0)["rate_10"].iloc[0]) ** -10 == pytest.approx(
        oracle.discountBond(0, 10, 0.01)
    )
    year = in_year(result, 5)
    price = np.mean(year["deflator"] * np.maximum((1 + year["rate_10"]) ** -10 - 0.7, 0))
    assert price == pytest.approx(oracle.discountBondOption(ql.Option.Call, 0.7, 5, 15), rel=5e-3)


def test_an_hjm_forward_has_the_sum_of_its_yearly_variances(tmp_path):
    """The one-year rate of year 3 was 3, 2 and 1 years ahead as it moved."""
    result = generated(tmp_path, "hjm", volatility={"1": 0.01, "3": 0.004}, second_volatility=0.002)
    variance = 0.01**2 + 0.007**2 + 0.004**2 + 3 * 0.002**2
    assert np.log1p(in_year(result, 3)["rate_1"]).var() == pytest.approx(variance, rel=0.02)


def test_translated_rates_follow_the_views_with_a_random_walk(tmp_path):
    result = generated(tmp_path, "translation", {"scenarios.measure": "real_world"}, views={"4": 0.04})
    for year, mean in ((2, 0.03), (4, 0.04), (16, 0.04)):
        rates = in_year(result, year)["rate_10"]
        assert (rates.mean(), rates.std()) == pytest.approx((mean, 0.004 * year**0.5), rel=0.01)


def test_a_price_of_risk_is_what_a_bond_earns_for_its_volatility(tmp_path):
    result = generated(tmp_path, "hull_white", {"scenarios.measure": "real_world"}, risk_prices=0.3)
    year, volatility = in_year(result, 1), 0.008 * -np.expm1(-0.1 * 9.5) / 0.1
    gain = np.mean(year["deflator"] * (1 + year["rate_9"]) ** -9) / market_curve(tmp_path).discount(10)
    assert np.log(gain) == pytest.approx(0.3 * volatility, rel=0.01)


def test_a_put_under_jumps_is_worth_mertons_series(tmp_path):
    keys = {"scenarios.indices.equity": MERTON, "scenarios.count": 32_768, "horizon": 2}
    year, discount = (
        in_year(generated(tmp_path, "hull_white", keys, sigma=0), 2),
        float(market_curve(tmp_path).discount(2)),
    )
    size, expected = np.exp(-0.1 + 0.08**2 / 2), 0.0
    for count in range(30):
        forward, deviation = (
            size**count * np.exp(-1.6 * (size - 1)) / discount,
            np.sqrt(2 * 0.15**2 + count * 0.08**2),
        )
        expected += poisson.pmf(count, 1.6) * ql.blackFormula(
            ql.Option.Put, 0.9, forward, deviation, discount
        )
    assert np.mean(year["deflator"] * np.maximum(0.9 - year["index_equity"], 0)) == pytest.approx(
        expected, rel=0.01
    )


def test_highams_own_example():
    nearest = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert nearest[0] == pytest.approx([1, 0.7607, 0.1573], abs=1e-4)
    assert np.linalg.eigvalsh(nearest)[0] > -1e-12


def test_the_nearest_matrix_to_that_of_andre():
    """Table 4.6. The matrix that is printed as its repair is at 0.464."""
    lower = np.zeros((7, 7))
    lower[np.tril_indices(7, -1)] = [
        46, 15, 41, 28.4, 17.9, -1.6, -53.8, -35.2, -11.4, 89.7, 28, 24, -3, 80, 0, 28, 24, -3, 60, 77.2, 0,
    ]  # fmt: skip
    given = (lower + lower.T) / 100 + np.eye(7)
    assert np.linalg.norm(nearest_correlation(given) - given) == pytest.approx(0.445, abs=5e-4)


def test_impossible_correlations_are_repaired_and_the_change_is_shown(tmp_path):
    index = {"model": "black_scholes", "volatility": 0.1}
    keys = {
        "scenarios.indices": {
            "x": index,
            "y": index | {"correlations": {"x": 1}},
            "z": index | {"correlations": {"y": 1}},
        }
    }
    result = generated(tmp_path, "g2pp", keys)
    used = result.tables["correlation_repair"].set_index(["first", "second"])["used"]
    assert used[[("rates_1", "rates_2"), ("x", "y"), ("x", "z")]].tolist() == pytest.approx(
        [-0.7, 0.7607, 0.1573], abs=1e-4
    )
    assert "from 1.000 to 0.761" in result.summary["warnings"][0]
    assert result.passed


def test_matched_scenarios_give_todays_prices_exactly(tmp_path):
    keys = OTHERS | {"scenarios.moment_matching": True, "scenarios.count": 64, "scenarios.sampling": "plain"}
    year, curve = in_year(generated(tmp_path, "g2pp", keys), 12), market_curve(tmp_path)
    prices = [
        np.mean(year["deflator"] * each) for each in (1, (1 + year["rate_20"]) ** -20, year["index_equity"])
    ]
    assert prices == pytest.approx([curve.discount(12), curve.discount(32), 1], rel=1e-12)
