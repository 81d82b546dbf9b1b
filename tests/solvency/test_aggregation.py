"""Aggregation against Anquez (2021) and hand calculations."""

import numpy as np
import pytest

from adosse.solvency.aggregation import Charge, aggregate
from adosse.solvency.modules import SHOCKS_OF
from adosse.solvency.regime import load_regime, regime_names


def capital(benefits=1e9, **losses):
    nil = {shock: Charge(0, 0) for shocks in SHOCKS_OF.values() for shock in shocks}
    given = {name: Charge(*np.broadcast_to(loss, 2)) for name, loss in losses.items()}
    return aggregate(nil | given, benefits, load_regime("2015"))


def test_the_thesis_aggregations_are_reproduced():
    assert capital(interest_down=9.5, equity_type_1=11).charges["market"].net == pytest.approx(17.8, abs=0.05)
    assert capital(equity_type_1=18, expense=4.7).total == pytest.approx(19.7, abs=0.05)


def test_a_rise_in_rates_is_not_correlated_with_equity():
    assert capital(interest_up=3, interest_down=2, equity_type_1=4).total == pytest.approx(5)


def test_the_two_types_of_equity_are_correlated_at_three_quarters():
    assert capital(equity_type_1=2, equity_type_2=4).total == pytest.approx(32**0.5)


def test_life_risks_follow_their_matrix():
    square = 1 + 4 + 9 + 16 + 2 * (-0.25 * 2 + 0.25 * 3 + 0.25 * 6 + 0.25 * 8 + 0.5 * 12)
    assert capital(mortality=1, longevity=2, expense=3, lapse_mass=4).total == pytest.approx(square**0.5)


def test_the_net_charge_chooses_the_scenario_for_the_gross_one_too():
    result = capital(interest_up=(9, 1), interest_down=(4, 3), lapse_mass=(8, 1), lapse_down=(3, 2))
    assert result.retained == {"interest": "interest_down", "lapse": "lapse_down"}
    assert (result.charges["interest"], result.charges["lapse"]) == ((4, 3), (3, 2))


def test_a_gain_is_no_charge():
    assert capital(interest_up=-5, interest_down=-1, expense=2).total == pytest.approx(2)


@pytest.mark.parametrize(("benefits", "loss", "total"), [(50, (10, 4), 4), (1, (10, 4), 9), (50, (4, 10), 4)])
def test_absorption_lies_between_nil_and_the_discretionary_benefits(benefits, loss, total):
    assert capital(benefits, equity_type_1=loss).total == pytest.approx(total)


@pytest.mark.parametrize("name", regime_names())
def test_each_matrix_is_a_correlation_matrix(name):
    for correlation in load_regime(name).correlations.values():
        matrix = np.array(correlation.matrix)
        assert np.array_equal(matrix, matrix.T)
        assert np.diag(matrix).tolist() == [1] * len(correlation.risks)
        assert np.linalg.eigvalsh(matrix)[0] > 0
