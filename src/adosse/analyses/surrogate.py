"""Where to look next in the unit cube, when each look is costly (after Regis and Shoemaker, 2013)."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from adosse.arrays import Floats

_TRIALS = 2000
_TRUST = (1.0, 0.95, 0.8, 0.5)  # in the surrogate against the unexplored, for each point of a round in turn
_LEADERS = 3


def _rescaled(values: Floats) -> Floats:
    return np.asarray((values - values.min()) / (np.ptp(values) or 1.0))


def propose(
    points: Floats,
    scores: Floats,
    count: int,
    reach: float,
    snap: Callable[[Floats], Floats],
    rng: np.random.Generator,
) -> list[Floats]:
    """New points near the best so far. Higher scores are better, and `snap` rounds to the allowed values."""
    leaders = points[
        np.argsort(-scores, kind="stable")[rng.integers(min(_LEADERS, len(points)), size=_TRIALS)]
    ]
    moved = rng.random(leaders.shape) < max(reach, 1 / points.shape[1])
    sizes = rng.choice([reach / 4, reach, 1.0], (_TRIALS, 1))
    trials = snap(np.clip(leaders + moved * sizes * rng.standard_normal(leaders.shape), 0, 1))
    # The worst scores would bend the surface where it matters.
    surface = RBFInterpolator(
        points, np.maximum(scores, np.quantile(scores, 0.25)), kernel="linear", smoothing=1e-9
    )
    promise, distance, chosen = _rescaled(surface(trials)), cdist(trials, points).min(axis=1), list[Floats]()
    while len(chosen) < count and distance.max() > 0:
        trust = _TRUST[len(chosen) % len(_TRUST)]
        merit = np.where(distance > 0, trust * promise + (1 - trust) * _rescaled(distance), -1.0)
        chosen.append(trials[np.argmax(merit)])
        distance = np.minimum(distance, np.linalg.norm(trials - chosen[-1], axis=1))
    return chosen
