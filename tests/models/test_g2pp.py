"""G2++ against QuantLib and against direct integration."""

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad

from adosse import G2Pricer
from adosse.market.curve import TabulatedCurve
from adosse.models.economy import Economy
from adosse.models.g2pp import G2pp
from adosse.models.indices import Index
from adosse.models.term_volatility import TermVolatility

FLAT = TabulatedCurve(np.ones(1), np.array([0.02]), 0.02)
USUAL = [G2pp(0.4082, 0.0195, 0.01022, 0.00739, -0.9728), G2pp(0.75, 0.06, 0.009, 0.005, 0.3)]
AWKWARD = [
    G2pp(0.0, 0.0, 0.01, 0.005, 0.5),
    G2pp(1e-9, 5.0, 0.01, 0.02, -1.0),
    G2pp(0.1, 0.1, 0.01, 0.02, 1.0),
]


@pytest.mark.parametrize("model", USUAL)
def test_bond_prices_agree_with_quantlib(model):
    curve = ql.YieldTermStructureHandle(
        ql.FlatForward(0, ql.NullCalendar(), np.log(1.02), ql.Actual365Fixed())
    )
    oracle = ql.G2(curve, model.a, model.sigma, model.b, model.eta, model.rho)
    pricer, state = G2Pricer(FLAT, model.a, model.sigma, model.b, model.eta, model.rho), [0.013, -0.02]
    for date, term in [(0, 1), (1, 1), (7, 10), (50, 30)]:
        ours = pricer.zero_coupon(date + term, date, *state)
        assert ours == pytest.approx(oracle.discountBond(date, date + term, state), rel=1e-10)


@pytest.mark.parametrize("model", USUAL + AWKWARD)
def test_the_integral_of_the_rate_has_the_variance_of_its_definition(model):
    def density(u):
        first, second = (
            size * (-np.expm1(-speed * u) / speed if speed else u)
            for speed, size in ((model.a, model.sigma), (model.b, model.eta))
        )
        return first**2 + second**2 + 2 * model.rho * first * second

    simulated = (Economy(model, {}, np.array([[1, model.rho], [model.rho, 1]])).loadings(40) ** 2).sum(
        axis=-1
    )
    for term in (1, 3, 40):
        expected = quad(density, 0, term, epsabs=0, epsrel=1e-12)[0]
        assert model.integral_variance(term) == pytest.approx(expected, rel=1e-9)
        assert simulated[term, 2] == pytest.approx(expected, rel=1e-9)


def test_an_index_has_the_variance_and_the_covariance_of_its_volatility():
    rates, index = USUAL[1], TermVolatility(0.11, 0.17, 1.24)
    correlation = np.array([[1, 0.3, -0.4], [0.3, 1, 0.2], [-0.4, 0.2, 1]])
    x, _, _, level = Economy(rates, {"equity": Index(index)}, correlation).loadings(5)[5]

    def volatility(t):
        return 0.17 - 0.06 * np.exp(-1.24 * t)

    assert level @ level == pytest.approx(quad(lambda t: volatility(t) ** 2, 0, 5)[0], rel=1e-10)
    covariance = quad(lambda t: -0.4 * volatility(t) * 0.009 * np.exp(-0.75 * (5 - t)), 0, 5)[0]
    assert level @ x == pytest.approx(covariance, rel=1e-10)


def test_impossible_correlations_are_refused():
    correlation = np.array([[1, -0.9, 0.8], [-0.9, 1, 0.8], [0.8, 0.8, 1]])
    with pytest.raises(ValueError, match="cannot all hold"):
        Economy(USUAL[0], {"equity": Index(TermVolatility(0.1, 0.1, 1))}, correlation)
