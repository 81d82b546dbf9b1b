"""Smith-Wilson curves against the identities that define them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adosse.market.curve import TabulatedCurve
from adosse.market.smith_wilson import Extrapolation, FitError, par_swaps, zero_coupons

TERMS = np.array([1.0, 2, 3, 5, 7, 10, 12, 15, 20])


@st.composite
def quotes(draw):
    short, long = draw(st.floats(-0.01, 0.05)), draw(st.floats(0.0, 0.05))
    return long + (short - long) * np.exp(-TERMS / draw(st.floats(2, 10)))


def forward(curve, maturity):
    before, after = curve.discount([maturity - 1e-3, maturity + 1e-3])
    return np.log(before / after) / 2e-3


@given(quotes())
def test_zero_rates_are_returned_exactly(rates):
    assert Extrapolation(0.036).fit(zero_coupons(TERMS, rates)).rate(TERMS) == pytest.approx(rates, abs=1e-10)


@given(quotes(), st.sampled_from([1, 2, 4]))
def test_par_swaps_are_worth_par(rates, frequency):
    curve = Extrapolation(0.036).fit(par_swaps(TERMS, rates, frequency))
    for term, rate in zip(TERMS, rates, strict=True):
        annuity = curve.discount(np.arange(1, term * frequency + 1) / frequency).sum() / frequency
        assert rate * annuity + curve.discount(term) == pytest.approx(1, abs=1e-9)


@given(quotes())
def test_alpha_is_the_smallest_that_reaches_the_ufr_within_a_basis_point_at_sixty_years(rates):
    instruments = zero_coupons(TERMS, rates)
    curve = Extrapolation(0.036).fit(instruments)
    assert abs(forward(curve, 60) - np.log(1.036)) <= 1e-4 + 1e-9
    if curve.alpha > 0.05:
        slower = Extrapolation(0.036, alpha=curve.alpha - 1e-4).fit(instruments)
        assert abs(forward(slower, 60) - np.log(1.036)) > 1e-4


def test_a_curve_flat_at_the_ufr_stays_flat_at_any_maturity():
    curve = Extrapolation(0.03).fit(zero_coupons(TERMS, np.full(len(TERMS), 0.03)))
    assert curve.alpha == 0.05
    assert curve.rate([0, 0.01, 4.3, 33.3, 500]) == pytest.approx(0.03, abs=1e-9)


def test_the_adjustment_shifts_the_liquid_part_and_leaves_the_ufr():
    terms = Extrapolation(0.036)
    basic = terms.fit(zero_coupons(TERMS, np.full(len(TERMS), 0.01)))
    adjusted = terms.adjust(basic, TERMS, 0.002)
    assert adjusted.rate(range(1, 21)) - basic.rate(range(1, 21)) == pytest.approx(0.002, abs=1e-10)
    assert forward(adjusted, 200) == pytest.approx(np.log(1.036), abs=1e-8)


def test_quotes_that_give_negative_prices_are_refused():
    with pytest.raises(FitError, match="negative discount factors"):
        Extrapolation(0.01, alpha=0.02).fit(zero_coupons(np.array([10.0, 20]), np.array([0.02, 0.2])))


def test_a_table_has_constant_forwards_between_its_rates_and_after_them():
    curve = TabulatedCurve(np.array([1.0, 3]), np.array([0.01, 0.02]), 0.04)
    expected = [1.01**-0.5, (1.01 * 1.02**3) ** -0.5, 1.02**-3 / 1.04**2]
    assert curve.discount([0.5, 2, 5]) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("maturity", [-1, np.nan, np.inf])
def test_an_impossible_maturity_is_refused(maturity):
    with pytest.raises(ValueError, match="maturities"):
        TabulatedCurve(np.ones(1), np.zeros(1), 0.0).rate(maturity)
