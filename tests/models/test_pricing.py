"""Option prices under G2++, against QuantLib and against direct integration."""

import numpy as np
import pytest
import QuantLib as ql

from adosse import G2Pricer, InputError
from adosse.market.curve import TabulatedCurve
from adosse.market.options import RateOptions, Swaptions
from benchmarks.quantlib import Oracle

CURVE = TabulatedCurve(np.array([1.0, 5, 20]), np.array([-0.006, -0.002, 0.015]), 0.03)
USUAL = {"a": 0.42, "b": 0.018, "sigma": 0.0102, "eta": 0.0073, "rho": -0.97}


@pytest.fixture(scope="module")
def oracle():
    return Oracle(CURVE)


@pytest.mark.parametrize("seed", range(25))
def test_swaptions_agree_with_quantlib(oracle, seed):
    rng = np.random.default_rng(seed)
    model = dict(
        zip(USUAL, rng.uniform([0.02, 0.005, 0.002, 0.002, -0.99], [1.5, 0.3, 0.02, 0.012, 0.9]), strict=True)
    )
    pricer = G2Pricer(CURVE, **model)
    for _ in range(6):
        expiry, tenor = (int(rng.choice([1, 2, 5, 10, 20, 30])) for _ in range(2))
        frequency, payer = int(rng.choice([1, 2, 4])), bool(rng.integers(2))
        strike = float(CURVE.swap_rate(expiry, tenor)) + rng.uniform(-0.002, 0.002)
        (expected,) = oracle.prices(
            [oracle.swaption(expiry, tenor, strike, frequency, payer)], model, 10, 1000
        )
        price = pricer.swaption(expiry, tenor, strike, frequency=frequency, payer=payer)
        assert price == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("strike", "frequency"), [(-0.005, 1), (0.01, 2), (0.03, 4)])
def test_caps_and_floors_are_quantlibs_bond_options(oracle, strike, frequency):
    g2 = ql.G2(oracle.curve, *(USUAL[name] for name in ("a", "sigma", "b", "eta", "rho")))
    pricer, size = G2Pricer(CURVE, **USUAL), 1 + strike / frequency
    for price, kind in ((pricer.cap, ql.Option.Put), (pricer.floor, ql.Option.Call)):
        starts = np.arange(1, 11, 1 / frequency)
        expected = size * sum(g2.discountBondOption(kind, 1 / size, t, t + 1 / frequency) for t in starts)
        assert price(1, 10, strike, frequency=frequency) == pytest.approx(expected, rel=1e-7)


def integrated(model, expiry, tenor, strike):
    """A payer's payoff summed over a fine grid of the two factors, under the measure of its expiry."""
    speeds, sizes = np.array([model["a"], model["b"]]) + 1e-12, np.array([model["sigma"], model["eta"]])
    both = speeds[:, None] + speeds
    covariance = (
        np.outer(sizes, sizes) * [[1, model["rho"]], [model["rho"], 1]] * -np.expm1(-both * expiry) / both
    )
    values, axes = np.linalg.eigh(covariance)
    terms, grid = np.arange(1, tenor + 1), np.linspace(-8, 8, 801)
    loadings = (-np.expm1(-speeds * terms[:, None]) / speeds) @ (axes * np.sqrt(values.clip(0)))
    flows = (
        (strike + (terms == tenor)) * CURVE.discount(expiry + terms) * np.exp(-(loadings**2).sum(axis=1) / 2)
    )
    bonds = np.einsum("i,ix,iy->xy", flows, *(np.exp(-np.outer(each, grid)) for each in loadings.T))
    weights = np.exp(-(grid**2) / 2) / np.exp(-(grid**2) / 2).sum()
    return weights @ np.maximum(CURVE.discount(expiry) - bonds, 0) @ weights


@pytest.mark.parametrize(
    "change",
    [
        {"rho": -1},
        {"rho": 1},
        {"a": 0.018, "rho": -0.9999},
        {"a": 0, "b": 0, "rho": 0.2},
        {"b": 1e-10},
        {"eta": 0},
        {"a": 0.1, "sigma": 0.014, "rho": -1},
    ],
)
@pytest.mark.parametrize("strike", [-0.01, 0.01, 0.02])
def test_prices_hold_at_the_edges_of_the_parameters(change, strike):
    model = USUAL | change
    expected = integrated(model, 5, 15, strike)
    assert G2Pricer(CURVE, **model).swaption(5, 15, strike) == pytest.approx(expected, rel=2e-4, abs=1e-9)


def test_with_no_volatility_an_option_is_worth_what_it_would_pay():
    swap = CURVE.discount(5) - CURVE.discount(15) - 0.005 * CURVE.discount(np.arange(6, 16)).sum()
    for exact in (True, False):
        assert G2Pricer(CURVE, a=0.1, sigma=0).swaption(5, 10, 0.005, exact=exact) == pytest.approx(swap)


def test_the_approximation_is_within_a_percent_at_the_money():
    pricer, terms = G2Pricer(CURVE, **USUAL), np.meshgrid([1, 5, 20], [1, 10, 20])
    assert pricer.swaption(*terms, exact=False) == pytest.approx(pricer.swaption(*terms), rel=0.01)


def test_quotes_give_quantlibs_prices():
    one = np.ones(1)
    legs = Swaptions(RateOptions(4 * one, 10 * one, one, 0.012 * one, 0 * one, one > 0, one < 0), CURVE)
    rate, annuity = float(CURVE.swap_rate(4, 10)), float(CURVE.discount(np.arange(5, 15)).sum())
    normal = ql.bachelierBlackFormula(ql.Option.Call, 0.012, rate, 0.012, annuity)
    assert legs.prices(0.006 * one, "normal") == pytest.approx(normal)
    assert legs.normal_volatilities(normal * one) == pytest.approx(0.006)
    for shift in (0.0, 0.02):
        expected = ql.blackFormula(ql.Option.Call, 0.012, rate, 0.6, annuity, shift)
        assert legs.prices(0.3 * one, "black", shift) == pytest.approx(expected)


def test_impossible_terms_are_refused():
    with pytest.raises(InputError, match="rho"):
        G2Pricer(CURVE, **USUAL | {"rho": 1.1})
    with pytest.raises(InputError, match="tenor"):
        G2Pricer(CURVE, **USUAL).swaption(1, 0)
