"""Life shocks against the articles of Regulation 2015/35."""

import numpy as np
import pytest

from adosse.solvency.regime import load_regime
from adosse.solvency.shocks import policy_shocks

FIRST_ONLY = np.arange(6) == 0


@pytest.mark.parametrize(
    ("name", "factor", "first_year"),
    [("mortality", 1.15, 0), ("longevity", 0.8, 0), ("catastrophe", 1, 0.0015)],
)
def test_a_death_shock_falls_on_the_chosen_lines_alone(euro_fund, name, factor, first_year):
    before = euro_fund.fund.liabilities.points.death_rates
    after = policy_shocks(euro_fund.fund, load_regime("2015").life)[name](
        FIRST_ONLY
    ).liabilities.points.death_rates
    assert after[:2, 0] == pytest.approx(before[:2, 0] * factor + [first_year, 0])
    assert np.array_equal(after[:, 1:], before[:, 1:])


def test_no_one_outlives_the_table_under_the_longevity_shock(euro_fund):
    shocked = policy_shocks(euro_fund.fund, load_regime("2015").life)["longevity"](np.full(6, True))
    assert shocked.liabilities.points.death_rates[-1, -1] == 1
