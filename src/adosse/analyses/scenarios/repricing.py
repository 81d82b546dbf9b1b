"""Options priced on the scenarios, against the market and against the model's own formula."""

import numpy as np
import pandas as pd

from adosse.analyses.scenarios.evidence import limit
from adosse.analyses.study import Study
from adosse.arrays import Floats, Ints
from adosse.calibration.equity import implied_volatilities
from adosse.calibration.rates import priced
from adosse.market.curve import Curve
from adosse.market.options import Swaptions, black
from adosse.models.g2pp import G2pp
from adosse.models.pricing import option_prices
from adosse.simulation.estimates import BatchSums
from adosse.simulation.paths import Paths

_ROUNDING = 1e-9
_NEARLY = 1.02  # a quote of 1,080 days serves for three years


def _prices(payoffs: Floats, sizes: Ints, market: Floats, model: Floats) -> dict[str, Floats]:
    sums = BatchSums.of(payoffs, sizes)
    found = {
        "market_price": market,
        "model_price": model,
        "scenario_price": sums.mean(),
        "price_error": sums.error(),
    }
    return found | {"relative_error": sums.mean() / market - 1}


def swaptions(paths: Paths, study: Study, curve: Curve, sizes: Ints) -> pd.DataFrame | None:
    """Those of the quotes that yearly scenarios can price: whole years, and one payment a year."""
    surface, rates = study.market.calibration.base, study.market.economy.rates
    if surface is None:
        return None
    usable, market = priced(surface.quotes, curve)
    options = surface.quotes.options[usable]
    yearly = (
        (options.expiry % 1 == 0) & (options.tenor % 1 == 0) & (options.frequency == 1) & ~options.stripped
    )
    yearly &= options.expiry <= study.horizon
    if not yearly.any():
        return None
    options = options[yearly]
    legs, payoffs = Swaptions(options, curve), []
    for expiry, tenor, strike, sign in zip(
        options.expiry.astype(int), options.tenor.astype(int), legs.strike, legs.sign, strict=True
    ):
        prices = paths.prices[expiry][:tenor]
        payoffs.append(
            paths.deflators[expiry] * np.maximum(sign * (1 - prices[-1] - strike * prices.sum(axis=0)), 0.0)
        )
    known = isinstance(rates, G2pp) and study.market.has_rate_model
    model = option_prices(rates, legs) if known and isinstance(rates, G2pp) else np.full(len(options), np.nan)
    terms = {"expiry": options.expiry, "tenor": options.tenor, "strike": legs.strike}
    return pd.DataFrame(terms | _prices(np.array(payoffs), sizes, market[yearly], model))


def _calls(volatilities: Floats, years: Floats) -> Floats:
    return black(np.ones_like(years), np.ones_like(years), volatilities * np.sqrt(years))


def index_options(paths: Paths, study: Study, curve: Curve, sizes: Ints) -> pd.DataFrame | None:
    """Calls at the forward, at whole years: those of the implied volatilities, or else up to ten."""
    economy, frames = study.market.economy, []
    drivers = len(economy.rates.driver_correlation())
    for name, levels in paths.indices.items():
        quotes, index = study.market.calibration.implied.get(name), economy.indices.get(name)
        years = np.arange(1.0, min(study.horizon, int(_NEARLY * quotes.maturities[-1]) if quotes else 10) + 1)
        market = model = np.full(len(years), np.nan)
        if quotes:
            market = _calls(quotes.at(years), years)
        if index and not index.jumps and isinstance(economy.rates, G2pp) and study.market.has_rate_model:
            correlations = np.resize(
                economy.correlation[drivers + list(economy.indices).index(name), :drivers], 2
            )
            model = _calls(implied_volatilities(index.volatility, economy.rates, correlations, years), years)
        dates = years.astype(int)
        payoffs = paths.deflators[dates] * np.maximum(levels[dates] - 1 / curve.discount(years)[:, None], 0.0)
        frames.append(pd.DataFrame({"index": name, "expiry": years} | _prices(payoffs, sizes, market, model)))
    return pd.concat(frames, ignore_index=True) if frames else None


def verdicts(name: str, table: pd.DataFrame, tolerance: float, batches: int) -> dict[str, bool]:
    """Against the model, each price is within its sampling error. Against the market, the root mean square
    of the relative errors is within the tolerance, once each has had the benefit of two errors.
    """
    found, model, market = {}, table.dropna(subset="model_price"), table.dropna(subset="market_price")
    if len(model):
        allowed = limit(len(model), batches) * model["price_error"] + _ROUNDING
        found[f"{name}_match_model"] = bool(
            ((model["scenario_price"] - model["model_price"]).abs() <= allowed).all()
        )
    if len(market):
        beyond = (market["relative_error"].abs() - 2 * market["price_error"] / market["market_price"]).clip(
            lower=0
        )
        found[f"{name}_match_market"] = bool(np.sqrt((beyond**2).mean()) <= tolerance)
    return found
