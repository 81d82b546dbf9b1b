"""The CVA of a book, its sensitivities, and how far the choice of calibration moves it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from adosse.analyses.cva.calibrations import surfaces
from adosse.analyses.cva.exposure import SHARE, Simulation, Sums
from adosse.analyses.cva.parties import BASIS_POINT, CVA, parties, regular_days
from adosse.analyses.cva.tables import Tables, estimated
from adosse.analyses.result import Result, heading
from adosse.analyses.study import Study
from adosse.arrays import Floats
from adosse.calibration.rates import BOUNDS, RateFit, fit_rates
from adosse.derivatives.book import BOOK_WEIGHTED, DerivativesBook
from adosse.errors import InputError, Problem
from adosse.market.dates import DAYS_A_YEAR
from adosse.models.g2pp import G2pp
from adosse.projection.workers import Workers, single_threaded
from adosse.simulation.estimates import BatchSums
from adosse.simulation.martingale import gap_limits

_VOLATILITY_MOVE = 0.01  # of the volatilities themselves
_ROUNDING = 1e-7  # of the notional


def _fits(study: Study, book: DerivativesBook, workers: Workers) -> tuple[dict[str, RateFit], Floats | None]:
    """Those that are asked for, and the book's weight on each quote."""
    terms = book.terms
    if not (terms.compare_calibrations or terms.calibration):
        return {}, None
    every = surfaces(book, study.market.calibration, study.curves.basic)
    wanted = {
        name: each for name, each in every.items() if terms.compare_calibrations or name == terms.calibration
    }
    tasks = [partial(fit_rates, each.quotes, each.curve, each.choices) for each in wanted.values()]
    weights = every[BOOK_WEIGHTED].quotes.weights if BOOK_WEIGHTED in wanted else None
    return dict(zip(wanted, workers.run("Calibrating", tasks, "in turn"), strict=True)), weights


def _opening(simulation: Simulation) -> tuple[Floats, Floats]:
    """Each trade's value today, and what the book's deflated value should average on each regular day."""
    bonds, exercise, days = simulation.bonds(), simulation.exercise_days(), simulation.regular
    values, expected = np.zeros(len(exercise)), np.zeros(len(days))
    for party in simulation.parties:
        rows, ends, own = party.positions.opening_values(bonds)
        trades = party.trades[rows]
        values += np.bincount(trades, own, len(values))
        expected += [own[np.minimum(ends, exercise[trades]) > day].sum() for day in days]
    return values, expected


def _tests(simulation: Simulation, sums: Sums, expected: Floats) -> tuple[dict[str, bool], pd.DataFrame]:
    rounding = _ROUNDING * simulation.book.totals()["notional"]
    deflated = BatchSums(sums.deflated, simulation.sampling.batch_sizes())
    means, errors = deflated.mean(), deflated.error()
    limits = gap_limits(errors, len(deflated.sizes)) + rounding
    gap = abs(sums.trades[SHARE].sum() - sums.sets[CVA].sum())
    tests = {
        "martingale_book_value": bool((np.abs(means - expected) <= limits).all()),
        "shares_add_up": bool(gap <= 1e-9 * np.abs(sums.trades).sum()),
    }
    columns = {"years": simulation.regular / DAYS_A_YEAR, "value": means, "value_error": errors}
    return tests, pd.DataFrame(columns | {"value_today": expected, "gap_limit": limits})


def _default_curves(study: Study, book: DerivativesBook) -> pd.DataFrame:
    curve, frames = study.curves.basic, []
    for credit in dict.fromkeys([*book.counterparties, *([book.own_credit] if book.own_credit else [])]):
        own = credit.default_curve(curve)
        columns = {
            "tenor": own.tenors,
            "cds_spread": [own.cds_spread(tenor, curve) for tenor in own.tenors],
            "hazard_rate": own.hazards,
            "default_probability": 1 - own.survival(own.tenors),
        }
        frames.append(pd.DataFrame({"counterparty": credit.name, "recovery": credit.recovery} | columns))
    return pd.concat(frames, ignore_index=True)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{str(key): value for key, value in row.items()} for row in table.to_dict("records")]


def cva(study: Study, workers: Workers) -> Result:
    book, model, today = study.derivatives, study.market.economy.rates, study.valuation_date
    if book is None:
        raise InputError(
            Problem("the study has no derivatives book", "Add [cva], with its trades.", key="cva")
        )
    (fits, weights), terms, sampling = _fits(study, book, workers), book.terms, study.market.sampling
    model = fits[terms.calibration].model if terms.calibration else model
    assert isinstance(model, G2pp)
    basic, sizes = study.curves.basic, sampling.batch_sizes()
    base = Simulation(
        book,
        parties(book, today, basic, True),
        regular_days(book, today),
        model,
        model.own_curve(basic),
        sampling,
        True,
    )
    sums, by_set = base.run(workers, "Exposures"), parties(book, today, basic, False)

    def moved(stage: str, **changes: Any) -> Floats:
        """The change in each netting set's sums, on the same draws."""
        other = replace(base, parties=by_set, detailed=False, **changes)
        return np.asarray(other.run(workers, stage).sets[CVA] - sums.sets[CVA])

    moves: dict[str, Floats | None] = dict.fromkeys(("rate_sensitivity", "volatility_sensitivity"))
    if terms.sensitivities:
        scale = 1 + _VOLATILITY_MOVE
        moves["rate_sensitivity"] = moved("Higher rates", curve=base.curve.shifted(BASIS_POINT))
        moves["volatility_sensitivity"] = moved(
            "Higher volatility", model=replace(model, sigma=scale * model.sigma, eta=scale * model.eta)
        )
    calibrations = []
    for name, fit in fits.items():
        change = (
            0 * sums.sets[CVA] if fit.model == model else moved(f"Under {name}", model=fit.model, curve=basic)
        )
        calibrations.append(
            {
                "name": name,
                **estimated("cva", (sums.sets[CVA] + change).sum(axis=0), sizes),
                **estimated("cva_change", change.sum(axis=0), sizes),
                "rms_error": float(np.sqrt(np.mean(fit.errors[fit.in_sample] ** 2))),
                **(dict.fromkeys(BOUNDS) | fit.parameters),
            }
        )

    values, expected = single_threaded(partial(_opening, base))
    tables, whole = Tables(base, sums, values, today).build(moves)
    tests, tables["martingale_test"] = _tests(base, sums, expected)
    tables["default_curves"] = _default_curves(study, book)
    if calibrations:
        tables["calibrations"] = pd.DataFrame(calibrations)
    if weights is not None and (surface := study.market.calibration.base):
        quoted = surface.quotes.options
        tables["book_weights"] = pd.DataFrame(
            {"expiry": quoted.expiry, "tenor": quoted.tenor, "weight": weights}
        )
    doubts = [
        f"calibration {name}: {each}"
        for name, fit in fits.items()
        if name == terms.calibration
        for each in fit.warnings
    ]
    summary = {
        **heading(study, "cva"),
        "horizon": max(trade.end for trade in book.trades) / DAYS_A_YEAR,
        "scenarios": {
            "count": sampling.count,
            "seed": sampling.seed,
            "sampling": sampling.method,
            "measure": "risk_neutral",
            "moment_matching": False,
        },
        "dates": len(np.unique(np.concatenate([party.days for party in base.parties]))),
        "level": terms.level,
        "calibration": terms.calibration,
        "parameters": {name: getattr(model, name) for name in BOUNDS},
        **book.totals(),
        **_records(whole)[0],
        "counterparties": _records(tables["counterparties"]),
        "calibrations": calibrations,
        "tests": [{"name": name, "passed": passed} for name, passed in tests.items()],
        "warnings": [*study.warnings, *doubts],
    }
    return Result(summary, tables, study)
