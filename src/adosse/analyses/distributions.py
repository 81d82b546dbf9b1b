"""Distributions over scenarios, year by year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from adosse.arrays import Floats

_LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)


def quantile_table(variables: Mapping[str, Floats], first_year: int) -> pd.DataFrame:
    """Each variable is [year, scenario]."""
    frames = []
    for name, values in variables.items():
        quantiles = zip(
            (f"q{100 * level:g}" for level in _LEVELS), np.quantile(values, _LEVELS, axis=1), strict=True
        )
        keys = {"variable": name, "year": first_year + np.arange(len(values)), "mean": values.mean(axis=1)}
        frames.append(pd.DataFrame(keys | dict(quantiles)))
    return pd.concat(frames, ignore_index=True)
