"""A fund's contracts one year later, line by line."""

from dataclasses import replace

import numpy as np

from adosse.arrays import Floats
from adosse.liabilities.contracts import AnnuityPoints, ModelPoints, Premiums, Stress
from adosse.liabilities.mortality import Lives


def _survival(lives: Lives, factor: Floats, extra: Floats) -> Floats:
    younger, older = lives.paths[lives.younger, 0], lives.paths[lives.older, 0]
    rates = younger + lives.fraction * (older - younger)
    return np.where(rates < 1, np.maximum(1 - rates * factor - extra, 0.0), 0.0)


def _older(lives: Lives) -> Lives:
    return replace(lives, paths=np.ascontiguousarray(lives.paths[:, 1:]))


def savers_left(points: ModelPoints, stress: Stress) -> Floats:
    """The share of each line that neither dies nor reaches its term in the first year."""
    count = len(points.ids)
    alive = _survival(points.lives, stress.death_factor[:count], stress.extra_deaths[:count])
    return np.where(points.entry_year > 1, 1.0, alive * (points.term > 1))


def savers_a_year_on(
    points: ModelPoints, premiums: Premiums, reserves: Floats, staying: Floats, gap: Floats
) -> ModelPoints:
    """`reserves` are in euros, then in units. `staying` is the share of each line's policies that is left."""
    entered = points.entry_year == 1
    return replace(
        points,
        lives=_older(points.lives),
        age=points.age + 1,
        seniority=points.seniority + 1,
        term=points.term - 1,
        premium_years=np.maximum(points.premium_years - 1, 0.0),
        entry_year=np.maximum(points.entry_year - 1, 0),
        policies=points.policies * staying * ~(entered & (premiums < Premiums.NEW_BUSINESS)),
        single_premium=points.single_premium * (points.entry_year > 1),
        reserve=reserves[0],
        unit_reserve=reserves[1],
        opening_rate_gap=gap,
        policies_in_units=points.share_of_policies_in_units(),
    )


def annuities_a_year_on(points: AnnuityPoints, stress: Stress, revaluation: Floats) -> AnnuityPoints:
    own = slice(len(stress.death_factor) - len(points.ids), None)
    alive = _survival(
        points.lives, np.tile(stress.death_factor[own], 2), np.tile(stress.extra_deaths[own], 2)
    )
    return replace(
        points,
        annuity=points.annuity * revaluation,
        deferral=np.maximum(points.deferral - 1, 0.0),
        lives=_older(points.lives),
        reserving_lives=_older(points.reserving_lives),
        alive=alive if points.alive is None else alive * points.alive,
    )
