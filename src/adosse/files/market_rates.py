"""A curve's quotes, as the extrapolation of 2027 takes them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adosse.arrays import Floats
from adosse.errors import Problem
from adosse.files.schema.curve import CurveSettings
from adosse.market.curve import Curve, TabulatedCurve
from adosse.market.revised import MarketRates, bootstrap
from adosse.market.risk_free import CurveSource, RiskFreeCurves

_EURO_POINT = 20.0
_LAST_GAP = 5.0  # between the euro's last two liquid maturities, which a curve of every year no longer shows


class Quotes(NamedTuple):
    file: str
    maturities: Floats
    rates: Floats  # less any credit risk adjustment
    are_swaps: bool
    ufr: float | None
    last_liquid_point: float


class Published(NamedTuple):
    """Rates that already follow the rules of 2027."""

    basic: Curve
    valuation: Curve
    adjustment: float
    ufr: float
    shift: float = 0.0  # of the quotes, from those behind these rates


def _obstacle(quotes: Quotes, settings: CurveSettings, point: float) -> tuple[str, str] | None:
    """The key that the rules of 2027 lack, and the remedy."""
    maturities, weights = quotes.maturities, settings.llfr_weights
    if quotes.ufr is None:
        return "ufr", "Give the ultimate forward rate and the last liquid point."
    if point not in maturities[1:] or (
        settings.first_smoothing_point is None and quotes.last_liquid_point != point and not quotes.are_swaps
    ):
        return "first_smoothing_point", f"Name one of the quoted maturities; the euro's is {_EURO_POINT:g}."
    if weights is None and quotes.are_swaps and maturities[-1] > point:
        return (
            "llfr_weights",
            "Give EIOPA's weights (--llfr-weights), such as { 20 = 0.33, 25 = 0.12, 30 = 0.55 }.",
        )
    if any(end < point or end not in maturities for end in weights or ()):
        return "llfr_weights", f"Give weights only to quoted maturities of {point:g} years or more."
    return None


def _market_rates(quotes: Quotes, settings: CurveSettings, point: float) -> MarketRates | Problem:
    if obstacle := _obstacle(quotes, settings, point):
        message = "the extrapolation of 2027 cannot work from this curve"
        return Problem(message, obstacle[1], quotes.file, key=f"curve.{obstacle[0]}")
    maturities, weights = quotes.maturities, settings.llfr_weights or {point: 1.0}
    rates = (
        bootstrap(maturities, quotes.rates, settings.payments_per_year) if quotes.are_swaps else quotes.rates
    )
    previous = float(maturities[maturities < point][-1])
    if not quotes.are_swaps and point > _LAST_GAP:
        previous = min(previous, point - _LAST_GAP)
    every = np.union1d(maturities[maturities <= max(weights)], np.arange(1.0, max(weights)))
    filled = TabulatedCurve(maturities, rates, 0.0).rate(every)
    return MarketRates(every, filled, previous, point, weights, quotes.ufr or 0.0)


def curve_source(
    basic: Curve,
    valuation: Curve,
    adjustment: float,
    adjusted: Callable[[float], Curve],
    quotes: Quotes,
    settings: CurveSettings,
    published: Published | None,
) -> CurveSource:
    point = settings.first_smoothing_point or _EURO_POINT
    market, approximation = _market_rates(quotes, settings, point), None
    if isinstance(market, MarketRates) and settings.llfr_weights is None:
        approximation = (
            f"the curve has no swap past {point:g} years, so under the rules of 2027 the last liquid forward "
            f"rate is taken as the forward from {market.previous_point:g} to {point:g} years, shocks included"
        )
    standing = None
    if published:
        terms = (
            replace(market, ufr=published.ufr, rates=market.rates - published.shift)
            if isinstance(market, MarketRates)
            else market
        )
        standing = RiskFreeCurves(published.basic, published.valuation, published.adjustment, terms)
    given = RiskFreeCurves(basic, valuation, adjustment, market)
    return CurveSource(
        given, adjusted, standing, settings.phase_in, settings.convergence_speed, approximation
    )
