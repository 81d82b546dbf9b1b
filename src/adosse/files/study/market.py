"""A study's scenario model, from its keys."""

import numpy as np

from adosse.errors import InputError, Problems, suggest
from adosse.files.schema.scenarios import Index, Scenarios
from adosse.files.study.layers import Layers
from adosse.models.economy import Economy
from adosse.models.g2pp import G2pp
from adosse.models.inflation import Inflation
from adosse.models.term_volatility import TermVolatility
from adosse.scenarios.sampling import Sampling


def build_sampling(given: Scenarios, layers: Layers) -> Sampling:
    try:
        return Sampling(given.count, given.seed, given.sampling)
    except ValueError as error:
        raise InputError(layers.problem("scenarios.count", str(error), "Add one.")) from None


def _index(given: Index) -> TermVolatility:
    if given.volatility is not None:
        return TermVolatility.constant(given.volatility)
    return TermVolatility(given.initial_volatility or 0.0, given.long_volatility or 0.0, given.speed or 0.0)


def build_economy(given: Scenarios, layers: Layers) -> Economy:
    rates, names, problems = (
        G2pp(**given.rates.model_dump(exclude={"model"})),
        list(given.indices),
        Problems(),
    )
    matrix, limit = np.eye(2 + len(names)), np.sqrt((1 + rates.rho) / 2)
    matrix[0, 1] = matrix[1, 0] = rates.rho
    for row, (name, index) in enumerate(given.indices.items(), start=2):
        key = f"scenarios.indices.{name}"
        matrix[row, :2] = matrix[:2, row] = index.rate_correlation
        if abs(index.rate_correlation) > limit + 1e-12:
            remedy = f"With rho = {rates.rho:g}, it must be within ±{np.floor(1e4 * limit) / 1e4:g}."
            problems.append(layers.problem(f"{key}.rate_correlation", "this correlation cannot hold", remedy))
        for other, correlation in index.correlations.items():
            at = f"{key}.correlations.{other}"
            if other == name or other not in names:
                problems.append(
                    layers.problem(at, "no other index has this name", suggest(other, set(names) - {name}))
                )
            elif given.indices[other].correlations.get(name, correlation) != correlation:
                problems.append(
                    layers.problem(at, f"{other} gives another figure for this pair", "Keep one.")
                )
            else:
                matrix[row, 2 + names.index(other)] = matrix[2 + names.index(other), row] = correlation
    problems.raise_any()
    inflation = Inflation(**dict(given.inflation)) if given.inflation else None
    try:
        return Economy(
            rates, {name: _index(index) for name, index in given.indices.items()}, matrix, inflation
        )
    except ValueError as error:
        raise InputError(layers.problem("scenarios.indices", str(error), "Bring some nearer to 0.")) from None
