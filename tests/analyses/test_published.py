"""The example against the figures of Anquez (2021)."""

import numpy as np
import pytest

import adosse


@pytest.mark.parametrize(
    ("shock", "regime", "changes"),
    [
        ("up", "2015", [-2.97, -9.28, -16.02]),
        ("up", "2019-proposal", [-4.67, -10.20, -16.35]),
        ("down", "2015", [0, 0.56, 2.99]),
        ("down", "2019-proposal", [2.19, 6.95, 15.14]),
    ],
)
def test_table_1_1_is_reproduced(example, shock, regime, changes):
    """The thesis shocks the adjusted curve itself, so that curve is given here as the basic one."""
    rates = adosse.curve(example).rate(range(1, 21))
    table = example / "adjusted.csv"
    table.write_text("maturity,rate\n" + "".join(f"{i + 1},{rate:.8f}\n" for i, rate in enumerate(rates)))
    base = 100 * adosse.curve(example).discount([3, 10, 20])
    shocked = 100 * adosse.curve(table, ufr=0.039, shock=shock, regime=regime).discount([3, 10, 20])
    assert base == pytest.approx([100.81, 98.19, 89.25], abs=0.01)
    assert shocked - base == pytest.approx(changes, abs=0.01)


def test_the_proposal_shocks_the_adjusted_curve_of_a_study(example):
    base, shocked = adosse.curve(example), adosse.curve(example / "published.toml", shock="down")
    change = 100 * (shocked.discount([3, 10, 20]) - base.discount([3, 10, 20]))
    assert change == pytest.approx([2.19, 6.95, 15.14], abs=0.01)


def test_the_market_values_of_table_1_3_are_reproduced(valuation):
    published = [
        44332109,
        56060700,
        51325845,
        50192540,
        56499868,
        58255921,
        54255165,
        57665975,
        62341633,
        65544945,
    ]
    np.testing.assert_allclose(valuation.tables["bonds"]["market_value"], published, rtol=5e-4)


def test_the_published_best_estimate_and_tvog_are_approached(example):
    sheet = adosse.value(adosse.load(example / "published.toml"), scr=False).summary["balance_sheet"]
    assert sheet["best_estimate"] == pytest.approx(611e6, rel=0.015)
    assert 9e6 < sheet["tvog"] < 17e6
