"""Bonds against QuantLib, and against closed forms."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

import adosse
from adosse.projection.runner import project
from adosse.simulation.certainty_equivalent import CertaintyEquivalent
from tests.studies import small_study

TODAY, CLOCK = ql.Date(31, 12, 2025), ql.Thirty360(ql.Thirty360.European)


def flat(rate=0.04):
    ql.Settings.instance().evaluationDate = TODAY
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, CLOCK, ql.Compounded, ql.Annual))


def schedule(issue, maturity, frequency):
    dates = ql.Date.from_date(issue), ql.Date.from_date(maturity), ql.Period(12 // frequency, ql.Months)
    return ql.Schedule(
        *dates, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    )


def bonds_table(folder, rows, keys=None):
    return adosse.value(small_study(folder, keys, bonds=rows), scr=False).tables["bonds"]


def test_prices_accrued_interest_yields_and_durations_agree_with_quantlib(tmp_path):
    rng, curve = np.random.default_rng(0), flat()
    rows = [
        {
            "maturity": date(
                2026 + int(rng.integers(30)), int(rng.integers(1, 13)), int(rng.integers(1, 29))
            ),
            "issue_date": date(2025, 12, 30) - timedelta(int(rng.choice([40, 3000]))),
            "frequency": int(rng.choice([1, 2, 3, 4, 12])),
            "coupon_rate": round(rng.uniform(0, 0.07), 4) * (line % 5 > 0),
            "nominal": 100,
            "book_value": round(rng.uniform(95, 104), 2),
        }
        for line in range(60)
    ]
    for row, ours in zip(rows, bonds_table(tmp_path, rows).itertuples(), strict=True):
        dates = schedule(row["issue_date"], row["maturity"], row["frequency"])
        bond = ql.FixedRateBond(
            0, 100, dates, [row["coupon_rate"]], ql.ActualActual(ql.ActualActual.ISMA), ql.Unadjusted
        )
        bond.setPricingEngine(ql.DiscountingBondEngine(curve))
        assert ours.market_value == pytest.approx(bond.dirtyPrice(), rel=1e-10)
        assert ours.accrued_interest == pytest.approx(bond.accruedAmount(), abs=1e-10)
        flows = [
            ql.SimpleCashFlow(flow.amount(), flow.date()) for flow in bond.cashflows() if flow.date() > TODAY
        ]
        cost = row["book_value"] + bond.accruedAmount()
        assert sum(
            flow.amount() * flat(ours.purchase_yield).discount(flow.date()) for flow in flows
        ) == pytest.approx(cost, rel=1e-10)
        yearly = ql.InterestRate(ours.purchase_yield, CLOCK, ql.Compounded, ql.Annual)
        if row["maturity"].month != 2:  # QuantLib counts from flow to flow, which February upsets
            assert ql.CashFlows.npv(flows, yearly, False) == pytest.approx(cost, rel=1e-4)
        at_market = ql.InterestRate(0.04, CLOCK, ql.Compounded, ql.Annual)
        duration = ql.CashFlows.duration(flows, at_market, ql.Duration.Modified, False)
        assert ours.modified_duration == pytest.approx(duration, rel=1e-9)


def test_a_floating_bond_agrees_with_quantlib(tmp_path):
    curve = flat()
    index = ql.IborIndex(
        "Test",
        ql.Period(3, ql.Months),
        0,
        ql.EURCurrency(),
        ql.NullCalendar(),
        ql.Unadjusted,
        False,
        CLOCK,
        curve,
    )
    index.addFixing(ql.Date(15, 11, 2025), 0.03, True)
    dates = schedule(date(2025, 11, 15), date(2032, 5, 15), 4)
    bond = ql.FloatingRateBond(0, 100, dates, index, CLOCK, ql.Unadjusted, 0, [0.9], [0.007])
    bond.setPricingEngine(ql.DiscountingBondEngine(curve))
    row = {
        "maturity": "2032-05-15",
        "frequency": 4,
        "coupon_type": "floating",
        "participation": 0.9,
        "margin": 0.007,
    }
    table = bonds_table(tmp_path, [row | {"coupon_rate": 0.034, "nominal": 100, "book_value": 100}])
    assert table["market_value"][0] == pytest.approx(bond.dirtyPrice(), rel=1e-10)


def test_an_indexed_bond_is_a_fixed_one_at_the_real_rate(tmp_path):
    row = {
        "maturity": 10,
        "coupon_type": "inflation",
        "index_ratio": 1.2,
        "coupon_rate": 0.01,
        "nominal": 100,
        "book_value": 120,
    }
    real = 1.04 / 1.025 - 1
    expected = 120 * (0.01 * (1 - (1 + real) ** -10) / real + (1 + real) ** -10)
    table = bonds_table(tmp_path, [row], {"scenarios.inflation.breakeven": 0.025})
    assert table["market_value"][0] == pytest.approx(expected, rel=1e-10)


def test_a_cms_bond_is_worth_the_coupons_that_the_scenarios_pay_it(tmp_path):
    """Its convexity is 3% of its value here, far beyond the sampling error."""
    row = {
        "maturity": 20,
        "coupon_type": "cms",
        "cms_tenor": 20,
        "coupon_rate": 0.04,
        "nominal": 1000,
        "book_value": 1000,
    }
    keys = {
        "horizon": 20,
        "scenarios.count": 4096,
        "scenarios.rates.eta": 0.012,
        "scenarios.rates.b": 0.02,
        "assets.cash": 0,
    }
    keys |= {"policy.sell_bonds": False}
    result = adosse.value(small_study(tmp_path, keys, bonds=[row]), scr=False)
    assert result.tables["bonds"]["market_value"][0] > 1030
    assert abs(result.summary["checks"]["leakage"]) < 1e-3
    assert result.passed


@pytest.mark.parametrize(("measure", "kept"), [("certain", 1.0), ("real_world", 0.98)])
def test_a_bond_earns_its_spread_less_its_defaults_only_in_the_real_world(tmp_path, measure, kept):
    price = 100 / 1.07**5
    row = {
        "maturity": 5,
        "coupon_rate": 0,
        "nominal": 100,
        "book_value": price,
        "market_value": price,
        "rating": "BB",
    }
    keys = {"assets.cash": 1, "assets.default_rates.BB": 0.02, "policy.bands": {"bonds": [0, 1]}}
    study = small_study(tmp_path, keys, bonds=[row], model_points=[{"reserve": 1e-9}])
    (managed,) = study.funds
    lines = project(
        managed.fund,
        CertaintyEquivalent(study.curves.valuation, ("equity", "property"), 3, 0.0, measure),
        managed.policy,
    ).mean
    growth = 1.07 * kept if measure == "real_world" else 1.04
    assert lines.bonds_market[1:] == pytest.approx(price * growth ** np.arange(1, 4))
    assert lines.bond_income[1] == pytest.approx(price * (growth - 1))
