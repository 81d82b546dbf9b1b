"""The risk-free curves under a regime, and its volatility adjustment."""

from dataclasses import replace
from datetime import date

import numpy as np

from adosse.market.curve import MovedCurve
from adosse.market.risk_free import CurveSource, RiskFreeCurves
from adosse.solvency.regime import AdjustmentRules, Regime, RiskCorrection
from adosse.solvency.terms import SpreadPart, Spreads

REVIEW_DATE = date(2027, 1, 30)  # Regulation 2026/269, art. 2
_PUBLISHED_RATIO = 0.65  # of the risk-corrected spread, in an adjustment published before that date


def curves_under(source: CurveSource, regime: Regime, day: date | None, adjustment: float) -> RiskFreeCurves:
    given, rules = source.given, regime.extrapolation
    if rules.method == "smith_wilson":
        if adjustment == given.adjustment:
            return given
        return replace(
            given, valuation=source.adjusted(adjustment) if adjustment else given.basic, adjustment=adjustment
        )
    year = max(day.year if day else 0, min(rules.phase_in, default=0))
    speed = source.speed or (rules.phase_in.get(year, rules.speed) if source.phase_in else rules.speed)
    market = replace(given.market_rates(), speed=speed)
    basic, adjusted = market.curve(), market.curve(adjustment)
    if published := source.published:  # these stand, and move only by what the study changes in their terms
        terms = published.market_rates()
        basic = MovedCurve(published.basic, terms.curve(), basic)
        adjusted = MovedCurve(published.valuation, terms.curve(published.adjustment), adjusted)
    return RiskFreeCurves(basic, adjusted if adjustment else basic, adjustment, market)


def risk_corrected(part: SpreadPart, rules: RiskCorrection) -> float:
    spread, usual = max(part.spread, 0.0), max(part.long_term_spread, 0.0)
    slices = (min(spread, usual), min(max(spread - usual, 0.0), usual), max(spread - 2 * usual, 0.0))
    return part.spread - min(float(np.dot(rules.shares, slices)), rules.cap * usual)


def _published_ratio(rules: AdjustmentRules, day: date) -> float:
    return _PUBLISHED_RATIO if day < REVIEW_DATE else rules.application_ratio or 1.0


def reference_spread(spreads: Spreads, rules: AdjustmentRules, published: float, day: date) -> float | None:
    """The risk-corrected spread of the currency, or None where the published adjustment is to stand."""
    if rules.method != "undertaking":
        return None
    if spreads.parts:
        corrections = {str(kind): correction for kind, correction in rules.risk_correction.items()}
        return sum(
            part.share * risk_corrected(part, corrections[kind]) for kind, part in spreads.parts.items()
        )
    if spreads.risk_corrected_spread is not None:
        return spreads.risk_corrected_spread
    if not published or (day >= REVIEW_DATE and not spreads.is_own):
        return None
    return published / _published_ratio(rules, day)


def own_adjustment(
    spreads: Spreads, rules: AdjustmentRules, reference: float, sensitivity_ratio: float
) -> float:
    """The undertaking's volatility adjustment, in whole basis points."""
    spread = reference
    if spreads.own_spread is not None and reference > 0:
        spread = min(spreads.own_spread, rules.own_spread_cap * reference)
    if spreads.country_spread is not None:
        trigger = np.interp(spreads.country_spread * spreads.country_debt_share, rules.country_band, (0, 1))
        spread += max(spreads.country_spread - rules.country_threshold * reference, 0.0) * float(trigger)
    return round(rules.application_ratio * sensitivity_ratio * spread, 4)


def first_adjustment(source: CurveSource, spreads: Spreads, regime: Regime, day: date) -> float:
    """The adjustment before any projection: at a sensitivity ratio of 1, if that is still to be measured."""
    rules, published = regime.volatility_adjustment, source.given.adjustment
    reference = reference_spread(spreads, rules, published, day)
    if reference is None:
        return 0.0 if rules.method == "none" else published
    ratio = spreads.sensitivity_ratio
    return own_adjustment(spreads, rules, reference, 1.0 if ratio is None else ratio)


def curves_of(source: CurveSource, spreads: Spreads, regime: Regime, day: date) -> RiskFreeCurves:
    """Those to which market values are tied."""
    return curves_under(source, regime, day, first_adjustment(source, spreads, regime, day))


def curve_notices(
    source: CurveSource,
    regime: Regime,
    spreads: Spreads | None = None,
    day: date = REVIEW_DATE,
    measured: bool = True,
) -> list[str]:
    """What had to be assumed. `measured` says whether a sensitivity ratio that is not given was measured."""
    revised = regime.extrapolation.method == "revised" or regime.interest.shocks == "market_rates"
    notices = [source.approximation] if revised and source.approximation else []
    if source.published and regime.extrapolation.method == "smith_wilson":
        stands = source.published.basic is source.given.basic
        notices.append(
            f"the curve follows the rules of 2027, and regime {regime.name} "
            + ("takes it as it stands" if stands else "extrapolates its liquid rates again by Smith-Wilson")
        )
    rules = regime.volatility_adjustment
    if spreads is None or rules.method != "undertaking":
        return notices
    if reference_spread(spreads, rules, source.given.adjustment, day) is None:
        unused = "[solvency.volatility_adjustment] has no effect: no spread is given, and the curve has none"
        return [*notices, unused] if spreads.is_own else notices
    if not spreads.parts and spreads.risk_corrected_spread is None:
        notices.append(
            "no risk-corrected spread is given, so it is taken as the curve's adjustment over "
            f"{_published_ratio(rules, day):.0%}"
        )
    if spreads.sensitivity_ratio is None and not measured:
        notices.append("the volatility adjustment takes a sensitivity ratio of 1, which a valuation measures")
    return notices
