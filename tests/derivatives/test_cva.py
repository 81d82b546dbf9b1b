"""Exposures and CVA against swaption prices, and against their own identities."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import adosse
from benchmarks.quantlib import DatedOracle
from tests.conftest import EXAMPLE
from tests.studies import G2PP, book_study, market_curve

YEARLY = {"floating_frequency": 1, "roll": "unadjusted", "fixed_day_count": "30/360"}
OPTION = {"position": "bought", "start": date(2028, 12, 31), "roll": "unadjusted"}
MIXED = [
    {"netting_set": "N"},
    {
        "netting_set": "N",
        "side": "receiver",
        "rate": 0.02,
        "end": date(2033, 6, 15),
        "start": date(2026, 6, 15),
    },
    {"netting_set": "N", "type": "cap", "side": None, **OPTION, "position": "sold"},
    {"netting_set": "N", "type": "swaption", "settlement": "physical", **OPTION},
    {"type": "fra", "start": date(2027, 3, 15), "end": date(2027, 9, 15)},
]


def cva_of(folder, trades, keys=None, **tables):
    return adosse.cva(book_study(folder, trades, keys, **tables))


@pytest.fixture(scope="module")
def swap_and_swaptions(tmp_path_factory):
    """A swap, and QuantLib's price of the swaption on what is left of it at each reset."""
    keys = {"scenarios.count": 8192, "cva.default_time": "end", "cva.own_name": "A"}
    study = book_study(tmp_path_factory.mktemp("swap"), [YEARLY | {"fixed_day_count": "act/365"}], keys)
    oracle, prices = DatedOracle(study.curves.basic, study.valuation_date, study.market.economy.rates), []
    for side in ("payer", "receiver"):
        for year in range(2026, 2035):
            row = {"id": "T", "side": side, "notional": 1e6, "rate": 0.025 * 365.25 / 365, **YEARLY}
            swap = oracle.swap(row | {"start": date(year, 12, 31), "end": date(2035, 12, 31)})
            swaption = ql.Swaption(swap, ql.EuropeanExercise(swap.startDate()))
            swaption.setPricingEngine(ql.G2SwaptionEngine(oracle.model, 8.0, 200))
            prices.append(swaption.NPV())
    return adosse.cva(study), np.reshape(prices, (2, 9))


def test_a_swaps_exposures_at_each_reset_are_swaption_prices(swap_and_swaptions):
    result, (payers, receivers) = swap_and_swaptions
    resets = result.tables["exposure"][1:-1]
    assert (np.abs(resets["positive"] - payers) < 4 * resets["positive_error"]).all()
    assert (np.abs(resets["negative"] + receivers) < 4 * resets["negative_error"]).all()
    assert (resets["positive_error"] < 0.01 * payers).all()


def test_a_swaps_cva_and_dva_are_sums_of_swaptions(swap_and_swaptions):
    result, prices = swap_and_swaptions
    years = np.array([(date(year, 12, 31) - date(2025, 12, 31)).days for year in range(2025, 2035)]) / 365.25
    for name, expected in zip(("cva", "dva"), 0.6 * prices @ -np.diff(np.exp(-0.02 * years)), strict=True):
        assert result.summary[name] == pytest.approx(expected, abs=4 * result.summary[f"{name}_error"])
        assert result.summary[f"{name}_error"] < 0.003 * expected


def test_a_bought_options_cva_is_its_price_times_the_expected_loss(tmp_path):
    rows = [
        {"type": "swaption", "settlement": "cash", **OPTION, "position": each} for each in ("bought", "sold")
    ]
    bought, sold = cva_of(tmp_path, rows, {"scenarios.count": 4096}).tables["trades"].to_dict("records")
    expected = 0.6 * (1 - np.exp(-0.02 * 1096 / 365.25)) * bought["value"]
    assert bought["cva"] == pytest.approx(expected, abs=4 * bought["cva_error"])
    assert (sold["cva"], sold["value"]) == (0, -bought["value"])


def test_a_cap_less_a_floor_less_their_swap_is_never_exposed(tmp_path):
    """Nor is a payer swaption less a receiver less the forward swap, after exercise as before."""
    like = {
        "fixed_frequency": 2,
        "fixed_day_count": "act/360",
        "start": date(2025, 9, 15),
        "end": date(2029, 9, 15),
    }
    like |= {"last_fixing": 0.03, "netting_set": "strips"}
    physical = {"type": "swaption", "settlement": "physical", "netting_set": "options", **OPTION}
    rows = [
        like | {"type": "cap", "side": None, "position": "bought"},
        like | {"type": "floor", "side": None, "position": "sold"},
        like | {"side": "receiver"},
        physical,
        physical | {"side": "receiver", "position": "sold"},
        physical | {"type": "swap", "side": "receiver", "settlement": None},
    ]
    tables = cva_of(tmp_path, rows, {"cva.step_months": 5}).tables
    assert (
        tables["netting_set_exposure"][["peak", "negative", "positive_before_payments"]].abs().max().max()
        < 0.01
    )
    assert (tables["netting_sets"]["cva_alone"] > 500).all()


def test_with_no_volatility_the_exposure_is_the_value_of_what_remains(tmp_path):
    still = {"scenarios.rates": G2PP | {"sigma": 0, "eta": 0}, "scenarios.count": 16, "cva.step_months": 6}
    row = YEARLY | {"rate": 0.0, "end": date(2027, 12, 31)}
    profile = cva_of(tmp_path, [row], still).tables["exposure"].set_index("date")
    first, last = market_curve(tmp_path).discount(np.array([365, 730]) / 365.25)
    assert profile["positive"].tolist() == pytest.approx(
        1e6 * np.array([1 - last] * 2 + [first - last] * 2 + [0])
    )
    assert profile["positive_before_payments"]["2026-12-31"] == pytest.approx(1e6 * (1 - last))
    assert profile["peak"]["2026-12-31"] == pytest.approx(1e6 * (1 - last / first))


@pytest.mark.parametrize("agreement", [{}, {"threshold": 20_000}, {"threshold": 0, "own_threshold": "none"}])
def test_shares_add_up_and_netting_never_raises_the_cva(tmp_path, agreement):
    result = cva_of(tmp_path, MIXED, netting_sets=[{"name": "N"} | agreement])
    trades, sets = result.tables["trades"], result.tables["netting_sets"].set_index("name")
    assert trades.groupby("netting_set")["cva"].sum().to_dict() == pytest.approx(
        sets["cva"].to_dict(), rel=1e-10
    )
    assert sets["cva"].sum() == pytest.approx(result.summary["cva"], rel=1e-12)
    assert 0 < sets["cva"]["N"] < sets["cva_alone"]["N"]
    assert sets["cva"]["T4"] == pytest.approx(sets["cva_alone"]["T4"], rel=1e-12)
    assert result.passed


def test_alone_is_the_cva_of_the_same_trades_under_no_agreement(tmp_path):
    apart = cva_of(tmp_path, [row | {"netting_set": None} for row in MIXED]).summary["cva"]
    assert cva_of(tmp_path, MIXED).summary["cva_alone"] == pytest.approx(apart, rel=1e-12)


def test_collateral_caps_the_exposure_but_for_the_moves_of_the_margin_period(tmp_path):
    def profile(**agreement):
        keys, rows = {"scenarios.count": 4096}, [YEARLY | {"netting_set": "N"}]
        return cva_of(tmp_path, rows, keys, netting_sets=[{"name": "N"} | agreement]).tables["exposure"]

    assert profile(threshold=5000, margin_period=0)["peak"].max() == pytest.approx(5000)
    assert profile(threshold=1e9)["positive"].tolist() == pytest.approx(profile()["positive"].tolist())
    # Over a short period, the move is normal about 0, so its positive part grows as the root of the time.
    week, month = (profile(threshold=0, margin_period=days)["positive"][3] for days in (7, 28))
    assert month / week == pytest.approx(2, rel=0.08)


def test_the_sensitivities_are_the_changes_under_moved_inputs(tmp_path):
    def quotes(more):
        return [
            {"name": "A", "recovery": 0.4, "tenor": tenor, "cds_spread": tenor / 500 + more}
            for tenor in (2, 7)
        ]

    base = cva_of(tmp_path, MIXED, {"cva.sensitivities": True}, counterparties=quotes(0)).summary
    louder = {"scenarios.rates": G2PP | {name: 1.01 * G2PP[name] for name in ("sigma", "eta")}}
    moved = {
        "spread": cva_of(tmp_path, MIXED, counterparties=quotes(1e-4)),
        "volatility": cva_of(tmp_path, MIXED, louder, counterparties=quotes(0)),
        "rate": cva_of(tmp_path, MIXED, {"stress.rates": 1.02e-4}, counterparties=quotes(0)),
    }
    for name, result in moved.items():
        change = result.summary["cva"] - base["cva"]
        assert base[f"{name}_sensitivity"] == pytest.approx(change, rel=0.02 if name == "rate" else 1e-7)


def test_the_number_of_workers_changes_no_figure(tmp_path):
    study = book_study(tmp_path, MIXED)
    assert adosse.cva(study, workers=1).summary == adosse.cva(study, workers=2).summary


def test_hazard_rates_are_those_that_quantlib_bootstraps(tmp_path):
    spreads = {1: 0.004, 3: 0.009, 5: 0.015, 10: 0.018}
    rows = [
        {"name": "A", "recovery": 0.35, "tenor": tenor, "cds_spread": each} for tenor, each in spreads.items()
    ]
    study = book_study(tmp_path, [{}], {"scenarios.count": 16}, counterparties=rows)
    oracle = DatedOracle(study.curves.basic, study.valuation_date, study.market.economy.rates)
    terms = (
        0,
        ql.NullCalendar(),
        ql.Quarterly,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        ql.Actual360(),
        0.35,
    )
    helpers = [
        ql.SpreadCdsHelper(each, ql.Period(tenor, ql.Years), *terms, oracle.curve)
        for tenor, each in spreads.items()
    ]
    theirs = ql.PiecewiseFlatHazardRate(oracle.today, helpers, ql.Actual36525())
    ours = adosse.cva(study).tables["default_curves"]
    # Its protection starts a day later, with that day's premium given back.
    expected = [theirs.defaultProbability(float(tenor), True) for tenor in spreads]
    assert ours["default_probability"].tolist() == pytest.approx(expected, rel=4e-3)
    assert ours["cds_spread"].tolist() == pytest.approx(list(spreads.values()), rel=1e-10)


def test_a_calibration_weighted_by_the_book_fits_its_own_swaption_best(tmp_path):
    quotes = pd.read_csv(EXAMPLE / "swaption_vols.csv")
    row = {
        "type": "swaption",
        "settlement": "cash",
        **OPTION,
        "start": date(2026, 12, 31),
        "end": date(2028, 12, 31),
    }
    keys = {
        "calibration": {"swaptions": str(EXAMPLE / "swaption_vols.csv"), "model": "hull_white", "starts": 2}
    }
    keys |= {"cva.calibration": "book", "cva.compare_calibrations": True}
    result = cva_of(tmp_path, [row], keys)
    weights, parameters = (
        result.tables["book_weights"].set_index(["expiry", "tenor"]),
        result.summary["parameters"],
    )
    assert weights["weight"].idxmax() == (1, 2)
    curve = market_curve(tmp_path)
    market = quotes["2Y"][0] / 1e4 * curve.discount([2, 3]).sum() / np.sqrt(2 * np.pi)
    assert adosse.G2Pricer(curve, **parameters).swaption(1, 2) == pytest.approx(market, rel=0.03)
    base, book = result.summary["calibrations"]
    assert (book["cva"], book["cva_change"]) == (pytest.approx(result.summary["cva"]), 0)
    assert adosse.G2Pricer(curve, base["a"], base["sigma"]).swaption(1, 2) > 1.5 * market
    assert base["cva_change"] == pytest.approx(base["cva"] - book["cva"])


def _credit(**columns):
    return {"counterparties": pd.DataFrame({"name": "A", "recovery": 0.4} | columns).to_dict("records")}


@pytest.mark.parametrize(
    ("trade", "tables", "message"),
    [
        (
            {},
            _credit(tenor=[1, 5], cds_spread=[0.05, 0.005]),
            "the quotes of A imply a negative hazard rate at 5 years",
        ),
        (
            {},
            _credit(tenor=[3, 1], default_probability=[0.01, 0.02]),
            "A imply a negative hazard rate at 3 years",
        ),
        ({}, _credit(tenor=[1, 2], cds_spread=0.01, recovery=[0.4, 0.3]), "A has another recovery"),
        ({}, _credit(tenor=[1], cds_spread=0.01, recovery=None), "A has no recovery"),
        ({}, _credit(tenor=[1], cds_spread=120), "cds_spread"),
        ({"counterparty": "B"}, {}, "no such name"),
        ({"netting_set": "M"}, {"netting_sets": [{"name": "N"}]}, "no such name"),
        (
            {"start": date(2025, 11, 15), "end": date(2030, 11, 15)},
            {},
            "the period now running needs its rate",
        ),
        ({"start": date(2026, 6, 15), "last_fixing": 0.02}, {}, "no rate has been fixed yet"),
        ({"end": date(2025, 1, 1)}, {}, "this is not after the start"),
        ({"position": "sold"}, {}, "the side alone"),
        ({"type": "cap", "side": None}, {}, "an option needs its position"),
        ({"type": "swaption", "position": "bought", "settlement": "cash"}, {}, "this swaption has expired"),
        ({"currency": "USD"}, {}, "the study's curve is that of EUR"),
        ({"fixed_frequency": 5}, {}, "no whole number of months"),
    ],
)
def test_a_faulty_book_is_refused(tmp_path, trade, tables, message):
    with pytest.raises(adosse.InputError, match=message):
        book_study(tmp_path, [trade], **tables)


def test_a_netting_set_has_one_counterparty(tmp_path):
    tables = _credit(name=["A", "B"], tenor=5, hazard_rate=0.01)
    with pytest.raises(adosse.InputError, match=r"row 3.*with another counterparty"):
        book_study(tmp_path, [{"netting_set": "N"}, {"netting_set": "N", "counterparty": "B"}], **tables)


def test_a_trade_that_has_ended_is_named_and_left_out(tmp_path):
    result = cva_of(tmp_path, [{"start": date(2015, 1, 5), "end": date(2025, 1, 5)}, {}])
    assert result.tables["trades"]["id"].tolist() == ["T1"]
    assert "1 trade(s) have ended, and are left out: T0" in result.summary["warnings"][0]


def test_a_model_with_a_curve_of_its_own_is_refused(tmp_path):
    rates = {"model": "vasicek", "a": 0.1, "sigma": 0.01, "short_rate": 0.04, "long_rate": 0.05}
    with pytest.raises(adosse.InputError, match="that fits the curve"):
        book_study(tmp_path, [{}], {"scenarios.rates": rates})


def test_an_expiry_that_rolls_into_the_past_has_expired(tmp_path):
    row = {"type": "swaption", "position": "bought", "settlement": "physical", "expiry": date(2026, 5, 31)}
    with pytest.raises(adosse.InputError, match="this swaption has expired"):
        book_study(tmp_path, [row | {"start": date(2026, 6, 2)}], {"valuation_date": "2026-05-30"})


def test_an_agreement_that_no_trade_names_is_pointed_out(tmp_path):
    result = cva_of(tmp_path, [{}, {"netting_set": "T0"}], netting_sets=[{"name": "N"}, {"name": "T0"}])
    assert result.summary["warnings"][0].endswith("no trade is in the netting set(s) N")
    assert result.tables["netting_sets"]["name"].tolist() == ["T0", "T0 (alone)"]


def test_a_short_trade_keeps_its_end_on_a_coarse_grid(tmp_path):
    short = {
        "type": "swaption",
        "settlement": "cash",
        **OPTION,
        "start": date(2026, 2, 2),
        "side": "receiver",
    }
    trade = cva_of(tmp_path, [short, {"notional": 1}], {"cva.trade_dates": False}).tables["trades"].loc[0]
    assert trade["cva"] == pytest.approx(
        0.6 * (1 - np.exp(-0.02 * 33 / 365.25)) * trade["value"], abs=4 * trade["cva_error"]
    )
